/* P(t; x) for the densities of a scalar SDE, by the Fokker-Planck equation. */
#pragma once

#include "core/map.h"
#include "steppers/density/lifted.h"
#include "steppers/density/solution.h"

/* The model and the cache must outlive the map. */
SfMap *sf_density_map_new (const SfModel *model, const SfSettings *settings, SfCache *cache,
                           GCancellable *cancellable, GError **error);

/* These belong to the map. An evaluation may replace the solution by one of a wider reach. */
const SfSolution *sf_density_map_get_solution (SfMap *map);
SfDiffusion *sf_density_map_get_diffusion (SfMap *map);
SfLifted *sf_density_map_get_lifted (SfMap *map);

/* From now on, a lifting beyond the present reach is an error. */
void sf_density_map_hold_reach (SfMap *map);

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

/* The mass of L(x), and then its d derivatives. */
gboolean sf_density_map_get_mass (SfMap *map, const double *x, double *mass,
                                  GCancellable *cancellable, GError **error);
