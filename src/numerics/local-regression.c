#include "numerics/local-regression.h"

#include "numerics/linear.h"

#include <gsl/gsl_poly.h>

#define TERMS SF_REGRESSION_TERMS
#define N_POWERS (2 * TERMS - 1)

/* The kernel's standard deviation, in units of z. It is wide enough that nearly all samples count,
 * and keeps the few far ones from bending the cubic. */
#define BANDWIDTH 2

/* Below this mean of z², all samples have the same z but for rounding. */
#define LEAST_VARIANCE 1e-6

/* With w the weight and K the kernel: Σ wKzᵏ, Σ wKzᵏy, Σ w, Σ wz and Σ wy. */
enum {
  POWERS = 0,
  PRODUCTS = POWERS + N_POWERS,
  WEIGHT = PRODUCTS + TERMS,
  SUM_Z,
  SUM_Y,
};

G_STATIC_ASSERT (SUM_Y + 1 == SF_REGRESSION_SUMS);

void
sf_regression_add (double *sums, double z, double y, double weight)
{
  double power = weight * exp (-z * z / (2 * BANDWIDTH * BANDWIDTH));

  for (int k = 0; k < N_POWERS; k++) {
    sums[POWERS + k] += power;
    if (k < TERMS)
      sums[PRODUCTS + k] += power * y;
    power *= z;
  }
  sums[WEIGHT] += weight;
  sums[SUM_Z] += weight * z;
  sums[SUM_Y] += weight * y;
}

double
sf_regression_mean_z (const double *sums, double scale)
{
  return scale * sums[SUM_Z] / sums[WEIGHT];
}

double
sf_regression_mean_y (const double *sums)
{
  return sums[SUM_Y] / sums[WEIGHT];
}

/* GSL's own fits need all samples at once. With negative weights the normal equations need not be
 * definite, so they are solved by LU and not by Cholesky's method. */
double
sf_regression_fit_at_mean (const double *sums)
{
  double matrix[TERMS * TERMS], inverse[TERMS * TERMS], coefficients[TERMS];

  if (!(sums[POWERS + 2] > LEAST_VARIANCE * sums[POWERS]))
    return sf_regression_mean_y (sums);
  for (int i = 0; i < TERMS * TERMS; i++)
    matrix[i] = sums[POWERS + i / TERMS + i % TERMS];
  if (!sf_invert (matrix, TERMS, inverse))
    return sf_regression_mean_y (sums);
  sf_apply (inverse, sums + PRODUCTS, TERMS, coefficients);
  return gsl_poly_eval (coefficients, TERMS, sf_regression_mean_z (sums, 1));
}
