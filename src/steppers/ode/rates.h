/* The rates along and across the slow manifold of an ODE.
 *
 * The flow turns the tangent space of the lifting into that of the slow manifold. With Q a basis of
 * it and J the Jacobian, the eigenvalues of QᵀJQ are the rates along, and those of J on the normal
 * space the rates across. Both are averaged over the trajectory once Q has settled. For a linear
 * system they are its eigenvalues; unlike the eigenvalues of J they also hold where the manifold
 * bends, as on a limit cycle. */
#pragma once

#include "core/map.h"
#include "steppers/ode/integrator.h"

/* `state` holds L(x) and its first derivatives, for `integrator`, and is used up. */
gboolean sf_ode_find_rates (const SfModel *model, SfIntegrator *integrator, SfOdeState *state,
                            SfRates *rates, GCancellable *cancellable, GError **error);
