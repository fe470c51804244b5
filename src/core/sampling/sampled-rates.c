#include "core/sampling/sampled-rates.h"

#include "numerics/linear.h"

/* What is so many standard errors from 0 stands out from the noise. */
#define SIGNIFICANT 3

/* Two changes always fit an exponential. */
#define FEWEST_CHANGES 3

/* However little noise there is, a change of Φ is no pure exponential to better than this share. */
#define LEAST_RELATIVE_ERROR 0.02

/* The error that the step of a difference leaves in a multiplier. */
#define DIFFERENCE_ERROR 0.005

#define UNKNOWN_RATE ((SfSampledRate){ NAN, NAN })

double
sf_find_multiplier_error (const SfJet *early, const SfJet *late, const double *scales)
{
  gsize d = early->d;
  g_autofree double *inverse = g_new0 (double, d *d);
  double error = 0;

  if (!sf_invert (early->first, early->d, inverse))
    return INFINITY;
  for (gsize k = 0; k < d * d; k++)
    for (gsize a = 0; a < d; a++) {
      gsize entry = k % d * d + a;

      error = hypot (error, inverse[k] * scales[a] / scales[k / d] *
                                hypot (early->first_errors[entry], late->first_errors[entry]));
    }
  return error;
}

/* A straight line through the logarithms of the changes, by weighted least squares. Unlike the
 * distances from a last value, the changes do not depend on how far that has healed. */
SfSampledRate
sf_fit_healing_rate (SfFlowPoint *const *points, guint count)
{
  double weights = 0, mean_t = 0, mean_y = 0, tt = 0, ty = 0, yy = 0;
  guint used = 0;

  for (guint k = 1; k < count; k++) {
    const SfFlowPoint *a = points[k - 1], *b = points[k];
    double change = a && b ? sf_jet_distance (a->phi, b->phi, 0) : 0;
    double error = a && b ? sf_distance (a->phi->deviations, b->phi->deviations,
                                         (gsize) SF_REPLICAS * a->phi->d)
                          : 0;

    if (!a || !(change > SIGNIFICANT * error)) {
      if (used > 0)
        break;
      continue;
    }

    double weight = pow (hypot (error / change, LEAST_RELATIVE_ERROR), -2);
    double t = a->tskip - mean_t, y = log (change) - mean_y;
    double share = weight / (weights + weight);

    tt += weights * share * t * t;
    ty += weights * share * t * y;
    yy += weights * share * y * y;
    mean_t += share * t;
    mean_y += share * y;
    weights += weight;
    used++;
  }
  if (used < FEWEST_CHANGES)
    return UNKNOWN_RATE;

  /* A misfit beyond the noise widens the error. */
  double misfit = (yy - ty * ty / tt) / (used - 2);
  SfSampledRate rate = { -ty / tt, sqrt (fmax (misfit, 1) / tt) };

  return rate.value > SIGNIFICANT * rate.standard_error ? rate : UNKNOWN_RATE;
}

SfSampledRate
sf_measure_slow_rate (SfMap *map, const double *x, double tskip, double delta,
                      GCancellable *cancellable)
{
  gsize d = map->d;
  g_autoptr (SfJet) early = sf_jet_new (map->d);
  g_autoptr (SfJet) late = sf_jet_new (map->d);
  g_autofree double *inverse = g_new0 (double, d *d);
  g_autofree double *matrix = g_new0 (double, d *d);
  double real[SF_MAX_COORDS], imaginary[SF_MAX_COORDS], scales[SF_MAX_COORDS] = { 0 }, growth = 0;

  if (!sf_map_evaluate (map, tskip, x, 1, early, cancellable, NULL) ||
      !sf_map_evaluate (map, tskip + delta, x, 1, late, cancellable, NULL) ||
      !sf_invert (early->first, map->d, inverse))
    return UNKNOWN_RATE;
  for (gsize k = 0; k < d * d; k++)
    sf_add_scaled (matrix + k / d * d, inverse[k], late->first + k % d * d, d);
  if (!sf_eigenvalues (matrix, map->d, map->d, real, imaginary))
    return UNKNOWN_RATE;
  for (gsize i = 0; i < d; i++) {
    double own = log (hypot (real[i], imaginary[i]));

    growth = fabs (own) > fabs (growth) ? own : growth;
  }
  sf_fill (scales, 1, d);

  double error =
      hypot (sf_find_multiplier_error (early, late, scales), DIFFERENCE_ERROR) / exp (growth);

  /* Neither the multiplier nor its logarithm may be lost in the noise. */
  if (!(SIGNIFICANT * error < fmin (1, fabs (growth))))
    return UNKNOWN_RATE;
  return (SfSampledRate){ growth / delta, error / fabs (delta) };
}
