#include "studies/ode/time-marks.h"

#include "base/number.h"

/* Lengths are in widths of the view. */

/* Curves that pass through neighbouring cells of this grid are hard to tell apart. A run has left
 * the neighbourhood of a cell once it has gone on for so many cells. */
#define CELLS 300
#define OWN_CELLS 6

/* This share of the curves' length is so slow that its marks may be as close as the next number. */
#define CROWDED_SHARE 0.2
#define CROWDED_SPACING 0.02

/* A run has marks for this length, about two laps. More would blacken a chaotic attractor. */
#define MARKED_LENGTH 5

/* Marks that are closer than this have merged into a line. */
#define LEAST_SPACING 2e-3

/* A part of a run, no longer than a cell, that is in view and lies over no earlier one. Marks on
 * later laps, or on runs that have joined another, would fall between those of the first. */
typedef struct {
  SfTimedPoint from, to;
  double length;
} Stretch;

typedef struct {
  const SfPlane *plane;
  GArray *stretches;
  float *first_visits; /* for each cell, the distance travelled by then; 0 if it has had none */
  double travelled;    /* in cells */
  double marked;       /* the length of the present run's stretches */
} Coverage;

static SfPoint
to_unit (const SfPlane *plane, SfPoint point)
{
  const SfBox *box = &plane->box;

  return (SfPoint){ (point.x - box->low[0]) / (box->high[0] - box->low[0]),
                    (point.y - box->low[1]) / (box->high[1] - box->low[1]) };
}

static double
measure (const SfPlane *plane, SfPoint a, SfPoint b)
{
  SfPoint from = to_unit (plane, a), to = to_unit (plane, b);

  return hypot (to.x - from.x, to.y - from.y);
}

static SfTimedPoint
interpolate (SfTimedPoint a, SfTimedPoint b, double share)
{
  return (SfTimedPoint){ a.t + share * (b.t - a.t),
                         { a.place.x + share * (b.place.x - a.place.x),
                           a.place.y + share * (b.place.y - a.place.y) } };
}

/* Returns whether the place is in view, and no curve has passed it before. */
static gboolean
visit (Coverage *self, SfPoint place)
{
  SfPoint unit = to_unit (self->plane, place);

  if (!(unit.x >= 0 && unit.x < 1 && unit.y >= 0 && unit.y < 1))
    return FALSE;

  int column = (int) (unit.x * CELLS), row = (int) (unit.y * CELLS);

  if (self->first_visits[row * CELLS + column] == 0)
    self->first_visits[row * CELLS + column] = (float) self->travelled;
  for (int i = MAX (row - 1, 0); i <= MIN (row + 1, CELLS - 1); i++)
    for (int j = MAX (column - 1, 0); j <= MIN (column + 1, CELLS - 1); j++) {
      double first = self->first_visits[i * CELLS + j];

      if (first > 0 && first < self->travelled - OWN_CELLS)
        return FALSE;
    }
  return TRUE;
}

static void
add_stretches (Coverage *self, SfTimedPoint a, SfTimedPoint b)
{
  double length = measure (self->plane, a.place, b.place);

  if (b.t < a.t)
    self->marked = 0;
  if (length == 0 || self->marked > MARKED_LENGTH)
    return;

  /* A run begins or is reset here, or it is far out of view. */
  if (!(b.t > a.t && length < 1)) {
    self->travelled += 2 * OWN_CELLS;
    return;
  }

  guint count = (guint) ceil (length * CELLS);

  for (guint k = 0; k < count; k++) {
    Stretch stretch = { interpolate (a, b, (double) k / count),
                        interpolate (a, b, (k + 1.0) / count), length / count };

    self->travelled += stretch.length * CELLS;
    if (!visit (self, stretch.from.place))
      continue;
    g_array_append_val (self->stretches, stretch);
    self->marked += stretch.length;
  }
}

static double
get_speed (const Stretch *stretch)
{
  return stretch->length / (stretch->to.t - stretch->from.t);
}

static int
compare_speeds (gconstpointer a, gconstpointer b)
{
  return sf_compare_doubles (&(double){ get_speed (a) }, &(double){ get_speed (b) });
}

/* NaN if no run moves far enough for two marks. */
static double
choose_interval (GArray *stretches)
{
  g_autoptr (GArray) sorted = g_array_copy (stretches);
  double total = 0, slower = 0;

  g_array_sort (sorted, compare_speeds);
  for (guint k = 0; k < sorted->len; k++)
    total += g_array_index (sorted, Stretch, k).length;
  for (guint k = 0; k < sorted->len && total > CROWDED_SPACING; k++) {
    const Stretch *stretch = &g_array_index (sorted, Stretch, k);

    slower += stretch->length;
    if (slower >= CROWDED_SHARE * total)
      return sf_nice_step (CROWDED_SPACING / get_speed (stretch));
  }
  return NAN;
}

static void
add_marks (const SfPlane *plane, const Stretch *stretch, double interval, SfSeries *marks)
{
  double first = ceil (stretch->from.t / interval), count = ceil (stretch->to.t / interval) - first;
  guint shown = (guint) fmin (count, ceil (stretch->length / LEAST_SPACING));

  for (guint k = 0; k < shown; k++) {
    double t = (first + floor (k * count / shown)) * interval;
    SfPoint place = interpolate (stretch->from, stretch->to,
                                 (t - stretch->from.t) / (stretch->to.t - stretch->from.t))
                        .place;

    if (marks->points->len == 0 ||
        measure (plane, sf_series_at (marks, marks->points->len - 1), place) >= LEAST_SPACING)
      sf_series_add (marks, place.x, place.y);
  }
}

void
sf_plane_add_time_marks (const SfPlane *self, const GArray *track, SfFigure *figure)
{
  g_autoptr (GArray) stretches = g_array_new (FALSE, FALSE, sizeof (Stretch));
  g_autofree float *first_visits = g_new0 (float, (gsize) CELLS *CELLS);
  Coverage coverage = { self, stretches, first_visits, .travelled = 1 };

  for (guint k = 1; k < track->len; k++)
    add_stretches (&coverage, g_array_index (track, SfTimedPoint, k - 1),
                   g_array_index (track, SfTimedPoint, k));

  double interval = choose_interval (stretches);

  if (!isnormal (interval) ||
      !sf_figure_offer_layer (figure, self->run->settings, "times", _ ("Marks at equal times")))
    return;

  g_autofree char *label =
      g_strdup_printf (_ ("every Δ<i>t</i> = %s"), sf_number_markup (interval, 1).text);
  SfSeries *marks = sf_figure_add (figure, SF_SERIES_LINE,
                                   SF_STYLE (FOREGROUND, 0, SOLID, SMALL_CIRCLE), "times", label);

  for (guint k = 0; k < stretches->len; k++)
    add_marks (self, &g_array_index (stretches, Stretch, k), interval, marks);
}
