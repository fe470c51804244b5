/* The exact flow of densities in the lifting's coordinates: T(y(t)) = exp(Λt)·T(x). */
#include "steppers/density/exact-flow.h"
#include "steppers/density/density-stepper.h"
#include "studies/registry.h"
#include "studies/slow-flow/chart.h"

/* Along each axis. */
#define STARTS 5

/* A trajectory has come to rest once its steps are this much shorter than they aim to be. */
#define VISIBLE_MOVE (0.2 * SF_EXACT_FLOW_STEP)

static double
measure_step (const SfChart *chart, SfPoint from, SfPoint to)
{
  return hypot ((to.x - from.x) / (chart->ranges[0].high - chart->ranges[0].low),
                (to.y - from.y) / (chart->ranges[1].high - chart->ranges[1].low));
}

typedef struct {
  const SfChart *chart;
  SfSeries *series;
} Curve;

static void
add_point (double t, const double *y, gpointer data)
{
  const Curve *curve = data;
  SfPoint point = sf_chart_project (curve->chart, y);

  sf_series_add_coloured (curve->series, point.x, point.y, t);
}

static void
draw_trajectory (const SfChart *chart, SfNewton *newton, const double *x, SfRange times,
                 SfSeries *series)
{
  SfFlowWindow window = { .axes = { chart->axes[0], chart->axes[1] },
                          .ranges = { chart->ranges[0], chart->ranges[1] } };
  Curve curve = { .chart = chart, .series = series };
  double end =
      sf_exact_flow_follow (newton, x, times, &window, add_point, &curve, chart->run->cancellable);

  if (!isnan (end))
    sf_series_add_coloured (series, NAN, NAN, end);
}

static void
mark_fixed_point (const SfChart *chart, SfNewton *newton, SfFigure *figure)
{
  SfRun *run = chart->run;
  double y[SF_MAX_COORDS];

  sf_copy (y, run->model->coords.values, run->map->d);
  if (sf_exact_flow_find_fixed_point (newton, y, run->cancellable) &&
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

    if (measure_step (chart, a, b) > VISIBLE_MOVE)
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
  SfRange times = sf_exact_flow_get_times (run->map);
  SfFigure *figure = sf_chart_new_figure (&chart);
  SfSeries *curves = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (FOREGROUND, 1.8, SOLID, NONE),
                                    "trajectories", NULL);
  SfSeries *starts = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (MUTED, 0, SOLID, RING),
                                    "starts", _ ("starts"));
  double x[SF_MAX_COORDS];

  sf_newton_init (&newton, projected);
  figure->colour =
      (SfAxis){ .label = g_strdup (_ ("time <i>t</i>")), .range = times, .logarithmic = TRUE };

  /* Each row is shifted a little, so that vertical trajectories do not cover each other. */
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
  .extent = SF_EXTENT_CHART,
  .run = run_slow_flow,
};
