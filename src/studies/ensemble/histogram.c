/* The particles from L(x) at the start and after tskip + δ, over the density where there is one. */
#include "base/names.h"
#include "steppers/density/density-stepper.h"
#include "steppers/density/forward.h"
#include "steppers/ensemble/distribution.h"
#include "steppers/ensemble/ensemble-map.h"
#include "steppers/ensemble/ensemble-stepper.h"
#include "studies/registry.h"
#include "studies/sampling.h"

#define BINS 90
#define CELLS 1200 /* of the density */

/* The range takes in so many standard deviations, which is all but 0.14% of a Gaussian. The pilot
 * finds them to some 2%. */
#define SHOWN_DEVIATIONS 3.2
#define PILOT_PARTICLES 4096

/* From a few particles at the start and at the end of the sweep, so that it holds still while the
 * healing time moves. */
static gboolean
choose_range (SfRun *run, SfPass pass, SfRange *range, GError **error)
{
  SfMoments moments[2];
  double times[2] = { 0 };
  SfSweep sweep;

  *range = run->settings->xrange;
  if (sf_range_is_set (*range))
    return TRUE;
  if (!sf_run_get_sweep (run, &sweep, error))
    return FALSE;
  times[1] = sf_sweep_last (&sweep) + fabs (run->settings->delta);
  pass.times = times;
  if (!sf_ensemble_measure_moments (sf_ensemble_map_get_ensemble (run->map), &pass, PILOT_PARTICLES,
                                    moments, run->cancellable, error))
    return FALSE;

  *range = (SfRange){ INFINITY, -INFINITY };
  for (gsize k = 0; k < G_N_ELEMENTS (moments); k++) {
    double mean = moments[k].mean, radius = SHOWN_DEVIATIONS * moments[k].deviation;

    *range = (SfRange){ fmax (fmin (range->low, mean - radius), run->settings->bounds.low),
                        fmin (fmax (range->high, mean + radius), run->settings->bounds.high) };
  }
  if (!sf_range_is_set (*range))
    *range =
        isfinite (range->low) ? (SfRange){ range->low - 1, range->low + 1 } : (SfRange){ -1, 1 };
  return TRUE;
}

/* Leaves the series empty if the model has no density. */
static void
draw_density (SfRun *run, SfRange range, double duration, SfSeries *series)
{
  g_autoptr (SfDiffusion) diffusion = sf_density_stepper.suits (run->model)
                                          ? sf_diffusion_new (run->model, run->settings, NULL)
                                          : NULL;

  if (!diffusion)
    return;

  g_autofree double *masses = g_new (double, CELLS);
  SfRange wide = sf_forward_evolve_lifting (diffusion, range, duration, CELLS, masses);

  if (!sf_range_is_set (wide))
    return;
  for (guint i = 0; i < CELLS; i += 2)
    sf_series_add (series, wide.low + (i + 0.5) * (wide.high - wide.low) / CELLS,
                   masses[i] * CELLS / (wide.high - wide.low));
}

static SfFigure *
plot (const SfFigure *background, const double *sums, double scale, guint64 particles)
{
  SfFigure *figure = sf_figure_new (background->x.label, _ ("density"));
  SfRange range = figure->x.range = background->x.range;
  g_autofree char *count = sf_describe_particles (particles);
  g_autofree char *label =
      g_strdup_printf (_ ("after <i>t</i><sub>skip</sub> + <i>δ</i>, %s"), count);
  SfSeries *start = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (BLUE, 1.1, DOTTED, NONE),
                                   "lifted", "<i>L</i>(<i>x</i>)");
  SfSeries *bars =
      sf_figure_add (figure, SF_SERIES_BAND, SF_STYLE (BLUE, 0, SOLID, NONE), "bars", NULL);
  SfSeries *end =
      sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (BLUE, 1.3, SOLID, NONE), "healed", label);
  double low = 0, high = 0, first_high = 0;

  for (guint k = 0; k < 2 * BINS; k++) {
    guint bin = k / 2;
    double x = range.low + (range.high - range.low) * (bin + k % 2) / BINS;

    sf_series_add (start, x, scale * sums[bin]);
    sf_series_add (end, x, scale * sums[BINS + bin]);
    sf_series_add (bars, x, 0);
    sf_series_add (bars, x, scale * sums[BINS + bin]);
    low = fmin (low, scale * fmin (sums[bin], sums[BINS + bin]));
    high = fmax (high, scale * sums[BINS + bin]);
    first_high = fmax (first_high, scale * sums[bin]);
  }
  sf_figure_add_all (figure, background);
  for (guint k = 0; k < background->series->len; k++) {
    const SfSeries *density = background->series->pdata[k];

    for (guint i = 0; i < density->points->len; i++)
      high = fmax (high, sf_series_at (density, i).y);
  }
  figure->y.range = (SfRange){ 1.1 * low, 1.1 * fmax (high, fmin (first_high, 2 * high)) };
  figure->is_portrait = TRUE;
  return figure;
}

static gboolean
run_histogram (SfRun *run, GError **error)
{
  const SfModel *model = run->model;
  guint variable = (guint) MAX (sf_quantities_find (&model->states, run->settings->xaxis), 0);
  g_autoptr (SfFormulas) observer = sf_observe_with_weight (model, model->field->inputs[variable]);
  double times[2] = { 0 }, sums[2 * BINS] = { 0 };
  SfRange range;
  SfPass pass = { .x = model->coords.values, .times = times, .n_times = 2, .observer = observer };

  if (!sf_run_get_map (run, error) || !sf_run_get_tskip (run, &times[1], error) ||
      !choose_range (run, pass, &range, error))
    return FALSE;
  times[1] = fmax (times[1] + run->settings->delta, 0);

  SfEnsemble *ensemble = sf_ensemble_map_get_ensemble (run->map);
  g_autofree char *name = sf_name_markup (model->states.names[variable]);
  g_autoptr (SfFigure) background = sf_figure_new (name, "");
  SfHistogram histogram = { .range = range, .bins = BINS, .weights = sums };
  guint64 levels[SF_MAX_LEVELS], done = 0;
  guint count = sf_run_list_levels (run, levels), strata = sf_ensemble_count_strata (ensemble);

  background->x.range = range;
  draw_density (run, range, times[1],
                sf_figure_add (background, SF_SERIES_LINE, SF_STYLE (GREEN, 1.8, DASHED, NONE),
                               "density", _ ("Fokker-Planck density")));
  run->work_expected = run->settings->particles * sf_run_count_steps (run, times[1]);
  for (guint level = 0; level < count; level++) {
    guint64 end = (levels[level] + strata - 1) / strata;

    if (!sf_ensemble_add_to_histogram (ensemble, &pass, done, end, &histogram, run->cancellable,
                                       error))
      return FALSE;
    done = end;
    sf_run_show_level (run, plot (background, sums, BINS / (range.high - range.low) / (double) done,
                                  levels[level]));
  }

  sf_table_add_columns (run->table,
                        (char *[]){ model->states.names[variable], "lifted", "healed", NULL }, "");
  for (guint bin = 0; bin < BINS; bin++) {
    double width = (range.high - range.low) / BINS;

    sf_table_add_uncertain (run->table, range.low + (bin + 0.5) * width, width / BINS);

    /* A count scatters by its square root. */
    for (guint k = bin; k < 2 * BINS; k += BINS)
      sf_table_add_uncertain (run->table, sums[k] / width / (double) done,
                              sqrt (fabs (sums[k])) / width / (double) done);
  }
  return TRUE;
}

const SfStudy sf_histogram_study = {
  .name = "histogram",
  .title = N_ ("Particles"),
  .summary = N_ ("a histogram of the particles, over the density if there is one"),
  .view = N_ ("Healing"),
  .needs = SF_NEEDS_LIFTING,
  .stepper = &sf_ensemble_stepper,
  .extent = SF_EXTENT_RANGES,
  .run = run_histogram,
};
