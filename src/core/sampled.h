/* Newton's method for a map that is an average over samples, with the standard error of its root.
 */
#pragma once

#include "core/flow.h"
#include "core/newton.h"

/* Whether its samples are single runs of a simulator. They are dear, and P may be rough or rise in
 * stairs, so that it has no exact roots. */
static inline gboolean
sf_map_averages_seeds (const SfMap *map)
{
  return map->sample_block == 1;
}

/* Solves P(tskip; y) = target from the healing time and the value in `point`. Its noise becomes the
 * standard errors, and `uncertainty[1]` the relative one of the Jacobian. `x` sets the scale.
 * `start` is P with its Jacobian at that first value, or NULL. */
gboolean sf_sampled_solve (SfNewton *newton, const SfJet *target, const SfJet *start,
                           const double *x, const SfSampledIteration *iteration, SfFlowPoint *point,
                           GCancellable *cancellable, GError **error);
