#include "steppers/ensemble/ensemble-stepper.h"

#include "steppers/density/density-stepper.h"
#include "steppers/ensemble/ensemble-map.h"
#include "steppers/ensemble/losses.h"
#include "steppers/ode/system.h"

/* Enough for the one or two digits with which the rate is reported. */
#define POWER_ITERATIONS 12

/* Their mean is within 2% of their spread. */
#define DRAFT_PARTICLES 2048

static gboolean
suits (const SfModel *model)
{
  return model->is_random;
}

static SfMap *
new_map (const SfMapRequest *request, GError **error)
{
  return sf_ensemble_map_new (request->model, request->settings, error);
}

/* Of the drift, at the initial values. */
static double
get_fastest_rate (const SfModel *model)
{
  SfOdeSystem *drift = sf_ode_system_new (model, 0, 0);
  double rate = sf_ode_system_spectral_radius (drift, 0, model->states.values, POWER_ITERATIONS);

  sf_ode_system_free (drift);
  return rate;
}

static gboolean
roughen (SfSettings *settings)
{
  gboolean are_many = settings->particles > DRAFT_PARTICLES;

  settings->particles = DRAFT_PARTICLES;
  return are_many;
}

const SfStepper sf_ensemble_stepper = {
  .name = "ensemble",
  .title = N_ ("Particles"),
  .capabilities = SF_STEPPER_EQUATIONS | SF_STEPPER_SAMPLES | SF_STEPPER_PROGRESS,
  .suits = suits,
  .new_map = new_map,
  .controls = "particles,step,scheme,recipe",
  .requirement =
      N_ ("This study needs particles: a model with noise or a random lifting, and the stepper "
          "ensemble."),
  .reference = &sf_density_stepper,
  .roughen = roughen,
  .get_fastest_rate = get_fastest_rate,
  .explain_losses = sf_explain_lost_particles,
  .find_bounds = sf_find_keeping_bounds,
};
