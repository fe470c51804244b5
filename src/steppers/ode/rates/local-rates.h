/* The rates of an ODE from the eigenvalues of its Jacobian.
 *
 * The flow turns the tangent space of the lifting into that of the slow manifold. With Q a basis of
 * it and J the Jacobian, the eigenvalues of QᵀJQ are the rates along, and those of J on the normal
 * space the rates across. Both are averaged over the trajectory once Q has settled. For a linear
 * system they are its eigenvalues; unlike the eigenvalues of J they also hold where the manifold
 * bends, as on a limit cycle. */
#pragma once

#include "steppers/ode/rates/rates-problem.h"

gboolean sf_find_local_rates (const SfRatesProblem *problem, SfRates *rates, GError **error);
