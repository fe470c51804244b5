#include "steppers/ensemble/conditional-drift.h"

#include "numerics/local-regression.h"
#include "steppers/ensemble/distribution.h"

/* Enough for the mean and the deviation of r to some 2% of that deviation. */
#define PILOT_PARTICLES 2048

/* Where all particles have the same r, its scale is this share of it, which lies well above the
 * rounding of its deviation; and LEAST_SCALE where r is 0. */
#define LEAST_RELATIVE_SCALE 1e-6
#define LEAST_SCALE 1e-100

/* The change of r over δ against z = (r − centre)/scale at tskip, for the particles from one x. */
typedef struct {
  double x;
  double centre;
  double scale;
  double sums[SF_REPLICAS * SF_REGRESSION_SUMS];
} Regression;

struct SfConditionalDrift {
  SfEnsemble *ensemble;
  SfFormulas *observer;
  double times[2];
  double delta;
  guint n_points;
  Regression *regressions;
  guint64 done; /* particles of each stratum */
};

/* r and the weight, of one particle. */
static SfFormulas *
make_observer (const SfModel *model)
{
  SfFormulas *observer = sf_observe_with_weight (model, model->restriction->outputs[0]);

  sf_graph_substitute (observer->graph, model->restriction->inputs, model->observables->outputs,
                       model->restriction->n_inputs, observer->outputs, 1);
  return observer;
}

SfConditionalDrift *
sf_conditional_drift_new (SfEnsemble *ensemble, const SfModel *model, SfRange range, guint n_points,
                          double tskip, double delta)
{
  g_return_val_if_fail (model->coords.n == 1 && n_points >= 3 && delta > 0, NULL);

  SfConditionalDrift *self = g_new (SfConditionalDrift, 1);

  *self = (SfConditionalDrift){
    .ensemble = ensemble,
    .observer = make_observer (model),
    .times = { tskip, tskip + delta },
    .delta = delta,
    .n_points = n_points,
    .regressions = g_new0 (Regression, n_points),
  };
  for (guint k = 0; k < n_points; k++)
    self->regressions[k].x = range.low + (range.high - range.low) * k / (n_points - 1);
  return self;
}

void
sf_conditional_drift_free (SfConditionalDrift *self)
{
  sf_formulas_free (self->observer);
  g_free (self->regressions);
  g_free (self);
}

static gboolean
run_pilot (const SfConditionalDrift *self, Regression *regression, GCancellable *cancellable,
           GError **error)
{
  SfPass pass = {
    .x = &regression->x, .times = self->times, .n_times = 1, .observer = self->observer
  };
  SfMoments moments;

  if (!sf_ensemble_measure_moments (self->ensemble, &pass, PILOT_PARTICLES, &moments, cancellable,
                                    error))
    return FALSE;
  regression->centre = moments.mean;
  regression->scale = moments.deviation + LEAST_RELATIVE_SCALE * fabs (moments.mean) + LEAST_SCALE;
  return TRUE;
}

static void
add_block (const SfBlock *block, double *sums, gconstpointer data)
{
  const Regression *regression = data;
  const double *r = sf_lanes_output (block->observed, 0),
               *weights = sf_lanes_output (block->observed, 1);
  double *healed = block->scratch;

  if (block->time == 0) {
    sf_copy (healed, r, SF_LANES);
    return;
  }
  SF_FOR_LANES (lane)
    if (block->alive[lane] > 0)
      sf_regression_add (sums + lane % SF_REPLICAS * SF_REGRESSION_SUMS,
                         (healed[lane] - regression->centre) / regression->scale,
                         r[lane] - healed[lane], weights[lane]);
}

static double
get_mean_rate (const double *sums, gconstpointer delta)
{
  return sf_regression_mean_y (sums) / *(const double *) delta;
}

static double
get_conditional_rate (const double *sums, gconstpointer delta)
{
  return sf_regression_fit_at_mean (sums) / *(const double *) delta;
}

static double
get_healed (const double *sums, gconstpointer data)
{
  const Regression *regression = data;

  return regression->centre + sf_regression_mean_z (sums, regression->scale);
}

static SfJackknife
estimate (const Regression *regression, SfStatisticFunc statistic, gconstpointer data)
{
  return sf_jackknife (regression->sums, SF_REPLICAS, SF_REGRESSION_SUMS, statistic, data);
}

/* dP/dx, from the parabola through three neighbours. They share their random numbers. */
static double
get_slope (const SfDriftPoint *points, int n_points, int k)
{
  int first = CLAMP (k - 1, 0, n_points - 3), place = k - first - 1;
  const SfDriftPoint *p = points + first;

  return ((p[2].healed - p[0].healed) / 2 + place * (p[2].healed - 2 * p[1].healed + p[0].healed)) /
         (p[1].x - p[0].x);
}

gboolean
sf_conditional_drift_estimate (SfConditionalDrift *self, guint64 particles, SfDriftPoint *points,
                               GCancellable *cancellable, GError **error)
{
  guint strata = sf_ensemble_count_strata (self->ensemble);
  guint64 end = (particles + strata - 1) / strata;

  for (guint k = 0; k < self->n_points; k++) {
    Regression *regression = &self->regressions[k];
    SfPass pass = {
      .x = &regression->x,
      .times = self->times,
      .n_times = 2,
      .observer = self->observer,
      .width = G_N_ELEMENTS (regression->sums),
      .scratch = SF_LANES,
      .visit = add_block,
      .data = regression,
    };

    if (self->done == 0 && !run_pilot (self, regression, cancellable, error))
      return FALSE;
    if (!sf_ensemble_run (self->ensemble, &pass, self->done, end, regression->sums, cancellable,
                          error))
      return FALSE;
    points[k] = (SfDriftPoint){
      .x = regression->x,
      .healed = estimate (regression, get_healed, regression).value,
      .drift = estimate (regression, get_conditional_rate, &self->delta),
      .naive = estimate (regression, get_mean_rate, &self->delta),
    };
  }
  self->done = end;

  /* So far `naive` is the rate of P, which moves dP/dx times as fast as y. */
  for (guint k = 0; k < self->n_points; k++) {
    double slope = get_slope (points, (int) self->n_points, (int) k);

    points[k].naive.value /= slope;
    points[k].naive.standard_error /= fabs (slope);
  }
  return TRUE;
}
