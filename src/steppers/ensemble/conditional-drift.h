/* The drift of the slow variable of an SDE with one coordinate.
 *
 * With r = R(U) for one particle U and x_R = P(tskip; x), it is
 *
 *   (E[r(tskip + δ) | r(tskip) = x_R] − x_R)/δ.
 *
 * The implicit step (y − x)/δ averages instead over the spread that healing has given the ensemble.
 * The conditional expectation is by local regression, and errors by the jackknife over replicas. */
#pragma once

#include "numerics/jackknife.h"
#include "steppers/ensemble/ensemble.h"

typedef struct {
  double x;
  double healed;     /* x_R */
  SfJackknife drift; /* at x_R */
  SfJackknife naive; /* (y − x)/δ at x, to first order in δ */
} SfDriftPoint;

typedef struct SfConditionalDrift SfConditionalDrift;

/* At three or more points x that divide `range` equally, for a positive δ. The ensemble and its
 * model must outlive it. */
SfConditionalDrift *sf_conditional_drift_new (SfEnsemble *ensemble, const SfModel *model,
                                              SfRange range, guint n_points, double tskip,
                                              double delta);
void sf_conditional_drift_free (SfConditionalDrift *self);

/* Brings the particles at each point up to this number, and writes the estimates so far. Each
 * number but the last gives every stratum whole blocks. */
gboolean sf_conditional_drift_estimate (SfConditionalDrift *self, guint64 particles,
                                        SfDriftPoint *points, GCancellable *cancellable,
                                        GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfConditionalDrift, sf_conditional_drift_free)
