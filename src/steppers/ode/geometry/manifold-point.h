/* Single points of the slow manifold, by backward healing. */
#pragma once

#include "core/work-budget.h"
#include "steppers/ode/integrator.h"

/* The point of the slow manifold whose restriction is `r`, to full precision. `z` holds a guess at
 * coordinates that heal to near it, and is updated. */
gboolean sf_manifold_find_point (const SfModel *model, const SfRates *rates, const double *r,
                                 double *z, double *u, double *uncertainty, SfWorkBudget *budget,
                                 GCancellable *cancellable, GError **error);
