#include "steppers/stepper.h"

#include "steppers/density/density-map.h"
#include "steppers/ensemble/ensemble-map.h"
#include "steppers/ode/ode-map.h"

SfStepperKind
sf_stepper_kind (const SfModel *model, const SfSettings *settings)
{
  if (settings->stepper != SF_STEPPER_AUTO)
    return (SfStepperKind) settings->stepper;
  return !model->is_random              ? SF_STEPPER_ODE
         : sf_model_has_density (model) ? SF_STEPPER_DENSITY
                                        : SF_STEPPER_ENSEMBLE;
}

gboolean
sf_model_has_density (const SfModel *model)
{
  return model->states.n == 1 && model->wieners.n > 0 &&
         !sf_formulas_use (model->forced, SF_INPUT_TIME);
}

SfMap *
sf_stepper_new (const SfDocument *document, const SfSettings *settings, SfCache *cache,
                GCancellable *cancellable, GError **error)
{
  const SfModel *model = document->model;

  if (sf_stepper_kind (model, settings) == SF_STEPPER_DENSITY)
    return sf_density_map_new (model, settings, cache, cancellable, error);
  if (sf_stepper_kind (model, settings) == SF_STEPPER_ENSEMBLE)
    return sf_ensemble_map_new (model, settings, error);
  if (!model->is_random)
    return sf_ode_map_new (model, SF_ODE_TOLERANCE);
  sf_fail (error, SF_ERROR_INPUT,
           _ ("The stepper ode cannot run a model with noise or a random lifting. Choose another "
              "stepper."));
  return NULL;
}

char *
sf_stepper_describe (const SfSettings *settings)
{
  return g_strdup_printf ("%a %a %d %d", settings->bounds.low, settings->bounds.high,
                          settings->periodic, settings->is_draft);
}

gboolean
sf_stepper_needs_draft (const SfDocument *document, const SfSettings *settings, SfCache *cache)
{
  g_autoptr (SfDiffusion) diffusion =
      sf_stepper_kind (document->model, settings) == SF_STEPPER_DENSITY
          ? sf_diffusion_new (document->model, settings, NULL)
          : NULL;

  return diffusion && !sf_solution_is_cached (diffusion, cache);
}

gboolean
sf_setting_applies (const SfSettingKey *key, const SfDocument *document)
{
  SfStepperKind kind = sf_stepper_kind (document->model, &document->settings);

  switch (key->scope) {
  case SF_SCOPE_PARTICLES:
    return kind == SF_STEPPER_ENSEMBLE;
  case SF_SCOPE_NO_PARTICLES:
    return kind != SF_STEPPER_ENSEMBLE;
  case SF_SCOPE_TWO_STEPPERS:
    return sf_model_has_density (document->model) && kind != SF_STEPPER_ODE;
  case SF_SCOPE_ALL:
  default:
    return TRUE;
  }
}
