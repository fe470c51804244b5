/* The noise of a simulator's results, which is the paper's Δ, as measured from its runs. */
#pragma once

#include "steppers/simulator/runner.h"

typedef struct {
  gsize n; /* outputs */
  double duration;
  double size;    /* the norm of the results on which it was measured */
  double *levels; /* a bound for each output, beyond the rounding of its digits */
  int digits;     /* the most significant digits of a result, if results are rounded; or 0 */
  int decimals;   /* and then the most behind the point */

  double scales[SF_MAX_COORDS]; /* of the coordinates, over which the results are smooth */
  double variation;             /* the norm of the results' change over those */
} SfNoise;

/* Measures it on runs of this duration from near L(x). A `delta` above 0 is the step for which a
 * run that is stopped and resumed should equal one that is not. */
gboolean sf_noise_measure (SfNoise *self, SfRunner *runner, double duration, double delta,
                           const double *x, GError **error);
void sf_noise_clear (SfNoise *self);

/* How far each output of a run of duration t may be off. Returns the norm of that. */
double sf_noise_bound (const SfNoise *self, double t, const double *result, double *bounds);
