/* Backward healing: solve P(tskip; z) = r, and return P(tskip + δ; z). Its limit for long healing
 * is the exact flow in the coordinates of the restriction. */
#pragma once

#include "core/map.h"

/* `z` holds a guess, such as the root at a healing time nearby, and is updated. The noise of
 * `result` is its uncertainty. */
gboolean sf_heal_backward (SfMap *map, const double *r, double tskip, double delta, double *z,
                           SfJet *result, GCancellable *cancellable, GError **error);

/* The value where it changes least, among healing times up to `horizon`. */
gboolean sf_heal_backward_fully (SfMap *map, const double *r, double horizon, double delta,
                                 SfJet *result, GCancellable *cancellable, GError **error);
