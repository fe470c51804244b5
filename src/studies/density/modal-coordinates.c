/* T(x)_k = ∫ψ_k·L(x), the coordinates in which the exact flow is linear: its level curves, over the
 * norm of its inverse Jacobian, which says how much errors grow on their way back to x. */

#include "figure/contour.h"
#include "numerics/linear.h"
#include "steppers/density/density-map.h"
#include "steppers/density/density-stepper.h"
#include "studies/registry.h"
#include "studies/slow-flow/chart.h"

#define CELLS 40
#define LEVELS 11

/* The scale of the shade ends here, since the norm is unbounded near a fold of T. */
#define TOP_PERCENTILE 97

static GArray *
sort_values (const SfGrid *grid)
{
  GArray *values = g_array_new (FALSE, FALSE, sizeof (double));

  for (gsize i = 0; i < sf_grid_size (grid); i++)
    if (isfinite (grid->values[i]))
      g_array_append_val (values, grid->values[i]);
  g_array_sort (values, sf_compare_doubles);
  return values;
}

/* At levels that share the figure out evenly, and at zero, where that mode is at rest. */
static void
draw_levels (const SfGrid *grid, guint mode, SfStyle style, SfFigure *figure)
{
  g_autoptr (GArray) values = sort_values (grid);
  g_autofree char *name = g_strdup_printf ("level%u", mode + 1);
  g_autofree char *zero_name = g_strdup_printf ("zero%u", mode + 1);
  g_autofree char *label = g_strdup_printf (_ ("<i>T</i><sub>%u</sub> constant"), mode + 1);
  g_autofree char *zero_label = g_strdup_printf ("<i>T</i><sub>%u</sub> = 0", mode + 1);
  SfSeries *series = sf_figure_add (figure, SF_SERIES_LINE, style, name, label);

  for (guint k = 0; k < LEVELS && values->len > 0; k++)
    sf_grid_trace (grid, g_array_index (values, double, (2 * k + 1) * values->len / (2 * LEVELS)),
                   NULL, NULL, series);
  style.width = 2.8;
  sf_grid_trace (grid, 0, NULL, NULL,
                 sf_figure_add (figure, SF_SERIES_LINE, style, zero_name, zero_label));
}

static void
draw_shade (const SfGrid *grid, SfFigure *figure)
{
  g_autoptr (GArray) values = sort_values (grid);
  SfSeries *shade = sf_figure_add (figure, SF_SERIES_SHADE, SF_STYLE (FOREGROUND, 0, SOLID, NONE),
                                   "inverse_norm", NULL);

  if (values->len == 0)
    return;

  double low = pow (10, floor (log10 (g_array_index (values, double, 0)))),
         high = pow (
             10, ceil (log10 (g_array_index (values, double, values->len *TOP_PERCENTILE / 100))));

  figure->colour = (SfAxis){ .label = g_strdup ("‖∂<i>T</i><sup> −1</sup>‖"),
                             .range = { low, fmax (high, 10 * low) },
                             .logarithmic = TRUE };
  shade->columns = grid->columns + 1;
  for (gsize i = 0; i < sf_grid_size (grid); i++)
    sf_series_add_coloured (shade, sf_grid_point (grid, i).x, sf_grid_point (grid, i).y,
                            grid->values[i]);
}

static gboolean
run_modal_coordinates (SfRun *run, GError **error)
{
  SfChart chart;

  if (!sf_run_require_gap (run, error) || !sf_chart_init (&chart, run, error))
    return FALSE;

  guint d = run->map->d;
  g_autoptr (SfMap) projected = run->map->klass->project (run->map);
  g_autoptr (SfJet) jet = sf_jet_new (d);
  g_autoptr (SfGrid) slower = sf_grid_new (chart.ranges[0], chart.ranges[1], CELLS, CELLS);
  g_autoptr (SfGrid) faster = sf_grid_new (chart.ranges[0], chart.ranges[1], CELLS, CELLS);
  g_autoptr (SfGrid) norms = sf_grid_new (chart.ranges[0], chart.ranges[1], CELLS, CELLS);
  SfFigure *figure = sf_chart_new_figure (&chart);
  const guint *modes = sf_density_map_get_modes (run->map);
  double x[SF_MAX_COORDS];

  for (gsize i = 0; i < sf_grid_size (norms); i++)
    if (sf_chart_locate (&chart, sf_grid_point (norms, i), x) &&
        sf_map_evaluate (projected, 0, x, 1, jet, run->cancellable, NULL)) {
      slower->values[i] = jet->value[d - 2];
      faster->values[i] = jet->value[d - 1];
      norms->values[i] = 1 / sf_least_singular_value (jet->first, d);
    }
  draw_shade (norms, figure);
  draw_levels (slower, modes[d - 2], SF_STYLE (FOREGROUND, 1, SOLID, NONE), figure);
  draw_levels (faster, modes[d - 1], SF_STYLE (PURPLE, 1.1, DASHED, NONE), figure);
  sf_chart_finish (&chart, figure);
  return TRUE;
}

const SfStudy sf_modal_coordinates_study = {
  .name = "modal-coordinates",
  .title = N_ ("Modal coordinates"),
  .summary = N_ ("the level curves of T, over the norm of its inverse Jacobian"),
  .view = N_ ("Slow flow"),
  .ignores_tskip = TRUE,
  .needs = SF_NEEDS_TWO_COORDS,
  .stepper = &sf_density_stepper,
  .extent = SF_EXTENT_CHART,
  .run = run_modal_coordinates,
};
