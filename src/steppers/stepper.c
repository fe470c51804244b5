#include "steppers/stepper.h"

#include "steppers/ode/ode-map.h"

SfMap *
sf_stepper_new (const SfDocument *document, const SfSettings *settings, SfCache *cache,
                GCancellable *cancellable, GError **error)
{
  if (document->model->lifting)
    return sf_ode_map_new (document->model, SF_ODE_TOLERANCE);
  sf_fail (error, SF_ERROR_INPUT,
           _ ("This needs a lifting and a restriction, and the document has none. Add the sections "
              "[lifting] and [restriction]."));
  return NULL;
}
