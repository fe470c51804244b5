/* For two coordinates: the implicit right-hand side, its nullclines and its equilibria. */
#include "base/names.h"
#include "core/projective.h"
#include "figure/contour.h"
#include "numerics/linear.h"
#include "studies/registry.h"
#include "studies/slow-flow/chart.h"

#define CELLS 32

typedef struct {
  SfChart chart;
  double tskip;
  GError *failure; /* the first */
} Field;

static SfPoint
get_velocity (Field *self, SfPoint point)
{
  SfRun *run = self->chart.run;
  double x[SF_MAX_COORDS], velocity[SF_MAX_COORDS];

  return sf_chart_locate (&self->chart, point, x) &&
                 sf_coarse_velocity (run->map, self->tskip, 0, x, velocity, run->cancellable,
                                     self->failure ? NULL : &self->failure)
             ? sf_chart_project (&self->chart, velocity)
             : (SfPoint){ NAN, NAN };
}

/* Newton's method from the middle of a cell, which it may not leave by much. Leaves the Jacobian
 * behind. */
static gboolean
find_equilibrium (Field *self, SfPoint cell, SfPoint *point, double *jacobian)
{
  SfPoint start = *point, h = { 1e-5 * cell.x, 1e-5 * cell.y };

  for (int count = 0; count < 12 && fabs (point->x - start.x) < 2 * cell.x &&
                      fabs (point->y - start.y) < 2 * cell.y;
       count++) {
    SfPoint here = get_velocity (self, *point),
            right = get_velocity (self, (SfPoint){ point->x + h.x, point->y }),
            above = get_velocity (self, (SfPoint){ point->x, point->y + h.y });
    double inverse[4], step[2];

    sf_copy (jacobian,
             (double[]){ (right.x - here.x) / h.x, (above.x - here.x) / h.y,
                         (right.y - here.y) / h.x, (above.y - here.y) / h.y },
             4);
    if (!sf_invert (jacobian, 2, inverse))
      return FALSE;
    sf_apply (inverse, (double[]){ here.x, here.y }, 2, step);
    *point = (SfPoint){ point->x - step[0], point->y - step[1] };
    if (hypot (step[0] / cell.x, step[1] / cell.y) < 1e-7)
      return TRUE;
  }
  return FALSE;
}

static gboolean
changes_sign (const SfGrid *grid, gsize corner)
{
  const double *low = grid->values + corner, *high = low + CELLS + 1;

  return fmin (fmin (low[0], low[1]), fmin (high[0], high[1])) <= 0 &&
         fmax (fmax (low[0], low[1]), fmax (high[0], high[1])) >= 0;
}

static void
mark_equilibria (Field *self, const SfGrid *across, const SfGrid *up, SfFigure *figure)
{
  SfPoint cell = { (across->x.high - across->x.low) / CELLS,
                   (across->y.high - across->y.low) / CELLS };
  g_autoptr (GArray) found = g_array_new (FALSE, FALSE, sizeof (SfPoint));

  for (gsize k = 0; k < (gsize) CELLS * CELLS; k++) {
    gsize corner = k + k / CELLS;
    SfPoint point = sf_grid_point (across, corner);
    double jacobian[4] = { 0 };

    point = (SfPoint){ point.x + cell.x / 2, point.y + cell.y / 2 };

    gboolean is_new = changes_sign (across, corner) && changes_sign (up, corner) &&
                      find_equilibrium (self, cell, &point, jacobian);

    for (guint i = 0; i < found->len && is_new; i++)
      is_new = hypot ((point.x - g_array_index (found, SfPoint, i).x) / cell.x,
                      (point.y - g_array_index (found, SfPoint, i).y) / cell.y) > 1e-3;
    if (!is_new)
      continue;
    g_array_append_val (found, point);

    double determinant = sf_determinant (jacobian, 2), trace = jacobian[0] + jacobian[3];

    if (determinant < 0)
      sf_figure_add_mark (figure, SF_SERIES_MARK, SF_STYLE (FOREGROUND, 0, SOLID, TRIANGLE),
                          "saddle", _ ("saddle"), point);
    else if (fabs (trace) < 1e-5 * sqrt (determinant))
      sf_figure_add_mark (figure, SF_SERIES_MARK, SF_STYLE (FOREGROUND, 0, SOLID, RING), "neutral",
                          _ ("neutral"), point);
    else if (trace < 0)
      sf_figure_add_mark (figure, SF_SERIES_MARK, SF_STYLE (FOREGROUND, 0, SOLID, CIRCLE), "stable",
                          _ ("stable"), point);
    else
      sf_figure_add_mark (figure, SF_SERIES_MARK, SF_STYLE (FOREGROUND, 0, SOLID, RING), "unstable",
                          _ ("unstable"), point);
  }
}

static gboolean
draw_field (Field *self, GError **error)
{
  SfRun *run = self->chart.run;
  g_autoptr (SfGrid) across =
      sf_grid_new (self->chart.ranges[0], self->chart.ranges[1], CELLS, CELLS);
  g_autoptr (SfGrid) up = sf_grid_new (self->chart.ranges[0], self->chart.ranges[1], CELLS, CELLS);
  g_autoptr (SfFigure) figure = sf_chart_new_figure (&self->chart);
  SfSeries *arrows =
      sf_figure_add (figure, SF_SERIES_ARROWS, SF_STYLE (MUTED, 1, SOLID, NONE), "field", NULL);
  gsize size = sf_grid_size (across);

  for (gsize i = 0; i < size; i++) {
    SfPoint point = sf_grid_point (across, i), velocity = get_velocity (self, point);

    if (g_cancellable_set_error_if_cancelled (run->cancellable, error))
      return FALSE;
    across->values[i] = velocity.x;
    up->values[i] = velocity.y;
    if (i % (CELLS + 1) % 2 && i / (CELLS + 1) % 2 && sf_point_is_finite (velocity)) {
      sf_series_add (arrows, point.x, point.y);
      sf_series_add (arrows, velocity.x, velocity.y);
    }
    if (sf_run_is_due (run))
      sf_run_publish (run, NULL, (double) i / (double) size);
  }
  if (arrows->points->len == 0 && self->failure)
    return sf_fail_with (error, self->failure);
  if (self->failure)
    sf_run_note (run, _ ("Part of the field is missing. %s"), self->failure->message);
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
  .needs = SF_NEEDS_CONTINUOUS_TIME | SF_NEEDS_PLANE | SF_NEEDS_NO_SAMPLING,
  .run = run_field,
};
