#include "studies/study.h"

#include "base/names.h"
#include "base/parallel.h"
#include "steppers/table.h"
#include "studies/draft.h"
#include "studies/sampling.h"
#include "studies/warnings.h"

gboolean
sf_study_suits (const SfStudy *study, const SfDocument *document, GError **error)
{
  const SfModel *model = document->model;
  const SfStepper *stepper = sf_steppers_choose (model, &document->settings);
  const struct {
    SfNeeds need;
    gboolean met;
    const char *message;
  } checks[] = {
    { SF_NEEDS_EQUILIBRIA,
      model->coords.n > 0 || (stepper->trace_equilibria && stepper->suits (model)),
      N_ ("This needs a lifting and a restriction, and the document has none. Add the sections "
          "[lifting] and [restriction].") },
    { SF_NEEDS_LIFTING, model->coords.n > 0,
      N_ ("This needs a lifting and a restriction, and the document has none. Add the sections "
          "[lifting] and [restriction].") },
    { SF_NEEDS_EQUATIONS, !model->simulator,
      N_ ("This study needs the model’s equations, and a simulator has none.") },
    { SF_NEEDS_EQUATIONS | SF_NEEDS_STATES,
      model->simulator || sf_stepper_has (stepper, SF_STEPPER_EQUATIONS),
      N_ ("This study needs the model’s equations, and the document’s stepper has none.") },
    { SF_NEEDS_STATES, !model->simulator || !model->simulator->has_outputs,
      N_ ("This study shows the microscopic state, and a simulator with “outputs” does not return "
          "that. The study “map” shows what it measures in the course of time.") },
    { SF_NEEDS_NO_NOISE, !model->is_random || model->simulator,
      N_ ("This study is for models without noise or a random lifting.") },

    { SF_NEEDS_NO_SAMPLING, !sf_stepper_has (stepper, SF_STEPPER_SAMPLES),
      N_ ("This study needs a stepper without sampling errors: ode or fokker-planck.") },
    { SF_NEEDS_NO_FORCING, !sf_model_is_forced (model),
      N_ ("The model depends on the time t, so it has no equilibria. Switch the forcing off, or "
          "set "
          "“start” to a time after it has ended.") },
    { SF_NEEDS_NO_NOISY_EVENTS, model->n_events == 0 || model->wieners.n == 0,
      N_ ("This study is not for models with both noise and events.") },
    { SF_NEEDS_FEW_COORDS, model->coords.n <= model->states.n,
      N_ ("This study needs no more coordinates than there are state variables.") },
    { SF_NEEDS_TWO_STATES, model->states.n >= 2 || model->is_discrete,
      N_ ("A phase portrait needs two state variables, and this model has one.") },
    { SF_NEEDS_THREE_STATES, model->states.n >= 3,
      N_ ("A portrait in space needs three state variables.") },
    { SF_NEEDS_MANY_STATES, model->states.n >= SF_MANY_STATES,
      N_ ("This study is for models with a dozen state variables or more.") },
    { SF_NEEDS_PARAMETER, model->parameters.n > 0,
      N_ ("This study varies a parameter, and the model has none. Declare one with “par”.") },
    { SF_NEEDS_PLANE, model->coords.n == 2,
      N_ ("This study needs a lifting with two coordinates.") },
    { SF_NEEDS_CONTINUOUS_TIME, !model->is_discrete,
      N_ ("This study is for differential equations, and the model is a discrete map.") },
    { SF_NEEDS_ONE_COORD, model->coords.n == 1,
      N_ ("This study needs a lifting with one coordinate.") },
    { SF_NEEDS_TWO_COORDS, model->coords.n >= 2,
      N_ ("This study needs a lifting with two coordinates or more.") },
  };

  /* A missing lifting is told first, since the programs can propose one. */
  if (study->stepper && study->stepper != stepper &&
      !(study->needs & SF_NEEDS_LIFTING && model->coords.n == 0))
    return sf_fail (error, SF_ERROR_INPUT, "%s", _ (study->stepper->requirement));
  for (gsize i = 0; i < G_N_ELEMENTS (checks); i++)
    if (study->needs & checks[i].need && !checks[i].met)
      return sf_fail (error, SF_ERROR_INPUT, "%s", _ (checks[i].message));
  return TRUE;
}

gboolean
sf_study_is_offered (const SfStudy *study, const SfDocument *document)
{
  return study->view && !sf_list_contains (document->settings.omit, study->name) &&
         sf_study_suits (study, document, NULL);
}

static gboolean
run_variant (const SfStudy *study, SfRun *run, GError **error)
{
  if (study->run_by_method && run->settings->method != SF_METHOD_IMPLICIT)
    return study->run_by_method (run, error);
  if (study->run_sampled && sf_run_is_sampled (run))
    return study->run_sampled (run, error);
  return study->run (run, error);
}

static void
note_fractional_delta (SfRun *run)
{
  double delta = run->settings->delta;

  if (!run->model->is_discrete || delta == floor (delta))
    return;

  SfNumberText whole = sf_number_exact (copysign (fmax (round (fabs (delta)), 1), delta));

  sf_run_warn (
      run,
      (SfConcern){ SF_RANK_DOUBT, _ ("δ is not a whole step"),
                   sf_run_suggest (run, "delta", whole.text) },
      _ ("A map takes whole steps, and δ is not one. States between steps are interpolated."));
}

/* What a study concludes from runs that a simulator could not make would mislead. Its rows and its
 * figure stay. */
static gboolean
adopt_stepper_failure (SfRun *run)
{
  SfMapRequest request = sf_run_request_map (run, run->model, run->settings);
  GError *failure = run->stepper->find_failure ? run->stepper->find_failure (&request) : NULL;

  if (!failure)
    return FALSE;
  sf_result_clear_notes (run->result);
  g_clear_error (&run->result->error);
  run->result->error = failure;
  return TRUE;
}

static SfResult *
run_once (const SfStudy *study, const SfRequest *request)
{
  g_auto (SfRun) run = { 0 };

  sf_run_init (&run, request);
  if (sf_study_suits (study, request->document, &run.result->error) &&
      run_variant (study, &run, &run.result->error))
    g_cancellable_set_error_if_cancelled (request->cancellable, &run.result->error);
  if (!adopt_stepper_failure (&run) && run.map) {
    note_fractional_delta (&run);
    sf_run_note_divergence (&run);
  }
  sf_run_explain (&run, study);
  return g_steal_pointer (&run.result);
}

/* Where it is known beforehand that the final map is dear, the draft has the cores to itself. */
static SfResult *
run_after_draft (const SfStudy *study, const SfRequest *request)
{
  SfRequest quiet = *request;

  quiet.on_progress = NULL;
  quiet.settings.is_draft = TRUE;

  g_autoptr (SfResult) draft = run_once (study, &quiet);

  quiet.settings.is_draft = FALSE;
  draft->is_draft = TRUE;
  draft->progress = 0.3;

  /* What a draft cannot resolve, the final result may well. */
  sf_result_clear_notes (draft);
  if (!draft->error)
    request->on_progress (draft, request->data);
  return run_once (study, &quiet);
}

static SfResult *
run_passes (const SfStudy *study, const SfRequest *request)
{
  const SfModel *model = request->document->model;
  const SfStepper *stepper = sf_steppers_choose (model, &request->settings);
  SfMapRequest map = { .model = model, .settings = &request->settings, .cache = request->cache };
  SfSettings rough = request->settings;

  if (request->wants_draft && !study->varies_model && stepper->needs_draft &&
      stepper->needs_draft (&map))
    return run_after_draft (study, request);
  if (request->wants_draft && study->view && stepper->roughen && stepper->roughen (&rough))
    return sf_run_with_draft (run_once, study, request, &rough);
  return run_once (study, request);
}

SfResult *
sf_study_run (const SfStudy *study, const SfRequest *request)
{
  guint threads = sf_parallel_limit ((guint) request->settings.threads);
  SfResult *result = run_passes (study, request);

  sf_parallel_limit (threads);
  result->complete = TRUE;
  result->is_draft = FALSE;
  result->progress = 1;
  return result;
}
