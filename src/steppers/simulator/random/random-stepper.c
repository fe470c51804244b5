#include "steppers/simulator/simulator-stepper.h"

#include "steppers/simulator/client/simulator.h"

static gboolean
suits (const SfModel *model)
{
  return model->simulator && model->simulator->is_random;
}

static SfMap *
new_map (const SfMapRequest *request, GError **error)
{
  if (sf_simulator_find (request->cache, request->model, error))
    sf_fail (error, SF_ERROR_INPUT, "The map is still to be written.");
  return NULL;
}

const SfStepper sf_random_simulator_stepper = {
  .name = "random-simulator",
  .title = N_ ("Random simulator"),
  .capabilities = SF_STEPPER_SIMULATOR | SF_STEPPER_SAMPLES | SF_STEPPER_PROGRESS,
  .suits = suits,
  .new_map = new_map,
  .find_failure = sf_simulator_stepper_find_failure,
};
