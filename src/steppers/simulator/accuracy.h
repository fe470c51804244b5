/* How well runs of about one duration can be differenced: their noise, the steps that suit it, and
 * what a parabola over such steps leaves out. */
#pragma once

#include "steppers/simulator/noise.h"

typedef struct {
  SfNoise noise;
  double steps[SF_MAX_COORDS];
  double slope;           /* the norm of all first differences over those steps */
  double *third, *fourth; /* for each output, bounds on those differences; summed over the steps */
} SfAccuracy;

/* The arguments are those of sf_noise_measure(). */
SfAccuracy *sf_accuracy_measure (SfRunner *runner, double duration, double delta, const double *x,
                                 GError **error);
void sf_accuracy_free (SfAccuracy *self);

/* The error that interpolation may add to results with these norms. It is twice their noise, or
 * else the twelfth digit: shorter steps would leave the second derivative fewer than five. */
static inline double
sf_tolerable_error (double noise, double size)
{
  return fmax (2 * noise, 4e-12 * size);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfAccuracy, sf_accuracy_free)
