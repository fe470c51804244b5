#include "studies/run.h"

#include "base/names.h"
#include "base/number.h"
#include "base/parallel.h"
#include "steppers/table.h"

/* A quick study shows only its final result, so that nothing flickers. A draft has waited already.
 */
#define FIRST_UPDATE (40 * G_TIME_SPAN_MILLISECOND)
#define UPDATE_INTERVAL (33 * G_TIME_SPAN_MILLISECOND)

/* Up to so many equations, those of the derivatives included, Φ_* comes with its derivatives for
 * all studies. That costs less than finding it a second time for the few that need them. */
#define FEW_EQUATIONS 12

#define AUTOMATIC_SWEEP_STEPS 70
#define SAMPLED_SWEEP_STEPS 18

/* A sampled sweep goes this far beyond the best healing time, so that the rise of the noise shows.
 * If that is unknown, it covers so many δ, and so many steps of the particles at least. */
#define SAMPLED_HORIZON_FACTOR 1.6
#define SAMPLED_HORIZON_DELTAS 5
#define SAMPLED_HORIZON_STEPS 50

void
sf_run_init (SfRun *run, const SfRequest *request)
{
  g_autoptr (SfTable) table = sf_table_new ();

  *run = (SfRun){ .request = request,
                  .model = request->document->model,
                  .settings = &request->settings,
                  .stepper = sf_steppers_choose (request->document->model, &request->settings),
                  .cancellable = request->cancellable,
                  .result = sf_result_new (table),
                  .table = table,
                  .next_update =
                      request->settings.is_draft ? 0 : g_get_monotonic_time () + FIRST_UPDATE };

  /* An average of N samples is off by about 1/√N of their spread. */
  if (sf_run_is_sampled (run))
    table->digits = (int) fmax (log10 (request->settings.particles) / 2 + 1, 2);
}

void
sf_run_clear (SfRun *run)
{
  g_clear_pointer (&run->map, sf_map_free);
  g_clear_pointer (&run->diagnosis, sf_diagnosis_unref);
  g_clear_pointer (&run->exact, sf_exact_unref);
  g_clear_pointer (&run->result, sf_result_unref);
  g_clear_error (&run->flow_failure);
  g_clear_error (&run->partial_failure);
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

double
sf_run_get_progress (const SfRun *run)
{
  double share = run->work_done / run->work_expected;

  if (!(run->work_expected > 0))
    return run->result->progress;

  /* The work is only foreseen roughly, so the last tenth stretches. */
  return share < 0.9 ? share : 1 - 0.1 * exp (-10 * (share - 0.9));
}

static void
on_work (double steps, gpointer data)
{
  SfRun *run = data;

  run->work_done += steps;
  if (sf_run_is_due (run))
    sf_run_publish (run, NULL, sf_run_get_progress (run));
}

void
sf_run_repeat_progress (double steps, gpointer data)
{
  SfRun *run = data;

  if (sf_run_is_due (run))
    sf_run_publish (run, NULL, run->result->progress);
}

SfMapRequest
sf_run_request_map (const SfRun *run, const SfModel *model, const SfSettings *settings)
{
  return (SfMapRequest){ .model = model,
                         .settings = settings,
                         .cache = run->request->cache,
                         .cancellable = run->cancellable,
                         .original = run->model };
}

SfMap *
sf_run_get_map (SfRun *run, GError **error)
{
  SfMapRequest request = sf_run_request_map (run, run->model, run->settings);

  if (!run->map)
    run->map = sf_stepper_new_map (run->stepper, &request, error);
  if (run->map && sf_stepper_has (run->stepper, SF_STEPPER_PROGRESS))
    run->map->klass->watch (run->map, on_work, run);
  return run->map;
}

static const SfStepper *
get_exact_stepper (const SfRun *run)
{
  return run->stepper->reference ? run->stepper->reference : run->stepper;
}

/* What studies share is computed on a map of its own. One that a study has used carries its runs
 * on, which changes the last digits. */
static SfMap *
new_exact_map (SfRun *run, GError **error)
{
  SfMapRequest request = sf_run_request_map (run, run->model, run->settings);
  SfMap *map = sf_stepper_new_map (get_exact_stepper (run), &request, error);

  if (map && run->model->simulator)
    map->klass->watch (map, sf_run_repeat_progress, run);
  return map;
}

static char *
describe_exact_map (const SfRun *run)
{
  const SfStepper *stepper = get_exact_stepper (run);
  g_autofree char *settings = stepper->describe ? stepper->describe (run->settings) : g_strdup ("");

  return g_strdup_printf ("%s %s %s", run->request->document->fingerprint, run->stepper->name,
                          settings);
}

static gpointer
compute_diagnosis (gpointer data, GCancellable *cancellable, GError **error)
{
  SfRun *run = data;
  g_autoptr (GError) failure = NULL;
  g_autoptr (SfMap) map = new_exact_map (run, &failure);

  if (map)
    return sf_diagnosis_new (map, run->model->coords.values, cancellable, error);

  /* A stepper can run a model that its reference cannot. */
  if (run->stepper->reference && !sf_error_is_cancelled (failure))
    return sf_diagnosis_new_unknown (failure);
  sf_fail_with (error, failure);
  return NULL;
}

const SfDiagnosis *
sf_run_get_diagnosis (SfRun *run, GError **error)
{
  if (!run->diagnosis) {
    g_autofree char *description = describe_exact_map (run);
    g_autofree char *key = g_strconcat ("diagnosis ", description, NULL);

    run->diagnosis = sf_cache_get (run->request->cache, key, compute_diagnosis, run,
                                   (GDestroyNotify) sf_diagnosis_unref, run->cancellable, error);
  }
  return run->diagnosis;
}

typedef struct {
  SfRun *run;
  guint order;
  SfExact *exact;
  GError *failure;
} ExactTask;

static gpointer
compute_exact (gpointer data, GCancellable *cancellable, GError **error)
{
  const ExactTask *task = data;
  SfRun *run = task->run;

  if (!run->diagnosis->has_rates && run->diagnosis->problem)
    return sf_exact_new_unknown (run->diagnosis->problem);

  g_autoptr (SfMap) map = new_exact_map (run, error);

  if (!map)
    return NULL;
  map->work_limit = run->exact_work_limit;
  return sf_exact_new (map, run->diagnosis, run->model->coords.values, run->settings->delta,
                       task->order, cancellable, error);
}

static void
fetch_exact (gpointer data)
{
  ExactTask *task = data;
  const SfRun *run = task->run;
  g_autofree char *description = describe_exact_map (run);
  g_autofree char *key =
      g_strdup_printf ("exact %s %a %u", description, run->settings->delta, task->order);

  /* A draft takes the final one if that is known already. */
  if (run->settings->is_draft && !sf_cache_has (run->request->cache, key)) {
    g_autofree char *final = key;

    key = g_strconcat ("draft of ", final, NULL);
  }

  task->exact = sf_cache_get (run->request->cache, key, compute_exact, task,
                              (GDestroyNotify) sf_exact_unref, run->cancellable, &task->failure);
}

/* Its value and the best healing time are the same whether or not a study needs derivatives. */
static SfExact *
find_exact (SfRun *run, GError **error)
{
  guint d = run->model->coords.n, highest = sf_highest_order (d);
  gboolean are_cheap = sf_stepper_has (get_exact_stepper (run), SF_STEPPER_PROJECTION) ||
                       run->model->states.n * sf_block_count (d, highest) <= FEW_EQUATIONS;
  ExactTask value = { .run = run, .order = are_cheap ? highest : 0 };
  ExactTask derivatives = { .run = run, .order = highest };

  /* A simulator's maps report to the run, which only one thread may do at a time. */
  if (!run->needs_exact_derivatives || are_cheap || run->diagnosis->problem)
    fetch_exact (&value);
  else if (run->model->simulator) {
    fetch_exact (&value);
    fetch_exact (&derivatives);
  } else
    sf_parallel_both (fetch_exact, &derivatives, fetch_exact, &value);

  g_autoptr (SfExact) plain = value.exact;
  g_autoptr (GError) failure = value.failure;

  /* A limit that the rates did not promise. */
  if (run->needs_exact_derivatives && !are_cheap && run->diagnosis->problem && plain && plain->phi)
    fetch_exact (&derivatives);

  g_autoptr (SfExact) full = derivatives.exact;
  g_autoptr (GError) other_failure = derivatives.failure;

  if (!failure && !other_failure)
    return full ? sf_exact_add_derivatives (plain, full) : g_steal_pointer (&plain);
  sf_fail_with (error, failure ? failure : other_failure);
  return NULL;
}

const SfExact *
sf_run_get_exact (SfRun *run, GError **error)
{
  if (!run->exact && sf_run_get_diagnosis (run, error))
    run->exact = find_exact (run, error);
  if (run->exact)
    run->result->best_tskip = sf_exact_best_tskip (run->exact, run->settings->perturbation, NULL);
  return run->exact;
}

const SfRates *
sf_run_require_rates (SfRun *run, GError **error)
{
  const SfDiagnosis *diagnosis =
      sf_run_get_map (run, error) ? sf_run_get_diagnosis (run, error) : NULL;

  if (!diagnosis)
    return NULL;
  if (diagnosis->problem)
    sf_fail_with (error, diagnosis->problem);
  else if (!diagnosis->has_rates)
    sf_fail (error, SF_ERROR_NO_CONVERGENCE, _ ("The exact flow cannot be found."));
  else if (isinf (diagnosis->rates.transversal))
    sf_fail (error, SF_ERROR_NO_GAP,
             _ ("The coordinates cover all directions in which the state can move, so the slow "
                "manifold is the whole space."));
  else
    return &diagnosis->rates;
  return NULL;
}

gboolean
sf_run_require_gap (SfRun *run, GError **error)
{
  SfRates rates;

  if (!sf_run_require_rates (run, error) || !sf_run_get_exact (run, error))
    return FALSE;

  /* The rates may have come from the cache, but a map can project only once it has found them. */
  if (!sf_stepper_has (run->stepper, SF_STEPPER_PROJECTION))
    return TRUE;
  return run->map->klass->rates (run->map, run->model->coords.values, &rates, run->cancellable,
                                 error);
}

gboolean
sf_run_require_exact (SfRun *run, GError **error)
{
  if (!sf_run_get_map (run, error) || !sf_run_get_exact (run, error))
    return FALSE;
  if (!run->exact->phi)
    return sf_fail_with (error, run->exact->problem);
  if (sf_stepper_has (run->stepper, SF_STEPPER_PROJECTION))
    return sf_run_require_gap (run, error);
  return TRUE;
}

SfFlow *
sf_run_new_flow (SfRun *run, const double *x, guint order, GError **error)
{
  const SfSettings *settings = run->settings;
  SfMap *map = sf_run_get_map (run, error);

  if (!map || (settings->perturbation > 0 && !sf_run_get_diagnosis (run, error)))
    return NULL;

  SfFlow *flow = sf_flow_new (map, x, settings->delta, order);

  if (settings->follows_paper)
    sf_flow_set_sampled_iteration (flow, SF_PAPER_ITERATION);
  if (settings->perturbation > 0)
    sf_flow_set_perturbation (flow, (SfPerturbation){ .size = settings->perturbation,
                                                      .growth = run->diagnosis->rates.forward,
                                                      .seed = (guint64) settings->seed });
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
  if (sf_run_is_sampled (run))
    sf_table_add_columns (run->table, run->model->coords.names, "_stderr");
}

void
sf_run_add_values (const SfRun *run, const SfJet *phi)
{
  sf_table_add_uncertain_numbers (run->table, phi ? phi->value : NULL, phi ? phi->noise : NULL,
                                  run->model->coords.n);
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

/* A healing time beyond which sampling noise surely wins. */
static double
find_sampled_horizon (const SfRun *run)
{
  const SfSettings *settings = run->settings;
  double start = fmax (0, -settings->delta),
         best = sf_exact_best_tskip (run->exact, 1 / sqrt (settings->particles), NULL);

  if (best > start)
    return start + SAMPLED_HORIZON_FACTOR * (best - start);
  return start + fmax (SAMPLED_HORIZON_DELTAS * fabs (settings->delta),
                       SAMPLED_HORIZON_STEPS * settings->step);
}

gboolean
sf_run_get_sweep (SfRun *run, SfSweep *sweep, GError **error)
{
  *sweep = run->settings->sweep;
  if (sweep->count == 0) {
    const SfExact *exact = sf_run_get_exact (run, error);

    if (!exact)
      return FALSE;

    gboolean is_sampled = sf_run_is_sampled (run);
    double horizon =
        is_sampled ? find_sampled_horizon (run) : sf_exact_horizon (exact, run->settings->delta);
    double step =
        sf_nice_step (horizon / (is_sampled ? SAMPLED_SWEEP_STEPS : AUTOMATIC_SWEEP_STEPS));

    step = run->model->is_discrete ? fmax (step, 1) : step;

    double first = sf_round_to_step (ceil (fmax (0, -run->settings->delta) / step) * step, step);

    /* A round number of steps, unless that would pass the end of the gap. */
    double steps = (horizon - first) / step;

    *sweep =
        (SfSweep){ first, step,
                   1 + (guint) fmax (exact->rates.gap_end > 0 ? ceil (steps) : 5 * ceil (steps / 5),
                                     5) };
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
  if (isfinite (*tskip))
    return TRUE;
  return sf_fail (error, SF_ERROR_NO_CONVERGENCE,
                  _ ("No healing time could be found at which Φ is near the exact flow."));
}
