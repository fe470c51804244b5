/* How the scatter of P between ensembles falls with their size. */
#include "base/names.h"
#include "steppers/ensemble/ensemble-map.h"
#include "steppers/ensemble/ensemble-stepper.h"
#include "studies/registry.h"
#include "studies/sampling.h"

#define MOST_CURVES 6

/* From one row to the next: about two to a decade. */
#define GROWTH 3

/* A restriction whose scatter for one particle is less than this has only rounding, as the mass
 * does, and is not drawn. */
#define LEAST_SCATTER 1e-11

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
    if (!(height > log (LEAST_SCATTER)))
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
       particles == first || (double) particles <= run->settings->particles; particles *= GROWTH) {
    g_autoptr (SfParticleSums) sums = sf_particle_sums_new (ensemble, model, model->coords.values,
                                                            &run->settings->time, 1, 0, ++stream);

    if (!sf_particle_sums_fill (sums, particles, run->cancellable, error))
      return FALSE;
    sf_particle_sums_get (sums, 0, jet);
    sf_table_add_input (run->table, (double) particles / SF_REPLICAS);
    for (guint i = 0; i < jet->d; i++)
      sf_table_add_estimates (run->table,
                              &(double){ sqrt (SF_REPLICAS) * sf_jet_standard_error (jet, i) }, 1);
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
  .needs = SF_NEEDS_LIFTING,
  .stepper = &sf_ensemble_stepper,
  .run = run_spread,
};
