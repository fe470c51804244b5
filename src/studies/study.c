#include "studies/study.h"

#include "base/names.h"
#include "base/number.h"
#include "steppers/stepper.h"
#include "studies/sampling.h"

/* A quick study shows only its final result, so that nothing flickers. */
#define FIRST_UPDATE (40 * G_TIME_SPAN_MILLISECOND)
#define UPDATE_INTERVAL (33 * G_TIME_SPAN_MILLISECOND)

#define AUTOMATIC_SWEEP_STEPS 70
#define SAMPLED_SWEEP_STEPS 18

gboolean
sf_study_suits (const SfStudy *study, const SfDocument *document, GError **error)
{
  const SfModel *model = document->model;
  SfStepperKind kind = sf_stepper_kind (model, &document->settings);
  const struct {
    SfNeeds need;
    gboolean met;
    const char *message;
  } checks[] = {
    { SF_NEEDS_LIFTING, model->coords.n > 0,
      N_ ("This needs a lifting and a restriction, and the document has none. Add the sections "
          "[lifting] and [restriction].") },
    { SF_NEEDS_ODE, !model->is_random,
      N_ ("This study is for models without noise or a random lifting.") },
    { SF_NEEDS_DENSITY, kind == SF_STEPPER_DENSITY,
      N_ ("This study needs densities: a model with one state variable and a “wiener”, and the "
          "stepper fokker-planck.") },
    { SF_NEEDS_ENSEMBLE, kind == SF_STEPPER_ENSEMBLE,
      N_ ("This study needs particles: a model with noise or a random lifting, and the stepper "
          "ensemble.") },
    { SF_NEEDS_NO_ENSEMBLE, kind != SF_STEPPER_ENSEMBLE,
      N_ ("This study needs a stepper without sampling errors: ode or fokker-planck.") },
    { SF_NEEDS_FEW_COORDS, model->coords.n <= model->states.n,
      N_ ("This study needs no more coordinates than there are state variables.") },
    { SF_NEEDS_TWO_STATES, model->states.n >= 2,
      N_ ("A phase portrait needs two state variables, and this model has one.") },
    { SF_NEEDS_THREE_STATES, model->states.n >= 3,
      N_ ("A portrait in space needs three state variables.") },
    { SF_NEEDS_MANY_STATES, model->states.n >= SF_MANY_STATES,
      N_ ("This study is for models with a dozen state variables or more.") },
    { SF_NEEDS_PARAMETER, model->parameters.n > 0,
      N_ ("This study varies a parameter, and the model has none. Declare one with “par”.") },
    { SF_NEEDS_PLANE, model->coords.n == 2,
      N_ ("This study needs a lifting with two coordinates.") },
    { SF_NEEDS_FLOW, !model->is_discrete,
      N_ ("This study is for differential equations, and the model is a discrete map.") },
    { SF_NEEDS_ONE_COORD, model->coords.n == 1,
      N_ ("This study needs a lifting with one coordinate.") },
    { SF_NEEDS_TWO_COORDS, model->coords.n >= 2,
      N_ ("This study needs a lifting with two coordinates or more.") },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (checks); i++)
    if (study->needs & checks[i].need && !checks[i].met)
      return sf_fail (error, SF_ERROR_INPUT, "%s", _ (checks[i].message));
  return TRUE;
}

static SfResult *
run_once (const SfStudy *study, const SfRequest *request)
{
  g_autoptr (SfTable) table = sf_table_new ();
  SfResult *result = sf_result_new (table);
  SfRun run = { .request = request,
                .model = request->document->model,
                .settings = &request->settings,
                .cancellable = request->cancellable,
                .result = result,
                .table = table,
                .next_update = g_get_monotonic_time () + FIRST_UPDATE };

  gboolean is_sampled =
      study->run_sampled && sf_stepper_kind (run.model, run.settings) == SF_STEPPER_ENSEMBLE;

  gboolean is_by_method = study->run_by_method && run.settings->method != SF_METHOD_IMPLICIT;

  if (sf_study_suits (study, request->document, &result->error) &&
      (is_by_method ? study->run_by_method
       : is_sampled ? study->run_sampled
                    : study->run) (&run, &result->error))
    g_cancellable_set_error_if_cancelled (request->cancellable, &result->error);
  if (run.map && run.model->is_discrete && run.settings->delta != floor (run.settings->delta))
    sf_run_note (
        &run,
        _ ("A map takes whole steps, and δ is not one. States between steps are interpolated."));
  if (run.map && run.map->samples)
    sf_run_note_divergence (&run, sf_ensemble_map_get_ensemble (run.map));
  g_clear_pointer (&run.map, sf_map_free);
  g_clear_pointer (&run.exact, sf_exact_unref);
  return result;
}

SfResult *
sf_study_run (const SfStudy *study, const SfRequest *request)
{
  SfRequest quiet = *request;

  if (request->wants_draft &&
      sf_stepper_needs_draft (request->document, &request->settings, request->cache)) {
    quiet.on_progress = NULL;
    quiet.settings.is_draft = TRUE;

    g_autoptr (SfResult) draft = run_once (study, &quiet);

    quiet.settings.is_draft = FALSE;
    draft->is_draft = TRUE;
    draft->progress = 0.3;

    /* What a draft cannot resolve, the final result may well. */
    g_ptr_array_set_size (draft->notes, 0);
    if (!draft->error)
      request->on_progress (draft, request->data);
  }

  SfResult *result = run_once (study, &quiet);

  result->complete = TRUE;
  result->is_draft = FALSE;
  result->progress = 1;
  return result;
}

gboolean
sf_run_is_due (const SfRun *run)
{
  return run->request->on_progress && g_get_monotonic_time () >= run->next_update;
}

void
sf_run_set_figure (SfRun *run, SfFigure *figure)
{
  if (!figure)
    return;
  g_clear_pointer (&run->result->figure, sf_figure_unref);
  run->result->figure = figure;
}

void
sf_run_publish (SfRun *run, SfFigure *figure, double progress)
{
  sf_run_set_figure (run, figure);
  run->result->progress = progress;
  if (!run->request->on_progress)
    return;

  g_autoptr (SfResult) snapshot = sf_result_snapshot (run->result);

  run->request->on_progress (snapshot, run->request->data);
  run->next_update = g_get_monotonic_time () + UPDATE_INTERVAL;
}

void
sf_run_note (SfRun *run, const char *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autofree char *note = g_strdup_vprintf (format, args);
  va_end (args);
  if (!g_ptr_array_find_with_equal_func (run->result->notes, note, g_str_equal, NULL))
    g_ptr_array_add (run->result->notes, g_steal_pointer (&note));
}

SfMap *
sf_run_get_map (SfRun *run, GError **error)
{
  if (!run->map)
    run->map = sf_stepper_new (run->request->document, run->settings, run->request->cache,
                               run->cancellable, error);
  if (run->map && run->map->samples)
    sf_run_watch (run, sf_ensemble_map_get_ensemble (run->map));
  return run->map;
}

static gpointer
compute_exact (gpointer data, GCancellable *cancellable, GError **error)
{
  SfRun *run = data;
  const SfModel *model = run->model;
  SfSettings settings = *run->settings;
  g_autoptr (GError) failure = NULL;
  g_autoptr (SfMap) density = NULL;

  /* Particles are measured against densities, where there are any. */
  if (sf_stepper_kind (model, &settings) == SF_STEPPER_ENSEMBLE) {
    settings.stepper = SF_STEPPER_DENSITY;
    if (!(density = sf_stepper_new (run->request->document, &settings, run->request->cache,
                                    cancellable, &failure)))
      return g_cancellable_set_error_if_cancelled (cancellable, error)
                 ? NULL
                 : sf_exact_new_unknown (failure);
  }

  SfMap *map = density ? density : sf_run_get_map (run, error);

  return map ? sf_exact_new (map, model->coords.values, settings.delta, SF_MAX_ORDER, cancellable,
                             error)
             : NULL;
}

const SfExact *
sf_run_get_exact (SfRun *run, GError **error)
{
  if (!run->exact) {
    g_autofree char *stepper = sf_stepper_describe (run->settings);
    g_autofree char *key = g_strdup_printf (
        "exact %s %d %s %a", run->request->document->fingerprint,
        sf_stepper_kind (run->model, run->settings), stepper, run->settings->delta);

    run->exact = sf_cache_get (run->request->cache, key, compute_exact, run,
                               (GDestroyNotify) sf_exact_unref, run->cancellable, error);
  }
  if (run->exact)
    run->result->best_tskip = sf_exact_best_tskip (run->exact, run->settings->perturbation, NULL);
  return run->exact;
}

gboolean
sf_run_require_gap (SfRun *run, GError **error)
{
  SfRates rates;

  if (!sf_run_get_map (run, error) || !sf_run_get_exact (run, error))
    return FALSE;
  if (!sf_exact_has_gap (run->exact))
    return run->exact->problem ? sf_fail_with (error, run->exact->problem)
                               : sf_fail (error, SF_ERROR_NO_GAP,
                                          _ ("There are as many coordinates as state variables, so "
                                             "the slow manifold is the whole space."));

  /* Φ_* may have come from the cache, but a map can project only once it has found its rates. */
  return !run->map->klass->project || run->map->klass->rates (run->map, run->model->coords.values,
                                                              &rates, run->cancellable, error);
}

gboolean
sf_run_require_exact (SfRun *run, GError **error)
{
  if (!sf_run_get_map (run, error) || !sf_run_get_exact (run, error))
    return FALSE;
  return run->exact->phi ? !run->map->klass->project || sf_run_require_gap (run, error)
                         : sf_fail_with (error, run->exact->problem);
}

SfFlow *
sf_run_new_flow (SfRun *run, const double *x, guint order, GError **error)
{
  const SfSettings *settings = run->settings;
  SfMap *map = sf_run_get_map (run, error);

  if (!map || (settings->perturbation > 0 && !sf_run_get_exact (run, error)))
    return NULL;

  SfFlow *flow = sf_flow_new (map, x, settings->delta, order);

  if (settings->follows_paper)
    sf_flow_set_sampling (flow, (SfSampling){ 0, SF_PAPER_DAMPING, SF_PAPER_TOLERANCE });
  if (settings->perturbation > 0)
    sf_flow_set_perturbation (flow,
                              (SfPerturbation){ settings->perturbation, run->exact->rates.forward,
                                                (guint64) settings->seed });
  return flow;
}

void
sf_run_add_flow_columns (const SfRun *run, gboolean with_errors)
{
  sf_table_add_column (run->table, "tskip");
  sf_table_add_columns (run->table, run->model->coords.names, "");
  for (int j = 0; with_errors && j <= SF_MAX_ORDER; j++)
    sf_table_add_column (run->table, "error%d", j);
  sf_table_add_column (run->table, "status");
  if (sf_stepper_kind (run->model, run->settings) == SF_STEPPER_ENSEMBLE)
    sf_table_add_columns (run->table, run->model->coords.names, "_stderr");
}

SfRange
sf_run_get_extent (const SfRun *run, guint coordinate, SfRange given)
{
  const SfQuantities *coords = &run->model->coords;

  return sf_range_is_set (given)
             ? given
             : sf_document_get_slider (run->request->document, coords->names[coordinate],
                                       coords->values[coordinate])
                   .range;
}

gboolean
sf_run_get_parameter (const SfRun *run, guint *index, SfSliderRange *range, GError **error)
{
  const SfQuantities *parameters = &run->model->parameters;
  const char *name = run->settings->parameter;
  int found = *name ? sf_quantities_find (parameters, name) : 0;

  if (found < 0) {
    sf_fail (error, SF_ERROR_INPUT, _ ("“%s” is not a parameter."), name);
    return sf_suggest_among (name, parameters->names, error);
  }
  *index = (guint) found;
  *range = sf_document_get_slider (run->request->document, parameters->names[found],
                                   parameters->values[found]);
  if (sf_range_is_set (run->settings->range))
    range->range = run->settings->range;
  range->logarithmic = range->range.low > 0 && range->range.high >= 10 * range->range.low;
  return TRUE;
}

gboolean
sf_run_get_sweep (SfRun *run, SfSweep *sweep, GError **error)
{
  *sweep = run->settings->sweep;
  if (sweep->count == 0) {
    const SfExact *exact = sf_run_get_exact (run, error);

    if (!exact)
      return FALSE;

    gboolean is_sampled = sf_stepper_kind (run->model, run->settings) == SF_STEPPER_ENSEMBLE;
    double horizon =
        is_sampled ? sf_run_sampled_horizon (run) : sf_exact_horizon (exact, run->settings->delta);
    double step =
        sf_nice_step (horizon / (is_sampled ? SAMPLED_SWEEP_STEPS : AUTOMATIC_SWEEP_STEPS));

    step = run->model->is_discrete ? fmax (step, 1) : step;

    double first = sf_round_to_step (ceil (fmax (0, -run->settings->delta) / step) * step, step);

    *sweep =
        (SfSweep){ first, step, 1 + (guint) fmax (5 * ceil ((horizon - first) / step / 5), 5) };
  }
  run->result->sweep = *sweep;
  return TRUE;
}

GArray *
sf_run_list_times (const SfRun *run)
{
  GArray *times = g_array_new (FALSE, FALSE, sizeof (double));
  guint steps = run->settings->time > 0 ? (guint) run->settings->rows : 0;
  SfSweep sweep = { 0, run->settings->time / run->settings->rows, steps + 1 };

  for (guint k = 0; k <= steps; k++)
    g_array_append_vals (
        times, &(double){ k == steps ? run->settings->time : sf_sweep_at (&sweep, k) }, 1);
  return times;
}

gboolean
sf_run_get_tskip (SfRun *run, double *tskip, GError **error)
{
  *tskip = run->settings->tskip;
  if (isfinite (*tskip))
    return TRUE;

  const SfExact *exact = sf_run_get_exact (run, error);

  if (!exact)
    return FALSE;
  *tskip = run->result->best_tskip;
  if (!exact->phi)
    return sf_fail_with (error, exact->problem);
  return isfinite (*tskip) ||
         sf_fail (error, SF_ERROR_NO_CONVERGENCE,
                  _ ("No healing time could be found at which Φ is near the exact flow."));
}
