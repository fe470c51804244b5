#include "studies/runs/sampled-flow.h"

#include "base/names.h"
#include "base/number.h"
#include "core/sampling/sampled-rates.h"
#include "studies/sampled-sweep.h"
#include "studies/warnings.h"

#define MOST_LEVELS_DRAWN 4

/* A step so many times as long adds a fifth to the work, and shows a bias of one standard error as
 * a difference that is significant: of so many standard errors of its own. */
#define LONGER_STEP 5
#define SIGNIFICANT 3

static const SfJet *
get_reference (const SfRun *run, const SfSampledSweep *curves)
{
  const SfFlowPoint *point = run->exact->phi ? NULL : sf_sampled_sweep_get_reference (curves);

  return point ? point->phi : run->exact->phi;
}

static void
add_rows (SfRun *run, const SfSampledSweep *curves, gboolean with_errors)
{
  const SfLevel *last = &curves->levels[curves->count - 1];
  const SfJet *reference = with_errors ? get_reference (run, curves) : NULL;
  guint d = run->model->coords.n;

  sf_run_add_flow_columns (run, with_errors);
  for (guint k = 0; k < last->points->len; k++) {
    const SfFlowPoint *point = last->points->pdata[k];
    double errors[] = { NAN, NAN, NAN };

    for (guint j = 0; point && reference && j <= (run->exact->phi && !run->settings->follows_paper);
         j++)
      errors[j] = sf_jet_distance (point->phi, reference, j);
    if (point && reference && point->phi == reference && sf_run_averages_seeds (run))
      errors[0] = NAN;
    sf_table_add_input (run->table, sf_sweep_at (&curves->times, k));
    sf_run_add_values (run, point ? point->phi : NULL);
    for (guint j = 0; with_errors && j < G_N_ELEMENTS (errors); j++)
      sf_table_add_error (run->table, errors[j], point ? point->uncertainty[j] : NAN);
    sf_table_add_text (run->table, sf_error_get_status (last->failures->pdata[k]));
    sf_table_add_estimates (run->table, point ? point->phi->noise : NULL, d);
  }
}

static SfFigure *
new_figure (const SfSampledSweep *curves, const char *label)
{
  SfFigure *figure = sf_figure_new (sf_tskip_label (), label);

  figure->x.range = (SfRange){ curves->times.first, sf_sweep_last (&curves->times) };
  figure->x.setting = "tskip";
  return figure;
}

static SfFigure *
plot_flow (SfRun *run, const SfSampledSweep *curves)
{
  if (!run->request->wants_figure)
    return NULL;

  SfFigure *figure = new_figure (curves, "Φ");
  const SfQuantities *coords = &run->model->coords;

  for (guint i = 0; i < coords->n; i++) {
    g_autofree char *label = sf_name_markup (coords->names[i]);
    SfSeries *line =
        sf_figure_add (figure, SF_SERIES_LINE, sf_style_nth (i), coords->names[i], label);
    SfSeries *band = sf_figure_add_band (figure, line->style.colour, i + 1 == coords->n);

    for (guint k = 0; k < curves->times.count; k++) {
      const SfFlowPoint *point = sf_sampled_sweep_get_best (curves, k);

      sf_series_add (line, sf_sweep_at (&curves->times, k), point ? point->phi->value[i] : NAN);
      sf_band_add (band, sf_sweep_at (&curves->times, k), point ? point->phi->value[i] : NAN,
                   point ? point->phi->noise[i] : NAN);
    }
  }
  return figure;
}

static void
note_reference (SfRun *run, const SfSampledSweep *curves)
{
  const SfFlowPoint *point = run->exact->phi ? NULL : sf_sampled_sweep_get_reference (curves);

  if (run->exact->phi && !run->request->wants_figure)
    sf_run_note (run, _ ("Densities give the exact flow"),
                 _ ("The exact flow is that of the densities. Particles differ from it by a bias "
                    "in proportion to the step, %g."),
                 run->settings->step);
  else if (point && !run->request->wants_figure)
    sf_run_note (run, _ ("No exact flow is known"),
                 _ ("No exact flow is known, so Φ at %g, the largest healing time that can be "
                    "trusted, stands in for it."),
                 point->tskip);
  else if (!point && !run->exact->phi)
    sf_run_warn (
        run, SF_CONCERN (OMISSION, _ ("No exact flow is known")), "%s",
        sf_run_averages_seeds (run)
            ? _ ("No exact flow is known, and too few healing times have a result to stand "
                 "in for it. Use more seeds, or a longer sweep.")
            : _ ("No exact flow is known, and too few healing times have a result to stand "
                 "in for it. Use more particles, or a longer sweep."));
}

static gboolean
run_exact (SfRun *run, const SfSampledSweep *curves, GError **error)
{
  const SfJet *reference = get_reference (run, curves);

  note_reference (run, curves);
  if (!reference)
    return sf_fail (error, SF_ERROR_NO_CONVERGENCE, _ ("The exact flow cannot be found."));
  sf_run_add_flow_columns (run, FALSE);
  sf_table_add_number (run->table, INFINITY);
  sf_run_add_values (run, reference);
  sf_table_add_text (run->table, "ok");
  sf_table_add_estimates (run->table, reference->noise, reference->d);
  return TRUE;
}

/* Standard errors leave out the bias of Euler's steps, which is in proportion to their length. So Φ
 * at a longer step shows it. That of events falls more slowly, and has its own warning. */
static void
note_step_bias (SfRun *run, const SfFlowPoint *point)
{
  SfSettings settings = *run->settings;
  SfMapRequest request = sf_run_request_map (run, run->model, &settings);
  double bias = 0;

  settings.step *= LONGER_STEP;

  g_autoptr (SfMap) map = sf_stepper_new_map (run->stepper, &request, NULL);
  g_autoptr (SfFlow) flow =
      map ? sf_flow_new (map, run->model->coords.values, settings.delta, 0) : NULL;
  g_autoptr (SfFlowPoint) other = sf_flow_point_new (point->phi->d);
  double errors = 0;

  if (!flow || !sf_flow_solve (flow, point->tskip, other, run->cancellable, NULL))
    return;
  for (guint i = 0; i < point->phi->d; i++) {
    double change = fabs (other->phi->value[i] - point->phi->value[i]);
    double estimate = change / (LONGER_STEP - 1), noise = point->phi->noise[i];

    if (change > SIGNIFICANT * hypot (noise, other->phi->noise[i]) && estimate > errors * noise) {
      errors = estimate / fmax (noise, DBL_EPSILON * fabs (point->phi->value[i]));
      bias = estimate;
    }
  }
  if (errors > 1)
    sf_run_warn (run, SF_CONCERN (DOUBT, _ ("Time step causes bias")),
                 _ ("The step %g biases Φ by about %.1g, which is more than its standard error and "
                    "no part of it. The bias falls in proportion to the step."),
                 run->settings->step, bias);
}

gboolean
sf_run_sampled_flow (SfRun *run, GError **error)
{
  gboolean sweeps = run->request->wants_figure || run->settings->over_sweep,
           exact = !sweeps && isinf (run->settings->tskip);
  SfSweep times = { run->settings->tskip, 1, 1 };
  g_auto (SfSampledSweep) curves = { 0 };

  if (exact && !sf_run_get_exact (run, error))
    return FALSE;
  if (exact && run->exact->phi)
    return run_exact (run, &curves, error);
  if ((sweeps || exact) && !sf_run_get_sweep (run, &times, error))
    return FALSE;

  gboolean ok = sf_sampled_sweep_compute (&curves, run, times, 0, plot_flow, error);

  if (exact)
    return ok && run_exact (run, &curves, error);
  if (curves.count > 0 && !sf_error_is_cancelled (*error))
    add_rows (run, &curves, FALSE);
  if (ok && !sweeps && run->stepper->get_fastest_rate && run->model->n_events == 0 &&
      !run->settings->follows_paper)
    note_step_bias (run, sf_sampled_sweep_get_best (&curves, 0));
  return ok;
}

/* The healing time at which the error and the standard error add up to least, with that error. */
static SfPoint
find_best (const SfLevel *level, const SfJet *reference)
{
  SfPoint best = { NAN, NAN };
  double least = INFINITY;

  for (guint k = 0; k < level->points->len; k++) {
    const SfFlowPoint *point = level->points->pdata[k];

    if (!point || point->phi == reference)
      continue;

    double error = sf_jet_distance (point->phi, reference, 0);
    double sum = fmax (error, point->uncertainty[0]) + point->uncertainty[0];

    if (sum < least) {
      least = sum;
      best = (SfPoint){ point->tskip, error };
    }
  }
  return best;
}

/* Returns the best healing time of the level. */
static double
add_level (SfFigure *figure, const SfSampledSweep *curves, guint index, const SfJet *reference)
{
  static const SfStyle styles[MOST_LEVELS_DRAWN] = {
    { SF_COLOUR_FOREGROUND, 1.8, SF_DASH_SOLID, SF_MARKER_CIRCLE },
    { SF_COLOUR_BLUE, 1.3, SF_DASH_DASHED, SF_MARKER_SQUARE },
    { SF_COLOUR_ORANGE, 1.3, SF_DASH_DASH_DOT, SF_MARKER_TRIANGLE },
    { SF_COLOUR_PURPLE, 1.3, SF_DASH_DOTTED, SF_MARKER_CIRCLE }
  };
  const SfLevel *level = &curves->levels[index];
  SfStyle style = styles[curves->count - 1 - index];
  g_autofree char *name = g_strdup_printf ("particles%" G_GUINT64_FORMAT, level->particles);
  g_autofree char *label = sf_describe_particles (level->particles);
  SfSeries *line = sf_figure_add (figure, SF_SERIES_LINE, style, name, label);
  SfSeries *band =
      index + 1 == curves->count ? sf_figure_add_band (figure, SF_COLOUR_MUTED, TRUE) : NULL;
  SfPoint best = find_best (level, reference);

  for (guint k = 0; k < level->points->len; k++) {
    const SfFlowPoint *point = level->points->pdata[k];
    double t = sf_sweep_at (&curves->times, k),
           error =
               point && point->phi != reference ? sf_jet_distance (point->phi, reference, 0) : NAN;

    if (point && point->phi == reference)
      continue;
    sf_series_add (line, t, error);
    if (band)
      sf_band_add (band, t, error, point ? point->uncertainty[0] : NAN);
  }
  if (band)
    band->is_guide = TRUE;
  if (level->points->len < curves->times.count || isnan (best.x))
    return NAN;
  g_free (line->label);
  line->label = g_strdup_printf (_ ("%s: best %g"), label, best.x);
  sf_figure_add_mark (figure, SF_SERIES_MARK,
                      (SfStyle){ style.colour, 0, SF_DASH_SOLID, SF_MARKER_RING }, "best", NULL,
                      best);
  return best.x;
}

static SfFigure *
plot_errors (SfRun *run, const SfSampledSweep *curves)
{
  const SfJet *reference = get_reference (run, curves);

  if (!run->request->wants_figure || !reference)
    return NULL;

  SfFigure *figure = new_figure (curves, _ ("error of Φ"));
  g_autofree char *remark =
      run->exact->phi
          ? g_strdup_printf (_ ("against densities; the step %g adds a bias"), run->settings->step)
          : g_strdup_printf (_ ("against Φ at the healing time %g"),
                             sf_sampled_sweep_get_reference (curves)->tskip);

  figure->y.logarithmic = TRUE;
  for (guint index = curves->count - MIN (curves->count, MOST_LEVELS_DRAWN); index < curves->count;
       index++) {
    double best = add_level (figure, curves, index, reference);

    run->result->best_tskip = isnan (best) ? run->result->best_tskip : best;
  }
  sf_figure_add_key (figure, (SfStyle){ 0 }, "reference", remark);
  return figure;
}

/* In the legend of a figure, or else as a note. `key` takes one text, and `sentence` the rate and
 * its standard error.
 */
static void
add_rate (SfRun *run, SfSampledRate rate, const char *name, const char *key, const char *sentence)
{
  if (isnan (rate.value))
    return;

  g_autofree char *estimate = sf_describe_estimate (rate.value, rate.standard_error);
  g_autofree char *label = g_strdup_printf (key, estimate);

  if (run->result->figure)
    sf_figure_add_key (run->result->figure, (SfStyle){ 0 }, name, label);
  else
    sf_run_note (run, _ ("Estimated from runs"), sentence, rate.value, rate.standard_error);
}

/* What the runs of a simulator show, in place of what equations would tell. */
static void
add_estimates (SfRun *run, const SfSampledSweep *curves)
{
  const SfLevel *last = &curves->levels[curves->count - 1];
  const SfFlowPoint *reference = sf_sampled_sweep_get_reference (curves);

  if (!reference)
    return;

  double best = find_best (last, reference->phi).x;
  SfSampledRate slow = sf_measure_slow_rate (run->map, run->model->coords.values, reference->tskip,
                                             run->settings->delta, run->cancellable);

  run->result->best_tskip = best;
  if (run->request->wants_figure)
    sf_run_set_figure (run, plot_errors (run, curves));
  else if (isfinite (best))
    sf_run_note (run, _ ("Estimated from runs"),
                 _ ("With these seeds the best healing time is %g."), best);
  add_rate (run, sf_fit_healing_rate ((SfFlowPoint **) last->points->pdata, last->points->len),
            "healing_rate", _ ("the error falls at the rate %s"),
            _ ("With longer healing, the error of Φ falls at the rate %.3g ± %.1g."));
  add_rate (run, slow, "slow_rate", _ ("slow rate %s"),
            _ ("Along the slow manifold, distances grow at the rate %.3g ± %.1g."));
}

gboolean
sf_run_sampled_convergence (SfRun *run, GError **error)
{
  g_auto (SfSampledSweep) curves = { 0 };
  SfSweep times;

  if (!sf_run_get_exact (run, error) || !sf_run_get_sweep (run, &times, error))
    return FALSE;

  gboolean ok =
      sf_sampled_sweep_compute (&curves, run, times, run->exact->phi ? 1 : 0, plot_errors, error);

  if (curves.count > 0 && !sf_error_is_cancelled (*error))
    add_rows (run, &curves, TRUE);
  if (ok)
    note_reference (run, &curves);
  if (ok && sf_run_averages_seeds (run))
    add_estimates (run, &curves);
  if (ok && !run->result->figure)
    sf_run_set_figure (run, plot_flow (run, &curves));
  return ok;
}
