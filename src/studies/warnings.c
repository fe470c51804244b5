#include "studies/warnings.h"

/* A shorter δ is sought in so many steps of this factor. Each costs about as much as the failure.
 */
#define SHORTER_DELTAS 3
#define DELTA_FACTOR 3

static const SfRemedy propose = { .kind = SF_REMEDY_PROPOSAL };

G_GNUC_PRINTF (3, 0)
static void
add_note (SfRun *run, SfConcern concern, const char *format, va_list args)
{
  g_autofree char *text = g_strdup_vprintf (format, args);

  sf_result_add_note (run->result, concern, text);
}

void
sf_run_note (SfRun *run, const char *headline, const char *format, ...)
{
  va_list args;

  va_start (args, format);
  add_note (run, (SfConcern){ .rank = SF_RANK_REMARK, .headline = headline }, format, args);
  va_end (args);
}

void
sf_run_warn (SfRun *run, SfConcern concern, const char *format, ...)
{
  va_list args;

  va_start (args, format);
  add_note (run, concern, format, args);
  va_end (args);
}

/* NULL for bad input, whose message says it best. */
static const char *
get_headline (const GError *error)
{
  static const char *const headlines[] = {
    [SF_ERROR_BLOW_UP] = N_ ("A run blows up"),
    [SF_ERROR_UNDEFINED] = N_ ("A formula is undefined"),
    [SF_ERROR_TOO_MANY_STEPS] = N_ ("Too many steps"),
    [SF_ERROR_LIFTING] = N_ ("Unsuitable lifting"),
    [SF_ERROR_RESTRICTION] = N_ ("Unsuitable restriction"),
    [SF_ERROR_SINGULAR] = N_ ("No unique solution"),
    [SF_ERROR_NO_GAP] = N_ ("No spectral gap"),
    [SF_ERROR_NO_CONVERGENCE] = N_ ("No solution found"),
    [SF_ERROR_PRECISION] = N_ ("Precision is lost"),
    [SF_ERROR_NEGATIVE_TIME] = N_ ("δ reaches back too far"),
    [SF_ERROR_NO_DENSITY] = N_ ("No stationary density"),
    [SF_ERROR_TOO_WIDE] = N_ ("Lifting too wide"),
    [SF_ERROR_DIVERGED] = N_ ("Particles are lost"),
    [SF_ERROR_SIMULATOR] = N_ ("The simulator has failed"),
    [SF_ERROR_CONSENT] = N_ ("The simulator is not running"),
    [SF_ERROR_EVENT] = N_ ("An event cannot be resolved"),
  };

  if (error->domain != SF_ERROR || error->code >= (int) G_N_ELEMENTS (headlines) ||
      !headlines[error->code])
    return NULL;
  return _ (headlines[error->code]);
}

/* Whether it tells that a solver has failed, and not why. */
static gboolean
is_unexplained (const GError *failure)
{
  return g_error_matches (failure, SF_ERROR, SF_ERROR_NO_CONVERGENCE) ||
         g_error_matches (failure, SF_ERROR, SF_ERROR_SINGULAR);
}

SfConcern
sf_describe_failure (const SfRun *run, const GError *failure, SfRank rank)
{
  if (rank == SF_RANK_OMISSION && is_unexplained (failure))
    return SF_CONCERN (OMISSION, _ ("Some points have no solution"));
  if (run->model->simulator && g_error_matches (failure, SF_ERROR, SF_ERROR_UNDEFINED))
    return (SfConcern){ .rank = rank, .headline = _ ("A run has no result") };
  return (SfConcern){ .rank = rank, .headline = get_headline (failure) };
}

void
sf_run_note_failure (SfRun *run, const GError *failure, const char *format, ...)
{
  va_list args;

  va_start (args, format);
  add_note (run, sf_describe_failure (run, failure, SF_RANK_OMISSION), format, args);
  va_end (args);
  if (!run->partial_failure)
    run->partial_failure = g_error_copy (failure);
}

void
sf_run_note_missing_flow (SfRun *run, const GError *failure)
{
  sf_result_add_note (run->result, sf_describe_failure (run, failure, SF_RANK_FAILURE),
                      failure->message);
  if (!run->flow_failure)
    run->flow_failure = g_error_copy (failure);
}

SfRemedy
sf_run_suggest (const SfRun *run, const char *key, const char *value)
{
  SfSettings settings = *run->settings;
  SfRemedy remedy = { .kind = SF_REMEDY_SETTING, .key = key };

  if (!sf_settings_set (&settings, key, value, NULL) || sf_settings_find_conflict (&settings))
    return (SfRemedy){ .kind = SF_REMEDY_NONE };
  g_strlcpy (remedy.value.text, value, sizeof remedy.value.text);
  return remedy;
}

SfRemedy
sf_run_suggest_bounds (const SfRun *run)
{
  SfRange bounds;

  if (!run->stepper->find_bounds || !run->stepper->find_bounds (run->model, run->settings, &bounds))
    return (SfRemedy){ .kind = SF_REMEDY_NONE };

  g_autofree char *value = g_strconcat (sf_number_exact (bounds.low).text, ":",
                                        sf_number_exact (bounds.high).text, NULL);

  return sf_run_suggest (run, "bounds", value);
}

SfRemedy
sf_run_suggest_start (const SfRun *run, const SfRates *rates)
{
  if (rates->geometry != SF_GEOMETRY_DRIVEN || !isfinite (rates->forcing_end))
    return (SfRemedy){ .kind = SF_REMEDY_NONE };
  return sf_run_suggest (run, "start", sf_number_exact (sf_rates_find_start (rates)).text);
}

/* Whether these settings give a Φ_*, and a Φ at their healing time too if that is asked for. */
static gboolean
has_flow (const SfRun *run, const SfSettings *settings, gboolean uses_tskip)
{
  SfRequest request = *run->request;
  g_auto (SfRun) trial = { 0 };
  double tskip;

  request.settings = *settings;
  request.on_progress = NULL;
  sf_run_init (&trial, &request);
  if (uses_tskip) {
    g_autoptr (SfFlow) flow = sf_run_new_flow (&trial, run->model->coords.values, 0, NULL);
    g_autoptr (SfFlowPoint) point = sf_flow_point_new (run->model->coords.n);

    if (!flow || !sf_run_get_tskip (&trial, &tskip, NULL) ||
        !sf_flow_solve (flow, tskip, point, run->cancellable, NULL))
      return FALSE;
  }
  return sf_run_get_exact (&trial, NULL) && trial.exact->phi;
}

/* Makes a change the remedy of the concern, if it gives the flow. */
static gboolean
try_setting (const SfRun *run, const char *key, double value, gboolean uses_tskip,
             SfConcern *concern)
{
  SfRemedy remedy = sf_run_suggest (run, key, sf_number_exact (value).text);
  SfSettings settings = *run->settings;

  if (remedy.kind == SF_REMEDY_NONE || !sf_settings_set (&settings, key, remedy.value.text, NULL) ||
      !has_flow (run, &settings, uses_tskip))
    return FALSE;
  concern->remedy = remedy;
  return TRUE;
}

static gboolean
try_shorter_deltas (SfRun *run, gboolean uses_tskip, SfConcern *concern)
{
  double delta = run->settings->delta;

  for (int k = 0; k < SHORTER_DELTAS && delta != 0; k++) {
    delta = sf_round_to_digits (delta / DELTA_FACTOR, 1);
    if (run->model->is_discrete && delta != floor (delta))
      break;
    if (try_setting (run, "delta", delta, uses_tskip, concern))
      return TRUE;
  }
  return FALSE;
}

/* The setting whose change brings Φ back is what has caused its failure. If there is none, the
 * lifting has. Trying settings out would take too long with samples. */
static SfConcern
examine_failure (SfRun *run, const GError *failure, gboolean uses_tskip)
{
  SfConcern concern = sf_describe_failure (run, failure, SF_RANK_FAILURE);

  if (sf_run_is_sampled (run) || !sf_run_get_exact (run, NULL))
    return concern;
  if (run->exact->phi) {
    double best = run->result->best_tskip;

    /* The study may have failed for a reason of its own. */
    if (uses_tskip && !has_flow (run, run->settings, TRUE) &&
        try_setting (run, "tskip", best, TRUE, &concern))
      concern.headline =
          best < run->settings->tskip ? _ ("Healing too long") : _ ("Healing too short");
  } else if (try_shorter_deltas (run, uses_tskip, &concern))
    concern.headline = _ ("Step δ too long");
  else {
    concern.remedy = propose;
    if (is_unexplained (failure))
      concern.headline = uses_tskip ? _ ("No Φ is found") : _ ("Φ does not settle");
  }
  return concern;
}

/* Whether it is a way in which Φ fails where the theorem does not apply. */
static gboolean
may_be_consequence (const GError *failure)
{
  static const SfErrorCode codes[] = {
    SF_ERROR_LIFTING, SF_ERROR_RESTRICTION,    SF_ERROR_SINGULAR,
    SF_ERROR_NO_GAP,  SF_ERROR_NO_CONVERGENCE, SF_ERROR_PRECISION
  };

  for (gsize k = 0; k < G_N_ELEMENTS (codes); k++)
    if (g_error_matches (failure, SF_ERROR, (int) codes[k]))
      return TRUE;
  return FALSE;
}

/* Adds what the rates at x tell against the theorem, unless Φ has a limit all the same. */
static gboolean
add_root_cause (SfRun *run)
{
  const SfDiagnosis *diagnosis = sf_run_get_diagnosis (run, NULL);

  if (!diagnosis || !diagnosis->has_rates || !diagnosis->problem || (run->exact && run->exact->phi))
    return FALSE;

  SfConcern concern = sf_describe_failure (run, diagnosis->problem, SF_RANK_CAUSE);

  concern.remedy = propose;
  if (diagnosis->rates.geometry == SF_GEOMETRY_DRIVEN) {
    concern.headline = _ ("Model depends on t");
    concern.remedy = sf_run_suggest_start (run, &diagnosis->rates);
  }
  sf_result_add_warning (run->result, concern, diagnosis->problem->message);
  return TRUE;
}

static SfConcern
describe_error (const SfRun *run, const SfStudy *study, const GError *error)
{
  SfConcern concern =
      sf_describe_failure (run, error, get_headline (error) ? SF_RANK_FAILURE : SF_RANK_CAUSE);

  if (study->needs & SF_NEEDS_LIFTING && !run->model->lifting)
    return (SfConcern){ SF_RANK_CAUSE, _ ("There is no lifting"), propose };
  if (g_error_matches (error, SF_ERROR, SF_ERROR_DIVERGED))
    concern.remedy = sf_run_suggest_bounds (run);
  return concern;
}

void
sf_run_explain (SfRun *run, const SfStudy *study)
{
  const GError *error = run->result->error;

  if (sf_error_is_cancelled (error))
    return;
  if (error) {
    SfConcern concern = describe_error (run, study, error);

    sf_result_add_warning (run->result, concern, error->message);
    if (concern.rank == SF_RANK_CAUSE || concern.remedy.kind != SF_REMEDY_NONE)
      return;
  }

  const GError *total = error ? error : run->flow_failure;
  const GError *failure = total ? total : run->partial_failure;

  /* The rest takes work, and is of use only where a figure is shown. It is about the point x. */
  if (!failure || !run->request->wants_figure || run->settings->is_draft || study->varies_model ||
      !run->model->lifting || !(run->map || run->diagnosis))
    return;
  if (sf_run_is_due (run))
    sf_run_publish (run, NULL, run->result->progress);
  if (may_be_consequence (failure) && add_root_cause (run))
    return;

  /* A study that has not asked for Φ_* may have no use for Φ either. */
  if (total && (run->flow_failure || run->exact || may_be_consequence (total)))
    sf_result_add_warning (run->result, examine_failure (run, total, !study->ignores_tskip),
                           total->message);
}
