/* P(t; x) for the densities of a scalar SDE, by the Fokker-Planck equation. */
#pragma once

#include "core/map.h"
#include "steppers/density/backward/solution.h"
#include "steppers/density/lifted/mixture.h"

/* The model and the cache must outlive the map. */
SfMap *sf_density_map_new (const SfModel *model, const SfSettings *settings, gboolean has_few_times,
                           SfCache *cache, GCancellable *cancellable, GError **error);

/* All that follows asserts that `map` was made by that function, or is a twin or a projection of
 * one that was. */

/* These belong to the map. An evaluation may replace the solution by a wider one. */
const SfSolution *sf_density_map_get_solution (SfMap *map);
SfDiffusion *sf_density_map_get_diffusion (SfMap *map);
SfMixture *sf_density_map_get_mixture (SfMap *map);

/* From now on, a lifting beyond the present solution is an error. */
void sf_density_map_fix_domain (SfMap *map);

/* The rest holds once the map's `rates` have found a gap at the point x. Its `project` then gives
 * the map exp(Λt)·T(x), where T(x)_k = ∫ψ_k·L(x) over the d slow modes. */

/* The indices of the slow modes, and then of the first fast one. */
const guint *sf_density_map_get_modes (SfMap *map);

/* Multiplies modal coordinates by exp(Λt). */
void sf_density_map_propagate (SfMap *map, double t, double *modal);

/* P_*(t; x) = R(M(t; g(L(x)))) up to order 1, and `response`, its d × d derivative in the modal
 * coordinates. */
gboolean sf_density_map_evaluate_projected (SfMap *map, double t, const double *x, SfJet *jet,
                                            double *response, GCancellable *cancellable,
                                            GError **error);
