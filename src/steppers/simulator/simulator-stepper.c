#include "steppers/simulator/simulator-stepper.h"

#include "steppers/simulator/client/simulator.h"
#include "steppers/simulator/simulator-map.h"

/* A one-sided difference in a parameter suits exact arithmetic at about this share of the range. A
 * branch lengthens it where the runs are noisy. */
#define DIFFERENCE_STEP 1e-6

static gboolean
suits (const SfModel *model)
{
  return model->simulator && !model->simulator->is_random;
}

GError *
sf_simulator_stepper_find_failure (const SfMapRequest *request)
{
  GError *error = NULL;
  SfSimulator *simulator = sf_simulator_find (request->cache, request->model, &error);
  gboolean has_derivatives;

  if (!simulator)
    return error;

  /* Asking costs nothing by then, and fails if the sizes are not those of the document. */
  if (sf_simulator_get_status (simulator).is_connected &&
      !sf_simulator_ask_derivatives (simulator, &(SfSimulatorCaller){ .model = request->model },
                                     &has_derivatives, &error))
    return error;
  return sf_simulator_dup_failure (simulator);
}

/* Noise and rates are measured over times that these set. */
static char *
describe (const SfSettings *settings)
{
  return g_strdup_printf ("%a %a", fabs (settings->delta), settings->time);
}

const SfStepper sf_simulator_stepper = {
  .name = "simulator",
  .title = N_ ("Simulator"),
  .capabilities = SF_STEPPER_SIMULATOR | SF_STEPPER_STATES | SF_STEPPER_PROGRESS,
  .suits = suits,
  .new_map = sf_simulator_map_new,
  .difference_step = DIFFERENCE_STEP,
  .roughness = 1, /* its noise is measured */
  .describe = describe,
  .find_failure = sf_simulator_stepper_find_failure,
};
