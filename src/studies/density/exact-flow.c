/* The exact flow of densities in the lifting's coordinates: T(y(t)) = exp(Λt)·T(x). */
#include "core/homotopy.h"
#include "numerics/linear.h"
#include "steppers/density/density-map.h"
#include "steppers/density/density-stepper.h"
#include "studies/registry.h"
#include "studies/slow-flow/chart.h"

#define STARTS 5
#define MAX_POINTS 400

/* Of a step, in widths of the figure and in factors of time. */
#define LONGEST_MOVE 0.03
#define LONGEST_FACTOR 2.0

static double
measure_step (const SfChart *chart, SfPoint from, SfPoint to)
{

  return hypot ((to.x - from.x) / (chart->ranges[0].high - chart->ranges[0].low),
                (to.y - from.y) / (chart->ranges[1].high - chart->ranges[1].low));
}

static void
draw_trajectory (const SfChart *chart, SfNewton *newton, const double *x, SfRange times,
                 SfSeries *series)
{
  SfRun *run = chart->run;
  guint d = newton->map->d;
  g_autoptr (SfJet) start = sf_jet_new (d);
  g_autoptr (SfJet) target = sf_jet_new (d);
  double y[SF_MAX_COORDS], next[SF_MAX_COORDS], t = 0, dt = times.low;

  if (!sf_newton_linearise (newton, 0, x, 1, run->cancellable, NULL))
    return;

  SfNewtonProblem problem = { .target = target,
                              .order = 1,
                              .orientation = newton->orientation,
                              .tolerance =
                                  1e-3 * fmin (chart->ranges[0].high - chart->ranges[0].low,
                                               chart->ranges[1].high - chart->ranges[1].low) };

  sf_jet_assign (start, newton->jet);
  sf_copy (y, x, d);
  sf_series_add_coloured (series, x[chart->axes[0]], x[chart->axes[1]], times.low);
  for (int count = 0; count < MAX_POINTS && t < times.high && dt > 1e-4 * fmax (t, times.low) &&
                      sf_chart_contains (chart, y, 0.1);
       count++) {
    sf_jet_assign (target, start);
    sf_density_map_propagate (run->map, t + dt, target->value);
    sf_copy (next, y, d);

    double move =
        sf_newton_solve (newton, &problem, next, run->cancellable, NULL)
            ? measure_step (chart, sf_chart_project (chart, y), sf_chart_project (chart, next))
            : INFINITY;

    if (move < 2 * LONGEST_MOVE) {
      t += dt;
      sf_copy (y, next, d);
      sf_series_add_coloured (series, y[chart->axes[0]], y[chart->axes[1]], t);
    }
    dt =
        fmin (dt * CLAMP (LONGEST_MOVE / move, 0.3, 2), (LONGEST_FACTOR - 1) * fmax (t, times.low));
  }
  sf_series_add_coloured (series, NAN, NAN, t);
}

/* Where every mode but the mass has died out. */
static void
mark_fixed_point (const SfChart *chart, SfNewton *newton, SfFigure *figure)
{
  SfRun *run = chart->run;
  g_autoptr (SfJet) target = sf_jet_new (run->map->d);
  double y[SF_MAX_COORDS];

  sf_copy (y, run->model->coords.values, run->map->d);
  if (!sf_map_evaluate (newton->map, 0, y, 0, target, run->cancellable, NULL))
    return;
  for (guint i = 0; i < target->d; i++)
    target->value[i] *= sf_density_map_get_modes (run->map)[i] == 0;

  /* Far outside the figure, the search would call for ever wider solutions. */
  sf_density_map_hold_reach (newton->map);
  if (sf_invert_map (newton, 0, target, 1, y, run->cancellable, NULL) &&
      sf_chart_contains (chart, y, 0))
    sf_figure_add_mark (figure, SF_SERIES_MARK, SF_STYLE (FOREGROUND, 0, SOLID, CIRCLE),
                        "fixed_point", _ ("fixed point"), sf_chart_project (chart, y));
  else
    sf_figure_add_key (figure, (SfStyle){ 0 }, "fixed_point", _ ("no fixed point in this view"));
}

/* The last decade in which some trajectory still moves visibly. The slowest mode may take far
 * longer. */
static double
find_last_decade (const SfChart *chart, const SfSeries *curves, double least)
{
  double last = least;

  for (guint i = 1; i < curves->points->len; i++) {
    SfPoint a = sf_series_at (curves, i - 1), b = sf_series_at (curves, i);

    if (measure_step (chart, a, b) > 0.2 * LONGEST_MOVE)
      last = fmax (last, g_array_index (curves->values, double, i));
  }
  return pow (10, ceil (log10 (last)));
}

static gboolean
run_slow_flow (SfRun *run, GError **error)
{
  SfChart chart;

  if (!sf_run_require_gap (run, error) || !sf_chart_init (&chart, run, error))
    return FALSE;

  g_autoptr (SfMap) projected = run->map->klass->project (run->map);
  g_auto (SfNewton) newton = { 0 };
  const double *eigenvalues = sf_density_map_get_solution (run->map)->resolutions[0].modes.real;
  const guint *slow = sf_density_map_get_modes (run->map);
  SfRange times = { pow (10, floor (log10 (-0.05 / eigenvalues[slow[run->map->d - 1]]))),
                    pow (10, ceil (log10 (fmin (-5 / eigenvalues[slow[slow[0] == 0]], 1e30)))) };
  SfFigure *figure = sf_chart_new_figure (&chart);
  SfSeries *curves = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (FOREGROUND, 1.8, SOLID, NONE),
                                    "trajectories", NULL);
  SfSeries *starts = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (MUTED, 0, SOLID, RING),
                                    "starts", _ ("starts"));
  double x[SF_MAX_COORDS];

  sf_newton_init (&newton, projected);
  figure->colour =
      (SfAxis){ .label = g_strdup (_ ("time <i>t</i>")), .range = times, .logarithmic = TRUE };
  for (int k = 0; k < STARTS * STARTS; k++) {
    int column = k % STARTS, row = k / STARTS;
    SfPoint point =
        sf_chart_point (&chart, (column + 0.35 + 0.075 * row) / STARTS, (row + 0.5) / STARTS);

    if (!sf_chart_locate (&chart, point, x))
      continue;
    sf_series_add (starts, point.x, point.y);
    draw_trajectory (&chart, &newton, x, times, curves);
  }
  draw_trajectory (&chart, &newton, run->model->coords.values, times, curves);
  figure->colour.range.high = find_last_decade (&chart, curves, 10 * times.low);
  mark_fixed_point (&chart, &newton, figure);
  sf_chart_finish (&chart, figure);
  return TRUE;
}

const SfStudy sf_slow_flow_study = {
  .name = "slow-flow",
  .title = N_ ("Exact flow"),
  .summary = N_ ("the exact flow of densities in the lifting’s coordinates"),
  .view = N_ ("Slow flow"),
  .ignores_tskip = TRUE,
  .needs = SF_NEEDS_TWO_COORDS,
  .stepper = &sf_density_stepper,
  .run = run_slow_flow,
};
