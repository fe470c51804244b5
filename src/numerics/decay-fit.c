#include "numerics/decay-fit.h"

#include <gsl/gsl_fit.h>

/* An error this many times its floor has a logarithm that is right to 0.03. */
#define CLEARANCE 30

/* The later half of the points gets a line of its own, which takes two. */
#define FEWEST_POINTS 4

static double
fit (const double *times, const double *logs, gsize n, double *intercept, double *deviation)
{
  double slope, c00, c01, c11, residual;

  gsl_fit_linear (times, 1, logs, 1, n, intercept, &slope, &c00, &c01, &c11, &residual);
  *deviation = sqrt (c11);
  return slope;
}

SfDecayFit
sf_fit_decay (const double *abscissas, const double *errors, const double *floors, guint n)
{
  g_autofree double *times = g_new (double, 2 * (gsize) n + 1);
  double *logs = times + n;
  gsize count = 0;

  for (guint i = 0; i < n; i++)
    if (errors[i] > CLEARANCE * floors[i]) {
      times[count] = abscissas[i];
      logs[count++] = log (errors[i]);
    }
  if (count < FEWEST_POINTS)
    return (
        SfDecayFit){ .slope = NAN, .uncertainty = NAN, .first = NAN, .last = NAN, .height = NAN };

  gsize start = MIN (count / 3, count - FEWEST_POINTS), length = count - start, half = length / 2;
  double intercept, deviation, unused;
  double slope = fit (times + start, logs + start, length, &intercept, &deviation);
  double late = fit (times + count - half, logs + count - half, half, &unused, &unused);

  /* A curve that bends has no one slope, however small the scatter about it. */
  return (SfDecayFit){ .slope = slope,
                       .uncertainty = fmax (deviation, fabs (late - slope)),
                       .first = times[start],
                       .last = times[count - 1],
                       .height = exp (intercept + slope * times[start]) };
}
