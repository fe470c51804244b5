/* The explicit step: lift, evolve for δ and restrict, with no healing. It is the coarse
 * time-stepper that the implicit method improves on. */
#pragma once

#include "core/map.h"

/* P(δ; x). The noise of `result` is its uncertainty, or its standard error. */
gboolean sf_explicit_step (SfMap *map, const double *x, double delta, SfJet *result,
                           GCancellable *cancellable, GError **error);
