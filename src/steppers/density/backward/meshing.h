/* Choosing the elements. */
#pragma once

#include "steppers/density/backward/basis.h"

/* Covers the core, and tails that double in width `doublings` times. Elements are then split until
 * series of `terms` terms resolve the observables to `tolerance`, at short and long times. */
gboolean sf_mesh_build (SfMesh *self, SfDiffusion *diffusion, const SfStationaryDensity *stationary,
                        guint doublings, guint terms, double tolerance, GCancellable *cancellable,
                        GError **error);
void sf_mesh_clear (SfMesh *self);

/* The largest value that each function has on the elements in the bulk, or 1 if that is 0. */
void sf_basis_typical_sizes (const SfBasis *basis, const SfStationaryDensity *stationary,
                             const double *functions, gsize count, double *sizes);
