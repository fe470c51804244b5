#include "steppers/table.h"

#include "steppers/density/density-stepper.h"
#include "steppers/ensemble/ensemble-stepper.h"
#include "steppers/ode/ode-stepper.h"
#include "steppers/simulator/simulator-stepper.h"

/* In the order in which `auto` tries them. */
static const SfStepper *const built_in[] = {
  &sf_ode_stepper,       &sf_density_stepper,          &sf_ensemble_stepper,
  &sf_simulator_stepper, &sf_random_simulator_stepper,
};

static GPtrArray *steppers;

void
sf_steppers_init (void)
{
  g_return_if_fail (!steppers);

  steppers = g_ptr_array_new ();
  for (gsize i = 0; i < G_N_ELEMENTS (built_in); i++)
    sf_steppers_add (built_in[i]);
}

void
sf_steppers_add (const SfStepper *stepper)
{
  g_return_if_fail (steppers && stepper->name && stepper->title);
  g_return_if_fail (stepper->suits && stepper->new_map);

  g_ptr_array_add (steppers, (gpointer) stepper);
  sf_settings_declare_stepper (stepper->name);
}

GPtrArray *
sf_steppers_list_suitable (const SfModel *model)
{
  GPtrArray *suitable = g_ptr_array_new ();

  for (guint i = 0; i < steppers->len; i++)
    if (sf_stepper_has (steppers->pdata[i], SF_STEPPER_SIMULATOR) == (model->simulator != NULL) &&
        ((const SfStepper *) steppers->pdata[i])->suits (model))
      g_ptr_array_add (suitable, steppers->pdata[i]);
  return suitable;
}

const SfStepper *
sf_steppers_choose (const SfModel *model, const SfSettings *settings)
{
  if (settings->stepper > 0 && !model->simulator)
    return steppers->pdata[settings->stepper - 1];

  g_autoptr (GPtrArray) suitable = sf_steppers_list_suitable (model);

  /* Every model has either noise or none. */
  g_assert (suitable->len > 0);
  return suitable->pdata[0];
}

gboolean
sf_setting_applies (const SfSettingKey *key, const SfDocument *document)
{
  const SfStepper *stepper = sf_steppers_choose (document->model, &document->settings);
  g_autoptr (GPtrArray) suitable = NULL;

  switch (key->scope) {
  case SF_SCOPE_OWN_STEPPER:
    return stepper->controls && sf_list_contains (stepper->controls, key->name);
  case SF_SCOPE_UNSAMPLED:
    return !sf_stepper_has (stepper, SF_STEPPER_SAMPLES);
  case SF_SCOPE_SEVERAL_STEPPERS:
    suitable = sf_steppers_list_suitable (document->model);
    return suitable->len > 1 && stepper->suits (document->model);
  case SF_SCOPE_ALL:
  default:
    return TRUE;
  }
}
