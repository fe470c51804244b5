#include "steppers/ode/ode-stepper.h"

#include "steppers/ode/constrained.h"
#include "steppers/ode/ode-map.h"

static gboolean
suits (const SfModel *model)
{
  return !model->is_random;
}

static SfMap *
new_map (const SfMapRequest *request, GError **error)
{
  if (suits (request->model))
    return sf_ode_map_new (request->model, fmax (request->tolerance, SF_ODE_TOLERANCE));
  sf_fail (error, SF_ERROR_INPUT,
           _ ("The stepper ode cannot run a model with noise or a random lifting. Choose another "
              "stepper."));
  return NULL;
}

const SfStepper sf_ode_stepper = {
  .name = "ode",
  .title = N_ ("Equations"),
  .capabilities = SF_STEPPER_EQUATIONS | SF_STEPPER_STATES,
  .suits = suits,
  .new_map = new_map,
  .difference_step = 1e-5,
  .roughness = 300,
  .step_constrained = sf_constrained_step,
};
