/* For two coordinates: the implicit right-hand side, its nullclines and its equilibria. */
#include "base/names.h"
#include "core/projective.h"
#include "figure/contour.h"
#include "numerics/linear.h"
#include "numerics/roots.h"
#include "numerics/stability.h"
#include "studies/items.h"
#include "studies/registry.h"
#include "studies/slow-flow/chart.h"
#include "studies/warnings.h"

#define CELLS 32

/* Roots closer than this share of a cell are one. */
#define SAME_ROOT 1e-3

/* The velocity of a black box is noisy. Its roots are sought to this share of a cell, in so many
 * steps and within so many cells; those closer than the last share are one. */
#define ROUGH_LAST_STEP 0.02
#define ROUGH_STEPS 8
#define ROUGH_REACH 2
#define SAME_ROUGH_ROOT 0.2

/* Its trace counts as zero below this share of the eigenvalues' modulus, which is a few times the
 * error of its differences in time. */
#define ROUGH_ZERO_TRACE 1e-3

typedef struct {
  SfChart chart;
  double tskip;
  GError *failure;     /* the first */
  SfGrid *across, *up; /* the two parts of the velocity */
  guint rows;          /* of those, so far */
} Field;

static SfPoint
get_velocity (Field *self, SfPoint point)
{
  SfRun *run = self->chart.run;
  double x[SF_MAX_COORDS], velocity[SF_MAX_COORDS];

  if (!sf_chart_locate (&self->chart, point, x))
    return (SfPoint){ NAN, NAN };
  if (!sf_coarse_velocity (run->map, self->tskip, 0, x, velocity, run->cancellable,
                           self->failure ? NULL : &self->failure))
    return (SfPoint){ NAN, NAN };
  return sf_chart_project (&self->chart, velocity);
}

static void
evaluate_velocity (const double *place, gpointer data, double *values)
{
  SfPoint velocity = get_velocity (data, (SfPoint){ place[0], place[1] });

  values[0] = velocity.x;
  values[1] = velocity.y;
}

/* By central differences over this share of a cell. */
static void
find_rough_jacobian (Field *self, const double *cell, double share, const double *place,
                     double *jacobian)
{
  for (int k = 0; k < 2; k++) {
    double h = share * cell[k], point[] = { place[0], place[1] }, up[2], down[2];

    point[k] = place[k] + h / 2;
    evaluate_velocity (point, self, up);
    point[k] = place[k] - h / 2;
    evaluate_velocity (point, self, down);
    for (int i = 0; i < 2; i++)
      jacobian[2 * i + k] = (up[i] - down[i]) / h;
  }
}

/* As sf_find_local_root(). A trace that may be an error of the differences is taken away. */
static gboolean
find_rough_root (Field *self, const double *cell, double *root, double *jacobian)
{
  double start[] = { root[0], root[1] }, inverse[4], velocity[2], step[2], wider[4];

  for (int k = 0;; k++) {
    find_rough_jacobian (self, cell, 1, root, wider);
    evaluate_velocity (root, self, velocity);
    if (k == ROUGH_STEPS || !sf_all_finite (wider, 4) || !sf_invert (wider, 2, inverse))
      return FALSE;
    sf_apply (inverse, velocity, 2, step);
    sf_add_scaled (root, -1, step, 2);
    if (!(hypot ((root[0] - start[0]) / cell[0], (root[1] - start[1]) / cell[1]) < ROUGH_REACH))
      return FALSE;
    if (hypot (step[0] / cell[0], step[1] / cell[1]) < ROUGH_LAST_STEP)
      break;
  }
  find_rough_jacobian (self, cell, 0.5, root, jacobian);

  double trace = jacobian[0] + jacobian[3];

  if (fabs (trace) < fabs (wider[0] + wider[3] - trace) +
                         ROUGH_ZERO_TRACE * sqrt (fabs (sf_determinant (jacobian, 2)))) {
    jacobian[0] -= trace / 2;
    jacobian[3] = -jacobian[0];
  }
  return sf_all_finite (jacobian, 4);
}

static gboolean
changes_sign (const SfGrid *grid, gsize corner)
{
  const double *low = grid->values + corner, *high = low + CELLS + 1;

  return fmin (fmin (low[0], low[1]), fmin (high[0], high[1])) <= 0 &&
         fmax (fmax (low[0], low[1]), fmax (high[0], high[1])) >= 0;
}

static gboolean
is_among (const GArray *found, SfPoint point, SfPoint cell, double share)
{
  for (guint i = 0; i < found->len; i++) {
    SfPoint other = g_array_index (found, SfPoint, i);

    if (hypot ((point.x - other.x) / cell.x, (point.y - other.y) / cell.y) <= share)
      return TRUE;
  }
  return FALSE;
}

static void
add_equilibrium (SfFigure *figure, SfPoint point, SfStability stability)
{
  static const struct {
    const char *name;
    SfMarker marker;
  } kinds[] = {
    [SF_STABILITY_SADDLE] = { N_ ("saddle"), SF_MARKER_TRIANGLE },
    [SF_STABILITY_NEUTRAL] = { N_ ("neutral"), SF_MARKER_RING },
    [SF_STABILITY_STABLE] = { N_ ("stable"), SF_MARKER_CIRCLE },
    [SF_STABILITY_UNSTABLE] = { N_ ("unstable"), SF_MARKER_RING },
  };
  SfStyle style = SF_STYLE (FOREGROUND, 0, SOLID, NONE);

  style.marker = kinds[stability].marker;
  sf_figure_add_mark (figure, SF_SERIES_MARK, style, kinds[stability].name,
                      _ (kinds[stability].name), point);
}

/* Seeks one from the middle of each cell that both nullclines cross. */
static void
mark_equilibria (Field *self, const SfGrid *across, const SfGrid *up, SfFigure *figure)
{
  SfPoint cell = { (across->x.high - across->x.low) / CELLS,
                   (across->y.high - across->y.low) / CELLS };
  g_autoptr (GArray) found = g_array_new (FALSE, FALSE, sizeof (SfPoint));
  const double scales[] = { cell.x, cell.y };
  gboolean is_rough = self->chart.run->map->is_black_box;

  for (gsize k = 0; k < (gsize) CELLS * CELLS; k++) {
    gsize corner = k + k / CELLS;
    SfPoint point = sf_grid_point (across, corner);
    double root[] = { point.x + cell.x / 2, point.y + cell.y / 2 }, jacobian[4];

    if (!changes_sign (across, corner) || !changes_sign (up, corner))
      continue;
    if (!(is_rough ? find_rough_root (self, scales, root, jacobian)
                   : sf_find_local_root (evaluate_velocity, self, 2, scales, root, jacobian)))
      continue;
    point = (SfPoint){ root[0], root[1] };
    if (is_among (found, point, cell, is_rough ? SAME_ROUGH_ROOT : SAME_ROOT))
      continue;
    g_array_append_val (found, point);
    add_equilibrium (figure, point, sf_classify_planar_equilibrium (jacobian));
  }
}

typedef struct {
  SfPoint velocities[CELLS + 1];
  GError *failure;
} Row;

static void
row_free (gpointer row)
{
  g_clear_error (&((Row *) row)->failure);
  g_free (row);
}

static gpointer
compute_row (SfRun *run, guint index, gpointer *state, gpointer data, GError **error)
{
  const Field *whole = data;
  Field own = { .chart = whole->chart, .tskip = whole->tskip };

  if (!sf_run_get_map (run, error))
    return NULL;

  Row *row = g_new (Row, 1);

  own.chart.run = run;
  for (gsize i = 0; i <= CELLS; i++)
    row->velocities[i] =
        get_velocity (&own, sf_grid_point (whole->across, index * (CELLS + 1) + i));
  row->failure = own.failure;
  return row;
}

static SfFigure *
plot_arrows (const Field *self)
{
  SfFigure *figure = sf_chart_new_figure (&self->chart);
  SfSeries *arrows =
      sf_figure_add (figure, SF_SERIES_ARROWS, SF_STYLE (MUTED, 1, SOLID, NONE), "field", NULL);

  for (gsize row = 1; row < self->rows; row += 2)
    for (gsize i = row * (CELLS + 1) + 1; i < (row + 1) * (CELLS + 1); i += 2) {
      SfPoint point = sf_grid_point (self->across, i);
      SfPoint velocity = { self->across->values[i], self->up->values[i] };

      if (!sf_point_is_finite (velocity))
        continue;
      sf_series_add (arrows, point.x, point.y);
      sf_series_add (arrows, velocity.x, velocity.y);
    }
  return figure;
}

static gboolean
add_row (guint index, gconstpointer result, const GError *failure, gpointer data, GError **error)
{
  Field *self = data;
  const Row *row = result;

  if (failure)
    return sf_fail_with (error, failure);
  for (gsize i = 0; i <= CELLS; i++) {
    self->across->values[index * (CELLS + 1) + i] = row->velocities[i].x;
    self->up->values[index * (CELLS + 1) + i] = row->velocities[i].y;
  }
  if (row->failure && !self->failure)
    self->failure = g_error_copy (row->failure);
  self->rows++;
  if (sf_run_is_due (self->chart.run))
    sf_run_publish (self->chart.run, plot_arrows (self), self->rows / (CELLS + 1.0));
  return TRUE;
}

static gboolean
draw_field (Field *self, GError **error)
{
  SfRun *run = self->chart.run;
  g_autoptr (SfGrid) across =
      sf_grid_new (self->chart.ranges[0], self->chart.ranges[1], CELLS, CELLS);
  g_autoptr (SfGrid) up = sf_grid_new (self->chart.ranges[0], self->chart.ranges[1], CELLS, CELLS);
  SfItems items = { .count = CELLS + 1,
                    .chain = 2,
                    .compute = compute_row,
                    .free_result = row_free,
                    .collect = add_row,
                    .data = self };

  self->across = across;
  self->up = up;
  if (!sf_run_compute_items (run, &items, error))
    return FALSE;

  g_autoptr (SfFigure) figure = plot_arrows (self);

  if (((const SfSeries *) figure->series->pdata[0])->points->len == 0 && self->failure)
    return sf_fail_with (error, self->failure);
  if (self->failure)
    sf_run_note_failure (run, self->failure, _ ("Part of the field is missing. %s"),
                         self->failure->message);
  for (guint k = 0; k < 2; k++) {
    g_autofree char *name = sf_name_markup (run->model->coords.names[self->chart.axes[k]]);
    g_autofree char *label = g_strdup_printf ("%s′ = 0", name);

    sf_grid_trace (
        k ? up : across, 0, NULL, NULL,
        sf_figure_add (figure, SF_SERIES_LINE,
                       k ? SF_STYLE (SKY, 2, DASHED, NONE) : SF_STYLE (ORANGE, 2, SOLID, NONE),
                       k ? "nullcline_y" : "nullcline_x", label));
  }
  mark_equilibria (self, across, up, figure);
  sf_chart_finish (&self->chart, g_steal_pointer (&figure));
  return TRUE;
}

static gboolean
run_field (SfRun *run, GError **error)
{
  Field self = { 0 };
  gboolean ok = sf_run_get_map (run, error) && sf_run_get_tskip (run, &self.tskip, error) &&
                sf_chart_init (&self.chart, run, error) && draw_field (&self, error);

  g_clear_error (&self.failure);
  return ok;
}

const SfStudy sf_field_study = {
  .name = "field",
  .title = N_ ("Coarse field"),
  .summary = N_ ("the coarse flow of two coordinates, with nullclines and equilibria"),
  .view = N_ ("Slow flow"),
  .needs = SF_NEEDS_CONTINUOUS_TIME | SF_NEEDS_PLANE | SF_NEEDS_NO_SAMPLING | SF_NEEDS_NO_FORCING,
  .extent = SF_EXTENT_CHART,
  .run = run_field,
};
