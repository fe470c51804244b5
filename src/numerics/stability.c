#include "numerics/stability.h"

#include "numerics/linear.h"

/* A trace below this share of the eigenvalues' modulus is within the error of a Jacobian from
 * forward differences. */
#define ZERO_TRACE 1e-5

SfStability
sf_classify_planar_equilibrium (const double *jacobian)
{
  double determinant = sf_determinant (jacobian, 2), trace = jacobian[0] + jacobian[3];

  if (determinant < 0)
    return SF_STABILITY_SADDLE;
  if (fabs (trace) < ZERO_TRACE * sqrt (determinant))
    return SF_STABILITY_NEUTRAL;
  return trace < 0 ? SF_STABILITY_STABLE : SF_STABILITY_UNSTABLE;
}
