#include "studies/simulator/healed-curve.h"

#include "studies/simulator/curve.h"

/* In units of 1/d_tr: the first healing time, which leaves a pixel of a whole view. It is taken
 * from the lattice up to the second factor later, so that it stays as the rates move a little. */
#define HEALING 6
#define HEALING_LEEWAY 1.3

/* Each curve heals this much longer than the one that it is compared with. A later one may settle
 * where the gap is narrower than at x, or the view is small, but the slow flow carries it further.
 */
#define LONGER 1.5
#define MOST_COMPARISONS 4

/* The first nodes part the coordinate's range into so many intervals, and refinement adds at most
 * the second number. */
#define INTERVALS 8
#define MOST_NODES 24

/* In widths of the view. The later of two curves this close is far closer still to the manifold. */
#define SETTLED 0.004

/* Means are allowed to lie so many standard errors further apart. */
#define NOISE 3

/* A piece that shrinks or grows at this share of d_tr lies along a fast direction. */
#define FAST_SHARE 0.5

/* A longer healing time is tried while it leaves this share of the curve in view unsettled. */
#define UNSETTLED_SHARE 0.02

typedef struct {
  double z;
  SfPoint place;      /* in widths of the view, from its corner */
  gboolean is_joined; /* to the point before */
  gboolean is_settled;
} Point;

/* The lifted points after one healing time. */
typedef struct {
  const SfBox *box;
  double duration;
  double noise; /* the largest standard error in view, in its widths */
  GArray *points;
  double length, settled_length; /* in view */
} Image;

static void
image_clear (Image *self)
{
  g_clear_pointer (&self->points, g_array_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Image, image_clear)

static Point *
get_point (const Image *self, guint index)
{
  return &g_array_index (self->points, Point, index);
}

static gboolean
add_point (double z, const double *u, SfJoin join, gpointer data)
{
  const Image *self = data;
  const SfBox *box = self->box;
  Point point = { .z = z,
                  .place = { (u[box->axes[0]] - box->low[0]) / (box->high[0] - box->low[0]),
                             (u[box->axes[1]] - box->low[1]) / (box->high[1] - box->low[1]) },
                  .is_joined = join == SF_JOIN_SMOOTH };

  g_array_append_val (self->points, point);
  return TRUE;
}

static gboolean
heal (SfRun *run, Image *image, GError **error)
{
  SfRange range =
      sf_range_include (sf_run_get_extent (run, 0, (SfRange){ 0 }), run->model->coords.values[0]);
  g_auto (SfCurve) curve = sf_curve_in_coordinate (run, image->duration, image->box);
  double nodes[INTERVALS + 1];

  for (guint k = 0; k <= INTERVALS; k++)
    nodes[k] = (range.low * (INTERVALS - k) + range.high * k) / INTERVALS;
  if (!sf_curve_add (&curve, nodes, G_N_ELEMENTS (nodes), error) ||
      !sf_curve_refine (&curve, MOST_NODES, error))
    return FALSE;
  for (guint k = 0; k < curve.nodes->len; k++) {
    const SfSimulatedState *state = &sf_curve_get_node (&curve, k)->state;

    if (sf_curve_has_node (&curve, k) && sf_box_excess (image->box, state->values) <= 0)
      image->noise = fmax (image->noise, sf_box_length (image->box, state->errors));
  }
  image->points = g_array_new (FALSE, FALSE, sizeof (Point));
  sf_curve_trace (&curve, add_point, image);
  return TRUE;
}

/* Of the piece that ends at a point. */
static double
measure_piece (const Point *end)
{
  return hypot (end->place.x - end[-1].place.x, end->place.y - end[-1].place.y);
}

static double
measure_distance (const Image *self, SfPoint place)
{
  double least = INFINITY;

  for (guint k = 1; k < self->points->len; k++) {
    if (!get_point (self, k)->is_joined)
      continue;

    SfPoint a = get_point (self, k - 1)->place, b = get_point (self, k)->place;
    SfPoint along = { b.x - a.x, b.y - a.y }, offset = { place.x - a.x, place.y - a.y };
    double share = fmin (
        fmax ((offset.x * along.x + offset.y * along.y) / (along.x * along.x + along.y * along.y),
              0),
        1);

    least = fmin (least, hypot (offset.x - share * along.x, offset.y - share * along.y));
  }
  return least;
}

/* How fast the image moves with z there; NaN where it is not known. */
static double
get_speed (const Image *self, double z)
{
  for (guint k = 1; k < self->points->len; k++) {
    const Point *end = get_point (self, k);

    if (end->z >= z)
      return end->is_joined && end[-1].z <= z ? measure_piece (end) / (end->z - end[-1].z) : NAN;
  }
  return NAN;
}

static gboolean
is_in_view (SfPoint place)
{
  return fmax (fabs (place.x - 0.5), fabs (place.y - 0.5)) <= 0.5 + SF_BOX_MARGIN;
}

/* A piece has settled if it lies on the earlier image, and has moved along that slowly. The jump
 * from a fold does the first, too. */
static void
compare (Image *self, const Image *earlier, double transversal)
{
  double tolerance = SETTLED + NOISE * fmax (self->noise, earlier->noise);
  double most_stretch = FAST_SHARE * transversal * (self->duration - earlier->duration);

  for (guint k = 1; k < self->points->len; k++) {
    Point *end = get_point (self, k);

    if (!end->is_joined || !is_in_view (end->place) || !is_in_view (end[-1].place))
      continue;

    double length = measure_piece (end), speed = length / (end->z - end[-1].z);
    double stretch = log (speed / get_speed (earlier, (end->z + end[-1].z) / 2));

    end->is_settled = fabs (stretch) < most_stretch &&
                      measure_distance (earlier, end->place) < tolerance &&
                      measure_distance (earlier, end[-1].place) < tolerance;
    self->length += length;
    self->settled_length += end->is_settled ? length : 0;
  }
}

static void
add_place (const SfBox *box, SfPoint place, SfSeries *series)
{
  sf_series_add (series, box->low[0] + place.x * (box->high[0] - box->low[0]),
                 box->low[1] + place.y * (box->high[1] - box->low[1]));
}

static void
draw (const Image *self, SfSeries *series)
{
  g_array_set_size (series->points, 0);
  for (guint k = 1; k < self->points->len; k++) {
    const Point *end = get_point (self, k);

    if (!end->is_settled)
      continue;
    if (!end[-1].is_settled) {
      sf_series_break (series);
      add_place (self->box, end[-1].place, series);
    }
    add_place (self->box, end->place, series);
  }
}

gboolean
sf_run_draw_healed_curve (SfRun *run, const SfRates *rates, const SfBox *box, SfSeries *series,
                          GError **error)
{
  double least = HEALING / rates->transversal, longest = 0;
  g_auto (Image) earlier = { .box = box,
                             .duration = sf_lattice_find (least, HEALING_LEEWAY * least) };

  if (!heal (run, &earlier, error))
    return FALSE;
  for (guint k = 0; k < MOST_COMPARISONS; k++) {
    Image later = { .box = box, .duration = LONGER * earlier.duration };

    if (!heal (run, &later, error))
      return FALSE;
    compare (&later, &earlier, rates->transversal);
    image_clear (&earlier);
    earlier = later;
    if (longest > 0 && later.settled_length <= longest)
      break;
    draw (&later, series);
    longest = later.settled_length;
    if (longest > (1 - UNSETTLED_SHARE) * later.length)
      break;
  }
  return TRUE;
}
