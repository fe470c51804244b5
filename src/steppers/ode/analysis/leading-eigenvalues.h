/* The eigenvalues that decide the stability of a large ODE: those nearest to 0, which are the outer
 * ones of (J − σ)⁻¹ for a small σ. A fast oscillation that grows may be missed among many slower
 * modes. */
#pragma once

#include "numerics/lu.h"
#include "steppers/ode/analysis/reduced-system.h"

/* More unstable modes count as so many. */
#define SF_MOST_UNSTABLE_MODES 8

/* `factors` are those of the Jacobian minus the system's slow rate, and `fastest` bounds its
 * eigenvalues. Writes them by falling growth, and returns their number; or 0 if the unstable ones
 * cannot be counted. */
guint sf_find_leading_eigenvalues (const SfReducedSystem *system, const SfLu *factors,
                                   double fastest, SfEigenvalue *eigenvalues);
