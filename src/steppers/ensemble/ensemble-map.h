/* P(t; x) as an average over particles, up to its first derivative.
 *
 * All evaluations share their random numbers, which makes P smooth in x, and the derivative is
 * carried along each path. Where the model jumps, or for the paper's recipe, it takes differences.
 */
#pragma once

#include "core/map.h"
#include "steppers/ensemble/particle-sums.h"

/* The step of the differences in the paper's recipe, which also has fresh noise for every
 * evaluation. */
#define SF_PAPER_DIFFERENCE 0.05

/* It starts with the settings' number of particles, which is its `samples` and may be changed. */
SfMap *sf_ensemble_map_new (const SfModel *model, const SfSettings *settings, GError **error);

/* Asserts that `map` was made by that function. */
SfEnsemble *sf_ensemble_map_get_ensemble (SfMap *map);
