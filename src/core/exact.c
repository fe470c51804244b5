#include "core/exact.h"

#include "base/number.h"
#include "core/flow-sequence.h"
#include "numerics/linear.h"

/* Each step in the healing time should cut the logarithm of the error by this much, about a digit.
 */
#define DECAY_PER_STEP 2.5

/* Without a gap the step is about the half-life of the slow directions, unless that is many δ. */
#define HALF_LIFE 0.7
#define LONGEST_SPACING 10

/* So many steps at least fit in before the gap ends, or the slow flow has contracted y to rounding.
 */
#define FEWEST_STEPS 10

/* Without a gap a limit is unlikely, and is sought for this many evaluations of single equations,
 * so that the diagnosis is not long in coming. From this many equations on, second derivatives
 * would use those up, and are left out. */
#define WORK_WITHOUT_GAP 3e7
#define LARGE_MODEL 12

/* With a gap it is sought for some seconds. */
#define WORK_WITH_GAP 1e9

/* Of a limit that the map has itself, the healing times at which Φ fails may take this share. That
 * is at least the second number, a fraction of a second; and at most so many evaluations of the
 * whole model. A search that is getting somewhere spends its work on the others. */
#define WASTED_SHARE 0.4
#define LEAST_WASTED_WORK 3e7
#define MOST_WASTED_EVALUATIONS 1e7

/* A later minimum of the error is worth its longer healing time only if it is a digit lower. */
#define BETTER_MINIMUM 10

/* An error is more than noise if it is this many times its floor. */
#define CLEAR_OF_FLOOR 2

/* The steps over which an error is extrapolated, and the factor by which one may exceed the usual
 * spacing through rounding. */
#define MAX_EXTRAPOLATION 2
#define SPACING_ROUNDING 1.01

/* The minimum of the error is too flat to be placed more finely. */
#define BEST_TSKIP_DIGITS 2

/* A sweep goes this far beyond the best healing time, so that the floor shows; or else so many
 * steps. */
#define HORIZON_FACTOR 1.3
#define HORIZON_STEPS 10

/* The longest healing time whose runs end before the gap does; infinite if it does not end, or δ
 * alone reaches beyond that. */
static double
find_last_tskip (const SfExact *self, double delta)
{
  double end = sf_exact_has_gap (self) ? self->rates.gap_end : 0;

  return end > fabs (delta) ? end - fmax (delta, 0) : INFINITY;
}

static double
choose_spacing (const SfExact *self, double delta)
{
  const SfRates *rates = &self->rates;

  if (sf_exact_has_gap (self))
    return fmin (DECAY_PER_STEP / (rates->transversal - rates->backward),
                 fmin (find_last_tskip (self, delta) - fmax (0, -delta),
                       -log (DBL_EPSILON) / rates->backward) /
                     FEWEST_STEPS);

  double slow = fmax (sf_rates_tangential (rates),
                      isfinite (rates->transversal) ? fabs (rates->transversal) : 0);
  double spacing = HALF_LIFE / fmax (slow, SF_NEGLIGIBLE_RATE * rates->fastest);

  if (self->has_rates && spacing < LONGEST_SPACING * fabs (delta))
    return spacing;
  return delta != 0 ? fabs (delta) : 1;
}

/* Where neighbouring runs part, as in chaos, ever smaller changes of x reach any target, and Φ
 * tends to x. Under a gap they part more slowly than they heal, which explains under half of the
 * fall. */
static gboolean
is_trivial_limit (const SfFlowSequence *sequence, const SfFlowPoint *limit, const double *x,
                  double uncertainty)
{
  guint d = limit->phi->d;
  double largest = 0, amplification = 0;

  for (guint k = 0; sf_flow_sequence_get (sequence, k) != limit; k++) {
    largest = fmax (largest, sf_distance (sf_flow_sequence_get (sequence, k)->phi->value, x, d));
    amplification = fmax (amplification, sf_flow_sequence_get (sequence, k)->amplification);
  }
  return sf_distance (limit->phi->value, x, d) <= CLEAR_OF_FLOOR * uncertainty &&
         largest > CLEAR_OF_FLOOR * uncertainty &&
         amplification / limit->amplification > sqrt (largest / uncertainty);
}

static void
take_limit (SfExact *self, const SfFlowSequence *sequence, const double *x)
{
  /* A symmetry or a conserved quantity that is not linear can hide a gap from the rates, so a limit
   * is sought even where none is expected. */
  gboolean is_expected = self->has_rates && self->rates.geometry == SF_GEOMETRY_GENERIC;
  const SfFlowPoint *limit =
      sf_flow_sequence_find_limit (sequence, 0, is_expected, &self->uncertainty[0]);

  if (!limit)
    return;
  if (is_trivial_limit (sequence, limit, x, self->uncertainty[0])) {
    if (!self->problem)
      sf_fail (
          &self->problem, SF_ERROR_NO_GAP,
          _ ("Runs from neighbouring points part faster than they heal, as in chaos, so there is "
             "no spectral gap and Φ only tends to x. Move the point to where the model is calm."));
    return;
  }
  self->phi = sf_jet_new (limit->phi->d);
  self->size = limit->size;
  sf_fill (self->phi->noise, self->uncertainty[0], self->phi->d);
  for (guint j = 0; j <= sequence->order; j++) {
    gsize length;
    const double *part = sf_jet_part (sf_flow_sequence_get_best (sequence, j)->phi, j, &length);

    sf_copy (sf_jet_part (self->phi, j, &length), part, length);
    if (j > 0)
      sf_flow_sequence_find_limit (sequence, j, TRUE, &self->uncertainty[j]);
  }
}

/* Φ_* from a map that needs no healing. */
static void
take_projection (SfExact *self, SfMap *map, const double *x, double delta, guint order,
                 GCancellable *cancellable)
{
  g_autoptr (SfMap) projected = map->klass->project (map);
  g_autoptr (SfFlow) flow = sf_flow_new (projected, x, delta, order);
  g_autoptr (SfFlowPoint) point = sf_flow_point_new (map->d);

  if (!sf_flow_solve (flow, fmax (0, -delta), point, cancellable, &self->problem)) {
    g_prefix_error (&self->problem, "%s ", _ ("The exact flow cannot be found."));
    return;
  }
  self->phi = sf_jet_new (map->d);
  self->size = point->size;
  sf_jet_assign (self->phi, point->phi);
  sf_copy (self->uncertainty, point->uncertainty, order + 1);
}

static void
record_history (SfExact *self, const SfFlowSequence *sequence)
{
  for (guint k = 0; k < sequence->points->len; k++) {
    const SfFlowPoint *point = sf_flow_sequence_get (sequence, k);
    SfErrorSample sample = { .tskip = point->tskip,
                             .error = sf_jet_distance (point->phi, self->phi, 0),
                             .floor = point->uncertainty[0] + self->uncertainty[0],
                             .amplification = point->amplification };

    g_array_append_val (self->history, sample);
    self->evaluation_error = fmax (self->evaluation_error, point->evaluation_error);
  }
}

static double
get_floor (const SfExact *self, guint k, double perturbation)
{
  const SfErrorSample *sample = &g_array_index (self->history, SfErrorSample, k);

  SfPerturbation added = { .size = perturbation, .growth = self->rates.forward };

  return sample->floor + sample->amplification * sf_perturbation_at (&added, sample->tskip);
}

static double
get_total (const SfExact *self, guint k, double perturbation)
{
  return g_array_index (self->history, SfErrorSample, k).error + get_floor (self, k, perturbation);
}

/* The first minimum of error plus floor that no later one beats by a digit. */
static guint
find_minimum (const SfExact *self, double perturbation)
{
  guint k = 0, count = self->history->len;
  double least = INFINITY;

  for (guint i = 0; i < count; i++)
    least = fmin (least, get_total (self, i, perturbation));
  for (; k + 1 < count; k++) {
    double total = get_total (self, k, perturbation);
    gboolean is_beaten = total > BETTER_MINIMUM * least;
    gboolean is_falling = get_total (self, k + 1, perturbation) < total;

    if (!is_beaten && !is_falling)
      break;
  }
  return k;
}

double
sf_exact_best_tskip (const SfExact *self, double perturbation, double *error)
{
  const SfErrorSample *samples = (const void *) self->history->data;
  guint k = find_minimum (self, perturbation), count = self->history->len;

  if (error)
    *error = NAN;
  if (count == 0)
    return NAN;

  /* Back to the last error that stands clear of its floor. */
  while (k > 0 && samples[k].error <= CLEAR_OF_FLOOR * get_floor (self, k, perturbation))
    k--;

  /* That error is extended at the rate of the gap until it meets the floor, but not to where Φ has
   * failed. */
  guint next = MIN (k + 1, count - 1), most_steps = 0;

  while (most_steps < MAX_EXTRAPOLATION && k + most_steps + 1 < count &&
         samples[k + most_steps + 1].tskip - samples[k + most_steps].tskip <
             SPACING_ROUNDING * self->spacing)
    most_steps++;

  double level = get_floor (self, k, perturbation);
  double growth = fmax (0, log (get_floor (self, next, perturbation) / level));
  double steps =
      fmin (fmax (log (samples[k].error / level) / (self->decay + growth), 0), most_steps);

  if (error)
    *error = level * exp (growth * steps) + samples[k].error * exp (-self->decay * steps);
  return fmax (sf_round_to_digits (samples[k].tskip + steps * self->spacing, BEST_TSKIP_DIGITS),
               samples[0].tskip);
}

SfExact *
sf_exact_new_unknown (const GError *problem)
{
  SfExact *self = g_atomic_rc_box_new0 (SfExact);

  self->history = g_array_new (FALSE, FALSE, sizeof (SfErrorSample));
  self->evaluation_error = NAN;
  self->problem = problem ? g_error_copy (problem) : NULL;
  sf_fill (self->uncertainty, INFINITY, SF_MAX_ORDER + 1);
  return self;
}

static void
explain_missing_limit (SfExact *self, SfFlowSequence *sequence)
{
  /* Rates mean nothing along a run that fails. */
  if (sequence->points->len == 0 && g_error_matches (sequence->failure, SF_ERROR, SF_ERROR_BLOW_UP))
    g_clear_error (&self->problem);
  if (self->problem)
    return;
  if (sequence->is_cut_short)
    sf_fail (&self->problem, SF_ERROR_TOO_MANY_STEPS,
             _ ("Φ would settle only at healing times far beyond %g, which take too long to "
                "compute, so the exact flow is unknown."),
             sf_round_to_digits (self->spacing, 1));
  else if (sequence->failure && sequence->failure->code != SF_ERROR_PRECISION)
    self->problem = g_steal_pointer (&sequence->failure);
  else
    sf_fail (&self->problem, SF_ERROR_NO_CONVERGENCE,
             _ ("Φ does not settle before the errors of evaluation take over, so the exact flow is "
                "unknown. The spectral gap is too narrow here: try other parameters, or another "
                "number of coordinates."));
}

/* The best healing time lies between those of the sequence, which were reached one from another.
 * Where Φ fails at some, the history is cut back until the best one has a Φ by itself. */
static void
confirm_best_tskip (SfExact *self, SfMap *map, const double *x, double delta,
                    GCancellable *cancellable)
{
  g_autoptr (SfFlowPoint) point = sf_flow_point_new (map->d);

  while (self->history->len > 1 && !g_cancellable_is_cancelled (cancellable)) {
    g_autoptr (SfFlow) flow = sf_flow_new (map, x, delta, 0);
    double best = sf_exact_best_tskip (self, 0, NULL);
    guint length = self->history->len - 1;

    if (sf_flow_solve (flow, best, point, cancellable, NULL))
      return;
    while (length > 1 && g_array_index (self->history, SfErrorSample, length - 1).tskip >= best)
      length--;
    g_array_set_size (self->history, length);
  }
}

/* Lets the healing time grow, for the limit unless that is known, and for the history of errors. */
static void
follow_sequence (SfExact *self, SfMap *map, const double *x, double delta, guint order,
                 GCancellable *cancellable)
{
  g_auto (SfFlowSequence) sequence = { 0 };
  double own_limit = map->work_limit;
  double limit = sf_map_get_work (map) + (self->problem ? WORK_WITHOUT_GAP : WORK_WITH_GAP);

  if (self->phi || (self->problem && map->size >= LARGE_MODEL))
    order = 0;
  self->spacing = choose_spacing (self, delta);

  /* Round healing times are those of a sweep too, which then shares their runs. */
  if (map->is_black_box)
    self->spacing = sf_round_to_digits (self->spacing, 1);
  self->decay = sf_exact_has_gap (self)
                    ? self->spacing * (self->rates.transversal - self->rates.backward)
                    : DECAY_PER_STEP;
  sf_flow_sequence_init (&sequence, order);
  sequence.least_ratio = sf_exact_has_gap (self) ? exp (-self->decay) : 0;
  sequence.last_tskip = find_last_tskip (self, delta);
  if (own_limit > 0)
    sequence.wasted_work =
        fmax (fmin (WASTED_SHARE * sf_map_get_work_left (map), MOST_WASTED_EVALUATIONS * map->size),
              LEAST_WASTED_WORK);
  map->work_limit = own_limit > 0 ? fmin (own_limit, limit) : limit;

  gboolean ok =
      sf_flow_sequence_compute (&sequence, map, x, delta, self->spacing, cancellable, NULL);

  map->work_limit = own_limit;
  if (!ok)
    return;
  if (!self->phi)
    take_limit (self, &sequence, x);
  if (!self->phi) {
    explain_missing_limit (self, &sequence);
    return;
  }
  record_history (self, &sequence);
  if (sequence.has_failed || self->rates.gap_end > 0)
    confirm_best_tskip (self, map, x, delta, cancellable);
}

/* Sets `phi`, or `problem`, or both; unless it is cancelled. */
static void
find_exact (SfExact *self, SfMap *map, const double *x, double delta, guint order,
            GCancellable *cancellable)
{
  if (!self->has_rates && !self->problem)
    sf_fail (&self->problem, SF_ERROR_NO_CONVERGENCE, _ ("The exact flow cannot be found."));

  /* With such a restriction Φ can converge perfectly well, but to the flow of the fast variables.
   */
  if (!self->has_rates || self->rates.geometry == SF_GEOMETRY_RESTRICTION_DEGENERATE)
    return;
  if (map->klass->project) {
    SfRates rates;

    if (!self->problem && map->klass->rates (map, x, &rates, cancellable, &self->problem))
      take_projection (self, map, x, delta, order, cancellable);
    if (!self->phi)
      return;
  }
  follow_sequence (self, map, x, delta, order, cancellable);
}

SfExact *
sf_exact_new (SfMap *map, const SfDiagnosis *diagnosis, const double *x, double delta, guint order,
              GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (order <= SF_MAX_ORDER, NULL);

  g_autoptr (SfExact) self = sf_exact_new_unknown (diagnosis->problem);

  self->has_rates = diagnosis->has_rates;
  self->rates = diagnosis->rates;
  find_exact (self, map, x, delta, order, cancellable);
  if (g_cancellable_set_error_if_cancelled (cancellable, error))
    return NULL;
  return g_steal_pointer (&self);
}

SfExact *
sf_exact_add_derivatives (const SfExact *self, const SfExact *other)
{
  SfExact *sum = g_atomic_rc_box_new (SfExact);

  *sum = *self;
  g_array_ref (sum->history);
  sum->problem = self->problem ? g_error_copy (self->problem) : NULL;
  if (!self->phi)
    return sum;
  sum->phi = sf_jet_new (self->phi->d);
  sf_jet_assign (sum->phi, self->phi);
  for (guint j = 1; other->phi && j <= sf_highest_order (self->phi->d); j++) {
    gsize length;
    const double *part = sf_jet_part (other->phi, j, &length);

    sf_copy (sf_jet_part (sum->phi, j, &length), part, length);
    sum->uncertainty[j] = other->uncertainty[j];
  }
  return sum;
}

static void
exact_clear (gpointer data)
{
  SfExact *self = data;

  g_clear_pointer (&self->phi, sf_jet_free);
  g_array_unref (self->history);
  g_clear_error (&self->problem);
}

void
sf_exact_unref (SfExact *self)
{
  g_atomic_rc_box_release_full (self, exact_clear);
}

double
sf_exact_horizon (const SfExact *self, double delta)
{
  double start = fmax (0, -delta), best = sf_exact_best_tskip (self, 0, NULL);

  double horizon = best > start ? start + HORIZON_FACTOR * (best - start)
                                : start + HORIZON_STEPS * choose_spacing (self, delta);

  return fmin (horizon, fmax (find_last_tskip (self, delta), best));
}
