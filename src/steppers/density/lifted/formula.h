/* Integrals against a density that is given by a formula, by adaptive quadrature. */
#pragma once

#include "steppers/density/lifted/mixture.h"
#include "steppers/density/lifted/panels.h"

/* Adds to the blocks of sf_lifted_integrate(). The formula is the last component, and the mixture
 * has been evaluated at x. */
gboolean sf_mixture_integrate_formula (SfMixture *mixture, const SfQuadrature *quadrature,
                                       gsize component, double *blocks, GError **error);
