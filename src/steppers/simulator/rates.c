#include "steppers/simulator/rates.h"

#include "numerics/linear.h"

#include <gsl/gsl_sort_double.h>

/* d_tr must exceed d_tan by this factor, or the two may be one rate that is measured twice. */
#define LEAST_GAP 1.05

gboolean
sf_find_multiplier_rates (const double *matrix, guint d, guint stride, double duration,
                          double *rates)
{
  double real[SF_MAX_COORDS + 1], imaginary[SF_MAX_COORDS + 1];

  if (!sf_eigenvalues (matrix, d, stride, real, imaginary))
    return FALSE;
  for (guint i = 0; i < d; i++)
    real[i] = hypot (real[i], imaginary[i]);
  gsl_sort (real, 1, d);
  for (guint i = 0; i < d; i++)
    rates[i] = log (real[d - 1 - i]) / duration;
  return sf_all_finite (rates, d);
}

SfRates
sf_average_rates (const SfRateSample *samples, guint count)
{
  SfRateSample mean = { 0 };

  for (guint k = 0; k < count; k++)
    mean.duration += samples[k].duration;
  for (guint k = 0; k < count; k++) {
    double weight = samples[k].duration / mean.duration;

    mean.slowest += weight * samples[k].slowest;
    mean.fastest += weight * samples[k].fastest;
    mean.across += weight * samples[k].across;
  }

  SfRates rates = { .forward = fmax (mean.slowest, 0),
                    .backward = fmax (-mean.fastest, 0),
                    .transversal = -mean.across };

  for (const SfRateSample *sample = samples; sample < samples + count; sample++) {
    double deviation = mean.slowest > -mean.fastest ? sample->slowest - mean.slowest
                                                    : sample->fastest - mean.fastest;

    rates.tangential_spread =
        fmax (rates.tangential_spread, fabs (deviation) + sample->tangential_error);
    rates.transversal_spread = fmax (rates.transversal_spread, fabs (sample->across - mean.across) +
                                                                   sample->transversal_error);
  }
  rates.fastest =
      fmax (sf_rates_tangential (&rates), isfinite (mean.across) ? fabs (mean.across) : 0);
  if (!(rates.transversal > LEAST_GAP * sf_rates_tangential (&rates)))
    rates.geometry = SF_GEOMETRY_NO_GAP;
  return rates;
}
