#include "steppers/simulator/simulator-stepper.h"

#include "steppers/simulator/random/random-map.h"

/* In a parameter, as a share of its range: long enough that many runs take other jumps. */
#define PARAMETER_DIFFERENCE 0.05

static gboolean
suits (const SfModel *model)
{
  return model->simulator && model->simulator->is_random;
}

const SfStepper sf_random_simulator_stepper = {
  .name = "random-simulator",
  .title = N_ ("Random simulator"),
  .capabilities = SF_STEPPER_SIMULATOR | SF_STEPPER_SAMPLES | SF_STEPPER_PROGRESS,
  .suits = suits,
  .new_map = sf_random_simulator_map_new,
  .controls = "particles",
  .difference_step = PARAMETER_DIFFERENCE,
  .find_failure = sf_simulator_stepper_find_failure,
};
