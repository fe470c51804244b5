/* For random models: one path, the map with its standard errors, and how those fall with N. */
#include "base/names.h"
#include "studies/column-plot.h"
#include "studies/registry.h"
#include "studies/sampling.h"

#define MOST_CURVES 6

static void
record_path (const SfBlock *block, double *sums, gconstpointer data)
{
  guint width = *(const guint *) data;

  for (guint k = 0; k < width; k++)
    sums[(gsize) block->time * width + k] =
        block->alive[0] > 0 ? sf_lanes_output (block->observed, k)[0] : NAN;
}

/* The state and the aux quantities. One that shows the noise itself has no value between steps. */
static SfFormulas *
observe_path (const SfModel *model)
{
  g_autoptr (SfGraph) graph = sf_graph_copy (model->auxiliary->graph);
  guint n = model->states.n;
  SfFormulas *observer = sf_formulas_new (graph, n + 1, n + model->aux.n);

  for (guint i = 0; i < observer->n_outputs; i++) {
    SfNode node = i < n ? model->field->inputs[i] : model->auxiliary->outputs[i - n];

    observer->outputs[i] = sf_graph_node (graph, node)->uses & SF_USES (SF_INPUT_NOISE)
                               ? sf_graph_constant (graph, NAN)
                               : node;
  }
  memcpy (observer->inputs, model->field->inputs, n * sizeof (SfNode));
  observer->inputs[n] = sf_graph_fresh_input (graph);
  return observer;
}

gboolean
sf_run_sampled_trajectory (SfRun *run, GError **error)
{
  g_autoptr (SfEnsemble) ensemble = sf_ensemble_new (run->model, run->settings, error);
  g_autoptr (GArray) times = sf_run_list_times (run);
  g_autoptr (SfFormulas) observer = observe_path (run->model);
  guint width = observer->n_outputs;
  SfPass pass = { .times = &g_array_index (times, double, 0),
                  .n_times = times->len,
                  .observer = observer,
                  .width = (gsize) times->len * width,
                  .visit = record_path,
                  .data = &width };
  g_autofree double *rows = g_new0 (double, pass.width);

  if (!ensemble)
    return FALSE;

  gboolean ok = sf_ensemble_run (ensemble, &pass, 0, 1, rows, run->cancellable, error);

  sf_table_add_column (run->table, "t");
  sf_table_add_columns (run->table, run->model->states.names, "");
  sf_table_add_columns (run->table, run->model->aux.names, "");
  for (gsize k = 0;
       k < times->len && (ok || g_error_matches (*error, SF_ERROR, SF_ERROR_DIVERGED)) &&
       !isnan (rows[k * width]);
       k++) {
    sf_table_add_number (run->table, pass.times[k]);
    sf_table_add_numbers (run->table, rows + k * width, width);
  }
  sf_run_set_figure (run, sf_plot_columns (run, _ ("time <i>t</i>"), _ ("state"), 1, width));
  return ok;
}

static void
add_key (SfFigure *figure, guint64 particles)
{
  g_autofree char *label = sf_describe_particles (particles);

  sf_figure_add_key (figure, (SfStyle){ 0 }, "particles", label);
}

static SfFigure *
plot_map (const SfRun *run, SfParticleSums *tally, const GArray *times, guint64 particles)
{
  const SfQuantities *restrictions = &run->model->restrictions;
  SfFigure *figure = sf_figure_new (_ ("time <i>t</i>"), "<i>P</i>(<i>t</i>; <i>x</i>)");
  g_autoptr (SfJet) jet = sf_jet_new (restrictions->n);
  guint count = MIN (restrictions->n, MOST_CURVES);
  SfSeries *curves[MOST_CURVES], *bands[MOST_CURVES];

  figure->x.range = (SfRange){ 0, run->settings->time };
  figure->x.setting = "tskip";
  for (guint i = 0; i < count; i++) {
    g_autofree char *label = sf_name_markup (restrictions->names[i]);

    curves[i] =
        sf_figure_add (figure, SF_SERIES_LINE, sf_style_nth (i), restrictions->names[i], label);
    bands[i] = sf_figure_add_band (figure, curves[i]->style.colour, i + 1 == count);
  }
  for (guint k = 0; k < times->len; k++) {
    sf_particle_sums_get (tally, k, jet);
    for (guint i = 0; i < count; i++) {
      sf_series_add (curves[i], g_array_index (times, double, k), jet->value[i]);
      sf_band_add (bands[i], g_array_index (times, double, k), jet->value[i],
                   sf_jet_standard_error (jet, i));
    }
  }
  add_key (figure, particles);
  return figure;
}

gboolean
sf_run_sampled_map (SfRun *run, GError **error)
{
  if (!sf_run_get_map (run, error))
    return FALSE;

  const SfModel *model = run->model;
  g_autoptr (GArray) times = sf_run_list_times (run);
  g_autoptr (SfParticleSums) tally =
      sf_particle_sums_new (sf_ensemble_map_get_ensemble (run->map), model, model->coords.values,
                            &g_array_index (times, double, 0), times->len, 0, 0);
  g_autoptr (SfJet) jet = sf_jet_new (model->coords.n);
  guint64 levels[SF_MAX_LEVELS];
  guint count = sf_run_list_levels (run, levels);

  run->work_expected = run->settings->particles *
                       (sf_run_count_steps (run, run->settings->time) + 2 * run->settings->rows);
  for (guint level = 0; level < count; level++) {
    if (!sf_particle_sums_fill (tally, levels[level], run->cancellable, error))
      return FALSE;
    if (run->request->wants_figure)
      sf_run_show_level (run, plot_map (run, tally, times, levels[level]));
  }

  sf_table_add_column (run->table, "t");
  sf_table_add_columns (run->table, model->restrictions.names, "");
  sf_table_add_columns (run->table, model->restrictions.names, "_stderr");
  for (guint k = 0; k < times->len; k++) {
    sf_particle_sums_get (tally, k, jet);
    if (!sf_all_finite (jet->value, jet->d))
      return sf_fail (error, SF_ERROR_UNDEFINED,
                      _ ("The restriction is not defined for some particles at t = %.4g. Check its "
                         "divisions, roots and logarithms."),
                      g_array_index (times, double, k));
    sf_table_add_number (run->table, g_array_index (times, double, k));
    sf_table_add_numbers (run->table, jet->value, jet->d);
    for (guint i = 0; i < jet->d; i++)
      sf_table_add_number (run->table, sf_jet_standard_error (jet, i));
  }
  return TRUE;
}

static SfFigure *
plot_spread (const SfRun *run)
{
  const SfTable *table = run->table;
  SfFigure *figure = sf_figure_new (_ ("particles <i>N</i>"), _ ("standard deviation of <i>P</i>"));
  guint rows = sf_table_count_rows (table), drawn = 0;
  double last = fmax (run->settings->particles / SF_REPLICAS, 100);

  figure->x.logarithmic = figure->y.logarithmic = TRUE;
  figure->x.range = (SfRange){ 3, 2 * last };
  for (guint column = 1; column < table->columns->len && drawn < MOST_CURVES; column++) {
    double first = sf_table_get (table, 0, 0)->number, height = 0;

    /* The line has the slope of the theory, and the mean height of the points. */
    for (guint row = 0; row < rows; row++)
      height += log (sf_table_get (table, row, column)->number *
                     sqrt (sf_table_get (table, row, 0)->number)) /
                rows;
    if (!(height > log (1e-11)))
      continue;

    g_autofree char *label = sf_name_markup (table->columns->pdata[column]);
    SfSeries *line = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (MUTED, 1, DASHED, NONE),
                                    "theory", drawn == 0 ? "∝ 1/√<i>N</i>" : NULL);
    SfSeries *points = sf_figure_add (
        figure, SF_SERIES_LINE,
        (SfStyle){ sf_style_nth (drawn).colour, 0, SF_DASH_SOLID, SF_MARKER_CIRCLE + drawn % 4 },
        table->columns->pdata[column], label);

    sf_series_add (line, first, exp (height) / sqrt (first));
    sf_series_add (line, last, exp (height) / sqrt (last));
    for (guint row = 0; row < rows; row++)
      sf_series_add (points, sf_table_get (table, row, 0)->number,
                     sf_table_get (table, row, column)->number);
    drawn++;
  }
  return figure;
}

/* Each row is the scatter of the replicas: independent ensembles of that many particles. */
static gboolean
run_spread (SfRun *run, GError **error)
{
  if (!sf_run_get_map (run, error))
    return FALSE;

  const SfModel *model = run->model;
  SfEnsemble *ensemble = sf_ensemble_map_get_ensemble (run->map);
  g_autoptr (SfJet) jet = sf_jet_new (model->coords.n);
  guint64 first = (guint64) SF_LANES * sf_ensemble_count_strata (ensemble);
  guint32 stream = 0;

  sf_table_add_column (run->table, "particles");
  sf_table_add_columns (run->table, model->restrictions.names, "");
  run->work_expected =
      1.2 * run->settings->particles * sf_run_count_steps (run, run->settings->time);
  for (guint64 particles = first;
       particles == first || (double) particles <= run->settings->particles; particles *= 3) {
    g_autoptr (SfParticleSums) tally = sf_particle_sums_new (ensemble, model, model->coords.values,
                                                             &run->settings->time, 1, 0, ++stream);

    if (!sf_particle_sums_fill (tally, particles, run->cancellable, error))
      return FALSE;
    sf_particle_sums_get (tally, 0, jet);
    sf_table_add_number (run->table, (double) particles / SF_REPLICAS);
    for (guint i = 0; i < jet->d; i++)
      sf_table_add_number (run->table, sqrt (SF_REPLICAS) * sf_jet_standard_error (jet, i));
    sf_run_show_level (run, plot_spread (run));
  }
  return TRUE;
}

const SfStudy sf_spread_study = {
  .name = "spread",
  .title = N_ ("Spread against particles"),
  .summary = N_ ("the scatter of P between ensembles, against their size"),
  .view = N_ ("Noise"),
  .ignores_tskip = TRUE,
  .needs = SF_NEEDS_LIFTING | SF_NEEDS_ENSEMBLE,
  .run = run_spread,
};
