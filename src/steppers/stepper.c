#include "steppers/stepper.h"

static void
assert_capabilities (const SfStepper *self, const SfMap *map)
{
  g_assert (sf_stepper_has (self, SF_STEPPER_STATES) == (map->klass->get_state != NULL));
  g_assert (sf_stepper_has (self, SF_STEPPER_SAMPLES) == sf_map_is_sampled (map));
  g_assert (sf_stepper_has (self, SF_STEPPER_SAMPLES) == (map->klass->twin == NULL));
  g_assert (sf_stepper_has (self, SF_STEPPER_PROGRESS) == (map->klass->watch != NULL));
  g_assert (sf_stepper_has (self, SF_STEPPER_PROJECTION) == (map->klass->project != NULL));
}

SfMap *
sf_stepper_new_map (const SfStepper *self, const SfMapRequest *request, GError **error)
{
  g_return_val_if_fail (request->model->coords.n > 0, NULL);

  SfMap *map = self->new_map (request, error);

  if (!map)
    return NULL;
  g_assert (map->d == request->model->coords.n && map->d <= SF_MAX_COORDS);
  assert_capabilities (self, map);
  return map;
}

gboolean
sf_roughen_by_draft (SfSettings *settings)
{
  settings->is_draft = TRUE;
  return TRUE;
}

gboolean
sf_refuse_constrained_runs (GError **error)
{
  return sf_fail (
      error, SF_ERROR_INPUT,
      _ ("Constrained runs need an ODE that does not depend on time, with %d variables at most."),
      SF_MAX_CONSTRAINED_STATES);
}
