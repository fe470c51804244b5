#include "steppers/ode/ode-stepper.h"

#include "steppers/ode/analysis/bifurcations.h"
#include "steppers/ode/constrained.h"
#include "steppers/ode/ode-map.h"

/* A one-sided difference errs by its step, and by the error of P over that. The two balance near
 * the square root of that error, which is 1e-11 on a branch. */
#define DIFFERENCE_STEP 1e-5

/* On a branch a step's tolerance is some 50000 roundings. But that bounds the error of the seventh
 * order, while the step taken has the eighth and is far better. So this must lie between 1 and that
 * ratio: too small, and errors pass for a coarse flow; too large, and sound healing times are
 * refused. It is an estimate, and not derived. */
#define ROUGHNESS 300

static gboolean
suits (const SfModel *model)
{
  return !model->is_random;
}

static SfMap *
new_map (const SfMapRequest *request, GError **error)
{
  if (suits (request->model)) {
    SfMap *map = request->settings->is_draft
                     ? sf_ode_map_new_rough (request->model)
                     : sf_ode_map_new (request->model, fmax (request->tolerance, SF_ODE_TOLERANCE));

    sf_ode_map_set_analysis (map, request->settings->time, request->cache);
    return map;
  }
  sf_fail (error, SF_ERROR_INPUT,
           _ ("The stepper ode cannot run a model with noise or a random lifting. Choose another "
              "stepper."));
  return NULL;
}

static char *
describe (const SfSettings *settings)
{
  return g_strdup_printf ("%a", settings->time);
}

const SfStepper sf_ode_stepper = {
  .name = "ode",
  .title = N_ ("Equations"),
  .capabilities = SF_STEPPER_EQUATIONS | SF_STEPPER_STATES,
  .suits = suits,
  .new_map = new_map,
  .difference_step = DIFFERENCE_STEP,
  .roughness = ROUGHNESS,
  .describe = describe,
  .roughen = sf_roughen_by_draft,
  .step_constrained = sf_constrained_step,
  .trace_equilibria = sf_ode_trace_equilibria,
  .find_equilibrium = sf_ode_find_equilibrium,
};
