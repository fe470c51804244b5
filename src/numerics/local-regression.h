/* E[y | z] at the mean of z, by a cubic that is fitted to weighted samples with a Gaussian kernel:
 * local polynomial regression (Fan and Gijbels, 1996).
 *
 * The caller centres and scales z, to a mean near 0 and a deviation near 1. No sample is stored: a
 * fit is SF_REGRESSION_SUMS numbers that start at zero, and those of separate samples add up. */
#pragma once

#include "base/base.h"

#define SF_REGRESSION_TERMS 4

/* The normal equations, their right-hand sides, and three sums without the kernel. */
#define SF_REGRESSION_SUMS ((2 * SF_REGRESSION_TERMS - 1) + SF_REGRESSION_TERMS + 3)

/* The weight may be negative. */
void sf_regression_add (double *sums, double z, double y, double weight);

/* Weighted means, without the kernel: of scale·z, and of y. */
double sf_regression_mean_z (const double *sums, double scale);
double sf_regression_mean_y (const double *sums);

/* The cubic at the mean of z; or the mean of y, where the samples do not determine a cubic. */
double sf_regression_fit_at_mean (const double *sums);
