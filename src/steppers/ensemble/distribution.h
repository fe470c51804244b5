/* The distribution of one quantity over the particles: its moments and its histogram.
 *
 * Of `pass` these take the point, the times, the stream and an observer that is made by
 * sf_observe_with_weight(). */
#pragma once

#include "steppers/ensemble/ensemble.h"

typedef struct {
  double mean;
  double deviation;
} SfMoments;

/* Writes those at each time, from so many particles of each stratum. Weights count without their
 * sign, so that this tells where the particles are. */
gboolean sf_ensemble_measure_moments (SfEnsemble *self, const SfPass *pass, guint64 particles,
                                      SfMoments *moments, GCancellable *cancellable,
                                      GError **error);

typedef struct {
  SfRange range;
  guint bins;
  double *weights; /* [time·bins + bin] */
} SfHistogram;

/* Adds the particles from `first` up to `end` of each stratum. */
gboolean sf_ensemble_add_to_histogram (SfEnsemble *self, const SfPass *pass, guint64 first,
                                       guint64 end, const SfHistogram *histogram,
                                       GCancellable *cancellable, GError **error);
