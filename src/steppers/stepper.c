#include "steppers/stepper.h"

#include "steppers/density/density-map.h"
#include "steppers/ode/ode-map.h"

SfStepperKind
sf_stepper_kind (const SfModel *model, const SfSettings *settings)
{
  if (settings->stepper != SF_STEPPER_AUTO)
    return (SfStepperKind) settings->stepper;
  return model->is_random ? SF_STEPPER_DENSITY : SF_STEPPER_ODE;
}

SfMap *
sf_stepper_new (const SfDocument *document, const SfSettings *settings, SfCache *cache,
                GCancellable *cancellable, GError **error)
{
  const SfModel *model = document->model;

  if (sf_stepper_kind (model, settings) == SF_STEPPER_DENSITY)
    return sf_density_map_new (model, settings, cache, cancellable, error);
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
  return g_strdup_printf ("%d %a %a %d %d", settings->stepper, settings->bounds.low,
                          settings->bounds.high, settings->periodic, settings->is_draft);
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
