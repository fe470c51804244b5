#include "steppers/ensemble/distribution.h"

/* Of degree 0, 1 and 2. */
#define POWERS 3

static void
add_powers (const SfBlock *block, double *sums, gconstpointer data)
{
  const double *values = sf_lanes_output (block->observed, 0),
               *weights = sf_lanes_output (block->observed, 1);

  sums += (gsize) block->time * POWERS;
  SF_FOR_LANES (lane)
    if (block->alive[lane] > 0) {
      double weight = fabs (weights[lane]);

      sums[0] += weight;
      sums[1] += weight * values[lane];
      sums[2] += weight * (values[lane] * values[lane]);
    }
}

gboolean
sf_ensemble_measure_moments (SfEnsemble *self, const SfPass *pass, guint64 particles,
                             SfMoments *moments, GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (pass->observer->n_outputs == 2, FALSE);

  SfPass own = *pass;

  own.width = (gsize) pass->n_times * POWERS;
  own.visit = add_powers;

  g_autofree double *sums = g_new0 (double, own.width);

  if (!sf_ensemble_run (self, &own, 0, particles, sums, cancellable, error))
    return FALSE;
  for (gsize k = 0; k < pass->n_times; k++) {
    const double *powers = sums + k * POWERS;
    double mean = powers[1] / powers[0];

    moments[k] = (SfMoments){ .mean = mean,
                              .deviation = sqrt (fmax (powers[2] / powers[0] - mean * mean, 0)) };
  }
  return TRUE;
}

/* A gsl_histogram would keep its own counts, where each thread must add to the sums it is given. */
static void
add_to_bins (const SfBlock *block, double *sums, gconstpointer data)
{
  const SfHistogram *histogram = data;
  const double *values = sf_lanes_output (block->observed, 0),
               *weights = sf_lanes_output (block->observed, 1);
  double bins = histogram->bins, low = histogram->range.low,
         scale = bins / (histogram->range.high - low);

  sums += (gsize) block->time * histogram->bins;
  SF_FOR_LANES (lane) {
    double bin = (values[lane] - low) * scale;

    if (block->alive[lane] > 0 && bin >= 0 && bin < bins)
      sums[(gsize) bin] += weights[lane];
  }
}

gboolean
sf_ensemble_add_to_histogram (SfEnsemble *self, const SfPass *pass, guint64 first, guint64 end,
                              const SfHistogram *histogram, GCancellable *cancellable,
                              GError **error)
{
  g_return_val_if_fail (pass->observer->n_outputs == 2 && histogram->bins > 0, FALSE);

  SfPass own = *pass;

  own.width = (gsize) pass->n_times * histogram->bins;
  own.visit = add_to_bins;
  own.data = histogram;
  return sf_ensemble_run (self, &own, first, end, histogram->weights, cancellable, error);
}
