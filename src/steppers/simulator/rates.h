/* The rates along and across the slow manifold, estimated from a simulator's runs. */
#pragma once

#include "core/map.h"
#include "steppers/simulator/noise.h"

typedef struct {
  const double *x;
  double delta;   /* above 0: the time scale to start from */
  double horizon; /* no run goes far beyond this time */
} SfRatesRequest;

/* For a simulator whose runs can be resumed: by the growth of d + 1 directions along the run. */
gboolean sf_find_rates_by_states (SfRunner *runner, const SfNoise *noise, gboolean has_derivatives,
                                  const SfRatesRequest *request, SfRates *rates, GError **error);

/* For any map: d_tan by the growth of P′, and d_tr by how fast Φ settles. */
gboolean sf_find_rates_by_flow (SfMap *map, const SfRatesRequest *request, SfRates *rates,
                                GCancellable *cancellable, GError **error);

/* The rates of growth over one interval of time. */
typedef struct {
  double duration;
  double slowest, fastest; /* the largest and the least along the slow manifold */
  double across;
  double tangential_error, transversal_error;
} SfRateSample;

/* The rates of the multipliers of a d × d matrix over a duration, in falling order. */
gboolean sf_find_multiplier_rates (const double *matrix, guint d, guint stride, double duration,
                                   double *rates);

/* Their means. The spreads include the errors, and the geometry is generic or has no gap. */
SfRates sf_average_rates (const SfRateSample *samples, guint count);
