/* exp(tA)·f for a few functions f and all t ≥ 0, as Chebyshev series in t on ever longer panels.
 *
 * An expansion in eigenfunctions would do the same in principle, but they are far from orthogonal
 * where the drift is strong, and their sum cancels to nothing. Scaling and squaring (Moler and
 * Van Loan, 1978) has no such trouble. */
#pragma once

#include "steppers/density/backward/basis.h"

typedef struct SfEvolution SfEvolution;

/* `sizes` are typical values of the functions. It goes on to the time `end`. */
SfEvolution *sf_evolution_new (const SfBasis *basis, const double *generator,
                               const double *functions, const double *sizes, gsize count,
                               double tolerance, double end, GCancellable *cancellable,
                               GError **error);
void sf_evolution_free (SfEvolution *self);

/* Writes the functions at time t, or at the end if t lies beyond it, and after them their
 * derivatives in t. */
void sf_evolution_at (const SfEvolution *self, double t, double *out);

/* The failure of a generator whose discretisation is unstable. */
gboolean sf_refuse_weak_noise (GError **error);
