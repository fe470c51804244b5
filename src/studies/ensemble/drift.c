/* The drift of the slow variable of an SDE, by conditional expectation and by the implicit step. */
#include "base/names.h"
#include "steppers/ensemble/conditional-drift.h"
#include "steppers/ensemble/ensemble-map.h"
#include "steppers/ensemble/ensemble-stepper.h"
#include "studies/registry.h"
#include "studies/sampling.h"

/* Each costs a whole ensemble. Their number is odd, so that one lies in the middle. */
#define POINTS 17

/* Of the curve of a known drift. */
#define SEGMENTS 100

/* The first aux quantity at a lifted point, which a document can use to show a drift that it knows.
 */
static void
add_known (const SfRun *run, SfFigure *figure)
{
  const SfModel *model = run->model;

  if (model->aux.n == 0 || model->components->len > 0 ||
      sf_formulas_use (model->auxiliary, SF_INPUT_NOISE))
    return;

  g_autoptr (SfProgram) lifting = sf_program_new (model->lifting);
  g_autoptr (SfProgram) auxiliary = sf_program_new (model->auxiliary);
  g_autofree double *u = g_new0 (double, auxiliary->n_inputs + model->aux.n);
  g_autofree char *label = sf_name_markup (model->aux.names[0]);
  SfSeries *series = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (GREEN, 2.6, SOLID, NONE),
                                    model->aux.names[0], label);

  for (int i = 0; i <= SEGMENTS; i++) {
    double x = figure->x.range.low + (figure->x.range.high - figure->x.range.low) * i / SEGMENTS;

    sf_program_run (lifting, 0, &x, u);
    sf_program_run (auxiliary, 0, u, u + auxiliary->n_inputs);
    sf_series_add (series, x, u[auxiliary->n_inputs]);
  }
}

static SfFigure *
plot (const SfRun *run, const SfDriftPoint *points, guint64 particles)
{
  g_autofree char *name = sf_name_markup (run->model->restrictions.names[0]);
  g_autofree char *count = sf_describe_particles (particles);
  SfFigure *figure = sf_figure_new (name, _ ("drift"));
  SfSeries *zero =
      sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (MUTED, 0.9, SOLID, NONE), "zero", NULL);

  figure->x.range = (SfRange){ fmin (points[0].x, points[0].healed),
                               fmax (points[POINTS - 1].x, points[POINTS - 1].healed) };
  sf_series_add (zero, figure->x.range.low, 0);
  sf_series_add (zero, figure->x.range.high, 0);
  add_known (run, figure);

  SfSeries *naive =
      sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (RED, 1.4, DASHED, SQUARE), "naive",
                     _ ("naive: (<i>y</i> − <i>x</i>)/<i>δ</i> at <i>x</i>"));
  SfSeries *naive_band = sf_figure_add_band (figure, SF_COLOUR_RED, FALSE);
  SfSeries *drift = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (BLUE, 1.4, SOLID, CIRCLE),
                                   "drift", _ ("conditional expectation"));
  SfSeries *band = sf_figure_add_band (figure, SF_COLOUR_BLUE, TRUE);

  for (int k = 0; k < POINTS; k++) {
    const SfDriftPoint *point = &points[k];

    sf_series_add (naive, point->x, point->naive.value);
    sf_band_add (naive_band, point->x, point->naive.value, point->naive.standard_error);
    sf_series_add (drift, point->healed, point->drift.value);
    sf_band_add (band, point->healed, point->drift.value, point->drift.standard_error);
  }
  sf_figure_add_key (figure, (SfStyle){ 0 }, "particles", count);
  return figure;
}

static gboolean
run_drift (SfRun *run, GError **error)
{
  SfRange range = sf_run_get_extent (run, 0, run->settings->xchart);
  double tskip, delta = run->settings->delta;
  SfDriftPoint points[POINTS] = { 0 };
  guint64 levels[SF_MAX_LEVELS];

  if (!(delta > 0))
    return sf_fail (error, SF_ERROR_INPUT, _ ("A drift needs a positive step δ."));
  if (!sf_run_get_map (run, error) || !sf_run_get_tskip (run, &tskip, error))
    return FALSE;
  run->work_expected = POINTS * run->settings->particles * sf_run_count_steps (run, tskip + delta);

  g_autoptr (SfConditionalDrift) drift = sf_conditional_drift_new (
      sf_ensemble_map_get_ensemble (run->map), run->model, range, POINTS, tskip, delta);
  guint count = sf_run_list_levels (run, levels);

  for (guint level = 0; level < count; level++) {
    if (!sf_conditional_drift_estimate (drift, levels[level], points, run->cancellable, error))
      return FALSE;
    sf_run_show_level (run, plot (run, points, levels[level]));
  }

  sf_table_add_columns (run->table,
                        (char *[]){ run->model->coords.names[0], "healed", "drift", "drift_stderr",
                                    "naive", "naive_stderr", NULL },
                        "");
  for (int k = 0; k < POINTS; k++) {
    const SfDriftPoint *point = &points[k];

    sf_table_add_numbers (run->table, (double[]){ point->x, point->healed }, 2);
    sf_table_add_uncertain (run->table, point->drift.value, point->drift.standard_error);
    sf_table_add_estimates (run->table, &point->drift.standard_error, 1);
    sf_table_add_uncertain (run->table, point->naive.value, point->naive.standard_error);
    sf_table_add_estimates (run->table, &point->naive.standard_error, 1);
  }
  return TRUE;
}

const SfStudy sf_drift_study = {
  .name = "drift",
  .title = N_ ("Reduced drift"),
  .summary = N_ ("the drift of an SDE’s slow variable, by conditional expectation"),
  .view = N_ ("Slow flow"),
  .needs = SF_NEEDS_ONE_COORD | SF_NEEDS_NO_NOISY_EVENTS,
  .stepper = &sf_ensemble_stepper,
  .run = run_drift,
};
