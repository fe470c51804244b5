#include "studies/simulator/curve.h"

#include "numerics/linear.h"

/* The lattices are the multiples of this, times a power of 2. It is half the golden ratio, so that
 * the nodes do not all meet an oscillation with a round period at one phase. */
#define LATTICE_UNIT 0.8090169943749475

/* Between two nodes the curve is a polynomial through so many. */
#define STENCIL 5

/* In widths of the view: the error that is allowed; its growth with the distance outside; and the
 * longest first interval of a run, within which a fast transient could hide. */
#define TOLERANCE 1e-3
#define TOLERANCE_PER_DISTANCE 0.05
#define LONGEST_START 0.05

/* Two means with the same expectation are seldom more standard errors apart. */
#define NOISE 2

/* Noisy means are joined by straight lines, since a polynomial would make shapes of their noise. A
 * line that is longer than this in the view is split, down to the share of the time so far. */
#define LONGEST_LINE 0.06
#define NARROWEST_LINE (1.0 / 4)

/* An interval is not split below this share of the time so far, or of the coordinate's range; nor
 * below the second where it leads to a refused run. The third is for the first interval, as a share
 * of the whole run, and covers time scales that are nine decades apart. */
#define NARROWEST (1.0 / 256)
#define NARROWEST_AT_REFUSAL (1.0 / 16)
#define NARROWEST_START 1e-9

/* Of one round of refinement: the most intervals, and the halvings of the first one. */
#define ROUND 12
#define START_HALVINGS 3

/* An interval is drawn in 2^LEAST_DEPTH straight pieces, and more until those in view are this
 * short. */
#define LEAST_DEPTH 3
#define MOST_DEPTH 40
#define LONGEST_PIECE 0.01

/* A range this small beside its values is their rounding. */
#define NEGLIGIBLE_RANGE 1e-6

static void
node_clear (gpointer data)
{
  sf_simulated_state_clear (&((SfCurveNode *) data)->state);
}

static GArray *
new_nodes (void)
{
  GArray *nodes = g_array_new (FALSE, FALSE, sizeof (SfCurveNode));

  g_array_set_clear_func (nodes, node_clear);
  return nodes;
}

SfCurve
sf_curve_in_time (SfRun *run, const double *start, const SfBox *box)
{
  return (SfCurve){ .run = run, .start = start, .box = box, .nodes = new_nodes () };
}

SfCurve
sf_curve_in_coordinate (SfRun *run, double duration, const SfBox *box)
{
  g_assert (run->model->coords.n == 1);
  return (SfCurve){ .run = run, .duration = duration, .box = box, .nodes = new_nodes () };
}

void
sf_curve_clear (SfCurve *self)
{
  g_clear_pointer (&self->nodes, g_array_unref);
  g_clear_error (&self->refusal);
}

double
sf_lattice_find (double low, double high)
{
  double size = fmax (fabs (low), fabs (high));

  for (int level = 0; size > 0 && level < DBL_MANT_DIG; level++) {
    double step = ldexp (LATTICE_UNIT, ilogb (size) + 1 - level), point = ceil (low / step) * step;

    if (point <= high)
      return point == 0 ? 0 : point; /* never −0, which would be another run */
  }
  return low;
}

gboolean
sf_curve_add (SfCurve *self, const double *parameters, guint count, GError **error)
{
  const SfModel *model = self->run->model;
  gsize n = model->states.n;
  g_autoptr (SfProgram) lifting = self->start ? NULL : sf_program_new (model->lifting);
  g_autofree double *lifted = lifting ? g_new (double, count *n) : NULL;
  g_autofree SfStateQuery *queries = g_new (SfStateQuery, count);
  g_autofree SfSimulatedState *states = g_new (SfSimulatedState, count);

  for (guint k = 0; k < count; k++) {
    queries[k] = (SfStateQuery){ self->start, parameters[k] };
    if (!lifting)
      continue;
    sf_program_run (lifting, 0, &parameters[k], lifted + k * n);
    queries[k] = (SfStateQuery){ lifted + k * n, self->duration };
  }

  gboolean ok = sf_run_simulate (self->run, queries, count, states, &self->refusal, error);

  for (guint k = 0; k < count; k++) {
    SfCurveNode node = { parameters[k], states[k] };
    guint place = self->nodes->len;

    while (place > 0 && sf_curve_get_node (self, place - 1)->at > node.at)
      place--;
    if (ok)
      g_array_insert_val (self->nodes, place, node);
    else
      node_clear (&node);
  }
  return ok;
}

/* A curve with the lengths that it is measured in. */
typedef struct {
  const SfCurve *curve;
  gsize width;
  double scale; /* of all values, if it has no box */
} View;

static View
get_view (const SfCurve *curve)
{
  View view = { curve, sf_simulated_state_get_width (curve->run->model), 0 };
  SfRange range = { INFINITY, -INFINITY };

  for (guint k = 0; !curve->box && k < curve->nodes->len; k++)
    for (gsize i = 0; i < view.width; i++)
      if (isfinite (sf_curve_get_node (curve, k)->state.values[i]))
        range = sf_range_include (range, sf_curve_get_node (curve, k)->state.values[i]);
  view.scale = fmax (range.high - range.low, NEGLIGIBLE_RANGE * fabs (range.high) + DBL_MIN);
  return view;
}

static double
measure (const View *view, const double *displacement)
{
  double largest = 0;

  if (view->curve->box)
    return sf_box_length (view->curve->box, displacement);
  for (gsize i = 0; i < view->width; i++)
    largest = fmax (largest, fabs (displacement[i]));
  return largest / view->scale;
}

static double
measure_chord (const View *view, const double *from, const double *to)
{
  g_autofree double *chord = g_memdup2 (to, view->width * sizeof (double));

  sf_add_scaled (chord, -1, from, view->width);
  return measure (view, chord);
}

/* How far outside the view all that lies between two points is. */
static double
measure_distance (const View *view, const double *from, const double *to)
{
  const SfBox *box = view->curve->box;
  double distance = 0;

  for (guint k = 0; box && k < box->n_axes; k++) {
    double a = from[box->axes[k]], b = to[box->axes[k]];

    distance = fmax (distance, fmax (fmin (a, b) - box->high[k], box->low[k] - fmax (a, b)) /
                                   (box->high[k] - box->low[k]));
  }
  return distance;
}

/* The nodes that a polynomial goes through. */
typedef struct {
  guint first, last;
} Stencil;

/* Π (at − node) over all nodes but one, which need not be among them. */
static double
multiply_offsets (const SfCurve *curve, Stencil stencil, guint except, double at)
{
  double product = 1;

  for (guint k = stencil.first; k <= stencil.last; k++)
    if (k != except)
      product *= at - sf_curve_get_node (curve, k)->at;
  return product;
}

/* Lagrange's formula. */
static void
interpolate (const View *view, Stencil stencil, double at, double *values)
{
  sf_fill (values, 0, view->width);
  for (guint k = stencil.first; k <= stencil.last; k++) {
    const SfCurveNode *node = sf_curve_get_node (view->curve, k);

    sf_add_scaled (values,
                   multiply_offsets (view->curve, stencil, k, at) /
                       multiply_offsets (view->curve, stencil, k, node->at),
                   node->state.values, view->width);
  }
}

/* Grows the stencil of an interval to the side that changes its middle least, so that it keeps away
 * from jumps and kinks: the ENO scheme of Harten, Engquist, Osher and Chakravarthy (1987).
 *
 * Returns the error: the geometric mean of the last changes to both sides. The smoother side alone
 * would miss the tail of a transient. */
static double
choose_stencil (const View *view, guint interval, Stencil *stencil)
{
  const SfCurve *curve = view->curve;
  double middle =
      (sf_curve_get_node (curve, interval)->at + sf_curve_get_node (curve, interval + 1)->at) / 2;
  g_autofree double *present = g_new (double, 2 * view->width);
  double *other = present + view->width, change = INFINITY;

  *stencil = (Stencil){ interval, interval + 1 };
  for (guint size = 2; size < STENCIL; size++) {
    Stencil wider[] = { { stencil->first - 1, stencil->last },
                        { stencil->first, stencil->last + 1 } };
    double changes[] = { INFINITY, INFINITY };

    interpolate (view, *stencil, middle, present);
    for (guint k = 0; k < G_N_ELEMENTS (wider); k++)
      if (sf_curve_has_node (curve, wider[k].first) && sf_curve_has_node (curve, wider[k].last)) {
        interpolate (view, wider[k], middle, other);
        changes[k] = measure_chord (view, present, other);
      }

    guint side = changes[1] < changes[0];

    if (!isfinite (changes[side]))
      break;
    change = isfinite (changes[!side]) ? sqrt (changes[0] * changes[1]) : changes[side];
    *stencil = wider[side];
  }
  return change;
}

static gboolean
is_narrower (const SfCurve *self, guint interval, double share)
{
  double low = sf_curve_get_node (self, interval)->at,
         high = sf_curve_get_node (self, interval + 1)->at,
         range =
             sf_curve_get_node (self, self->nodes->len - 1)->at - sf_curve_get_node (self, 0)->at;

  return high - low <= (self->start ? fmax (share * low, NARROWEST_START * range) : share * range);
}

static double
measure_noise (const View *view, guint interval)
{
  return fmax (measure (view, sf_curve_get_node (view->curve, interval)->state.errors),
               measure (view, sf_curve_get_node (view->curve, interval + 1)->state.errors));
}

static SfJoin
classify (const View *view, guint interval, Stencil *stencil)
{
  const SfCurve *curve = view->curve;

  if (!sf_curve_has_node (curve, interval) || !sf_curve_has_node (curve, interval + 1))
    return SF_JOIN_NONE;

  const SfSimulatedState *from = &sf_curve_get_node (curve, interval)->state,
                         *to = &sf_curve_get_node (curve, interval + 1)->state;
  double slack = NOISE * measure_noise (view, interval) +
                 TOLERANCE_PER_DISTANCE * measure_distance (view, from->values, to->values);
  gboolean may_hide_transient =
      curve->start && interval == 0 &&
      measure_chord (view, from->values, to->values) > LONGEST_START + slack;

  if (choose_stencil (view, interval, stencil) <= TOLERANCE + slack && !may_hide_transient)
    return SF_JOIN_SMOOTH;
  return is_narrower (curve, interval, NARROWEST) ? SF_JOIN_JUMP : SF_JOIN_UNKNOWN;
}

static gboolean
needs_node (const View *view, guint interval)
{
  const SfCurve *curve = view->curve;
  Stencil stencil;

  if (sf_curve_has_node (curve, interval) != sf_curve_has_node (curve, interval + 1))
    return !is_narrower (curve, interval, NARROWEST_AT_REFUSAL);

  SfJoin join = classify (view, interval, &stencil);
  const double *from = sf_curve_get_node (curve, interval)->state.values,
               *to = sf_curve_get_node (curve, interval + 1)->state.values;

  if (join == SF_JOIN_SMOOTH && measure_noise (view, interval) > TOLERANCE)
    return interval > 0 && !is_narrower (curve, interval, NARROWEST_LINE) &&
           measure_distance (view, from, to) == 0 && measure_chord (view, from, to) > LONGEST_LINE;
  return join == SF_JOIN_UNKNOWN;
}

gboolean
sf_curve_refine (SfCurve *self, guint most, GError **error)
{
  while (most > 0) {
    View view = get_view (self);
    double parameters[ROUND];
    guint count = 0, room = MIN (most, ROUND);

    for (guint k = 0; k + 1 < self->nodes->len && count < room; k++) {
      double low = sf_curve_get_node (self, k)->at, high = sf_curve_get_node (self, k + 1)->at;
      guint splits = self->start && k == 0 ? START_HALVINGS : 1;

      if (!needs_node (&view, k))
        continue;

      /* Anywhere in the middle half will do. */
      for (guint i = 0; i < splits && count < room; i++) {
        high = sf_lattice_find (low + (high - low) / 4, high - (high - low) / 4);
        parameters[count++] = high;
      }
    }
    if (count == 0)
      break;
    if (!sf_curve_add (self, parameters, count, error))
      return FALSE;
    most -= count;
  }
  return TRUE;
}

typedef struct {
  View view;
  Stencil stencil;
  SfCurveFunc func;
  gpointer data;
} Tracing;

/* Visits the points strictly between two. */
static gboolean
trace_between (const Tracing *self, SfCurveNode from, SfCurveNode to, guint depth)
{
  double length = measure_chord (&self->view, from.state.values, to.state.values);
  gboolean is_long = self->view.curve->box && length > LONGEST_PIECE &&
                     measure_distance (&self->view, from.state.values, to.state.values) < length;

  if (depth >= (is_long ? MOST_DEPTH : LEAST_DEPTH))
    return TRUE;

  g_autofree double *values = g_new (double, self->view.width);
  SfCurveNode middle = { (from.at + to.at) / 2, { .values = values } };

  interpolate (&self->view, self->stencil, middle.at, values);
  return trace_between (self, from, middle, depth + 1) &&
         self->func (middle.at, values, SF_JOIN_SMOOTH, self->data) &&
         trace_between (self, middle, to, depth + 1);
}

void
sf_curve_trace (const SfCurve *self, SfCurveFunc func, gpointer data)
{
  Tracing tracing = { .view = get_view (self), .func = func, .data = data };

  for (guint k = 0; k < self->nodes->len; k++) {
    const SfCurveNode *node = sf_curve_get_node (self, k);
    SfJoin join = k > 0 ? classify (&tracing.view, k - 1, &tracing.stencil) : SF_JOIN_NONE;

    if (join == SF_JOIN_SMOOTH && measure_noise (&tracing.view, k - 1) > TOLERANCE)
      tracing.stencil = (Stencil){ k - 1, k };
    if (join == SF_JOIN_SMOOTH && !trace_between (&tracing, node[-1], *node, 0))
      return;
    if (sf_curve_has_node (self, k) && !func (node->at, node->state.values, join, data))
      return;
  }
}
