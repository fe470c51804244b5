/* Rates that the averages of a sampled map show by themselves, where no equations give them. */
#pragma once

#include "core/flow.h"

typedef struct {
  double value; /* NaN if the samples do not show it */
  double standard_error;
} SfSampledRate;

/* A bound on the standard errors of the multipliers μ of P′(late)·v = μ·P′(early)·v, with the
 * coordinates in units of `scales`. It is infinite if P′(early) is singular. */
double sf_find_multiplier_error (const SfJet *early, const SfJet *late, const double *scales);

/* How fast the change of Φ from one healing time to the next dies out. The points belong to equally
 * spaced times and common samples; those that failed are NULL. It needs three changes in a row that
 * stand out from the noise. */
SfSampledRate sf_fit_healing_rate (SfFlowPoint *const *points, guint count);

/* The rate at which healed runs from near x part, or with a negative sign approach each other: of
 * all directions the one that is largest in size. */
SfSampledRate sf_measure_slow_rate (SfMap *map, const double *x, double tskip, double delta,
                                    GCancellable *cancellable);
