#include "steppers/ode/rates.h"

#include "steppers/ode/tangent-space.h"

/* The angle between Q and the slow manifold falls like exp (−∫ gap dt), and the run is measured in
 * its e-foldings. Averaging starts at an angle of 1e-6, and ends where that is lost in rounding. */
#define AVERAGING_START 14.0
#define AVERAGING_END 34.0

/* After this many, the angle is below 2%: there is a gap, and Q spans its slow side. */
#define CLEAR_GAP 4

/* The gap is watched for closing once the first transient is over. The run up to there can stand
 * for the whole after a little more than CLEAR_GAP, and a run that fails after more still. These
 * three were found by trial. */
#define TRANSIENT 2
#define ENOUGH_BEFORE_CLOSING 5
#define ENOUGH_BEFORE_FAILURE 6

/* If Q is faster than the normal space for this many e-foldings and does not turn into it, the
 * lifting has less than 1e-7 of a slow direction. */
#define ALONG_FIBRES 16.0

/* A rate across below this share of the largest modulus is no growth but an error. */
#define NEGLIGIBLE_GROWTH 1e-7

/* Without a gap the run ends after so many of its time scales, or so many samples; fewer for a
 * model of so many variables that their eigenvalues are dear. These only bound the work. */
#define MAX_TIME_SCALES 500
#define MAX_SAMPLES 400
#define MAX_SAMPLES_OF_LARGE_MODEL 100
#define LARGE_MODEL 20

/* An average is over this many intervals at least, or else over the later half of the run. */
#define FEWEST_INTERVALS 3

/* Between two samples: the e-foldings of the angle, the radians that Q turns, and the e-foldings of
 * its columns, which lose some three digits of their independence. The first interval is a share of
 * the shortest time scale, and each is at most so many times the last. */
#define HEALING_PER_SAMPLE 2
#define TURN_PER_SAMPLE 0.5
#define GROWTH_PER_SAMPLE 8
#define FIRST_INTERVAL 0.25
#define INTERVAL_GROWTH 2

/* An eigenvalue is the limit of a drifting rate if it lies within so many spreads of its mean. */
#define DRIFT_SPREADS 3

/* Rates that vary by this share of d_tr are suspected of a gap that closes; it has closed where
 * d_tr is less than the second factor times d_tan. */
#define LARGE_SPREAD 0.5
#define CLOSED_GAP 2

/* d_tr must exceed d_tan by this factor, or the two may be one rate that is measured twice. */
#define LEAST_GAP 1.01

/* The restriction's response that counts as none: above the error of a Q that has converged, and
 * near rounding for one that has not, so that a doubtful case passes. */
#define NO_RESPONSE 1e-11
#define NO_RESPONSE_UNCONVERGED 1e-14

typedef struct {
  double t;
  SfLocalRates rates;
  double healing; /* ∫ gap dt since its minimum */
} Sample;

static double
gap_of (const Sample *sample)
{
  return sample->rates.blocks.fastest - sample->rates.blocks.across;
}

/* Short enough to follow the healing and the turning of Q, and to keep its columns apart. */
static double
next_interval (const Sample *sample, double previous)
{
  const SfRealParts *parts = &sample->rates.blocks;
  double growth =
      fmax (parts->slowest - parts->fastest, fmax (fabs (parts->slowest), fabs (parts->fastest)));
  double interval = 1;

  if (previous > 0)
    interval = INTERVAL_GROWTH * previous;
  else if (sample->rates.radius > 0)
    interval = FIRST_INTERVAL / sample->rates.radius;
  interval = fmin (interval, HEALING_PER_SAMPLE / fabs (gap_of (sample)));
  interval = fmin (interval, TURN_PER_SAMPLE / sample->rates.turning);
  return fmin (interval, GROWTH_PER_SAMPLE / growth);
}

typedef struct {
  double mean;
  double spread;
} Average;

/* Of the number at `offset` in each sample, by the trapezoidal rule. */
static Average
average_field (const Sample *samples, guint first, guint last, gsize offset)
{
  double duration = samples[last].t - samples[first].t;
  Average result = { 0 };

  for (guint k = first; k <= last; k++) {
    double from = samples[k > first ? k - 1 : k].t, to = samples[MIN (k + 1, last)].t;
    double weight = duration > 0 ? (to - from) / (2 * duration) : 1;

    result.mean += G_STRUCT_MEMBER (double, &samples[k], offset) * weight;
  }
  for (guint k = first; k <= last; k++)
    result.spread =
        fmax (result.spread, fabs (G_STRUCT_MEMBER (double, &samples[k], offset) - result.mean));
  return result;
}

/* Of the rate at `offset` in SfRealParts. Lengths change as Q turns, which makes a rate drift for a
 * while about its limit. An eigenvalue of J that lies within that drift and is steadier is the
 * better estimate. */
static Average
average_rate (const Sample *samples, guint first, guint last, gsize offset)
{
  Average rate = average_field (samples, first, last, offsetof (Sample, rates.blocks) + offset);
  Average eigenvalue =
      average_field (samples, first, last, offsetof (Sample, rates.whole) + offset);

  if (samples[last].healing > CLEAR_GAP && eigenvalue.spread < rate.spread &&
      fabs (eigenvalue.mean - rate.mean) < DRIFT_SPREADS * rate.spread)
    return eigenvalue;
  return rate;
}

/* Over the samples up to `last` in which Q has converged. */
static SfRates
average_rates (const Sample *samples, guint last)
{
  guint first = last;

  while (first > 0 && samples[first - 1].healing >= AVERAGING_START)
    first--;
  if (last - first < FEWEST_INTERVALS)
    first = last / 2;

  Average slowest = average_rate (samples, first, last, offsetof (SfRealParts, slowest));
  Average fastest = average_rate (samples, first, last, offsetof (SfRealParts, fastest));
  Average across = average_rate (samples, first, last, offsetof (SfRealParts, across));
  SfRates rates = { .forward = fmax (slowest.mean, 0),
                    .backward = fmax (-fastest.mean, 0),
                    .transversal = -across.mean,
                    .tangential_spread =
                        slowest.mean > -fastest.mean ? slowest.spread : fastest.spread,
                    .transversal_spread = across.spread };

  for (guint k = first; k <= last; k++)
    rates.fastest = fmax (rates.fastest, samples[k].rates.radius);
  return rates;
}

/* The last sample before the gap closes, as it does where a trajectory drops off a fold of the
 * manifold or blows up; or `last` if the gap stays open or was never open for long. */
static guint
last_on_manifold (const Sample *samples, guint last)
{
  for (guint k = 1; k <= last; k++) {
    const SfRealParts *parts = &samples[k].rates.blocks;

    if (samples[k].healing > TRANSIENT &&
        -parts->across < CLOSED_GAP * fmax (parts->slowest, -parts->fastest))
      return samples[k - 1].healing >= ENOUGH_BEFORE_CLOSING ? k - 1 : last;
  }
  return last;
}

static SfGeometryKind
classify_geometry (SfTangentSpace *space, const SfRates *rates, double healing)
{
  if (sf_formulas_use (space->model->field, SF_INPUT_TIME))
    return SF_GEOMETRY_DRIVEN;
  if (isfinite (rates->transversal) &&
      (healing < CLEAR_GAP || rates->transversal <= LEAST_GAP * sf_rates_tangential (rates)))
    return SF_GEOMETRY_NO_GAP;
  if (sf_tangent_space_is_unobserved (space, healing >= AVERAGING_END ? NO_RESPONSE
                                                                      : NO_RESPONSE_UNCONVERGED))
    return SF_GEOMETRY_RESTRICTION_DEGENERATE;
  return SF_GEOMETRY_GENERIC;
}

static gboolean
fail_at_start (const SfTangentSpace *space, SfIntegrator *integrator, SfOdeState *state,
               GCancellable *cancellable, GError **error)
{
  if (sf_tangent_space_is_defined (space))
    return sf_fail (
        error, SF_ERROR_LIFTING,
        _ ("The lifting is not transversal: its coordinates do not move the state in independent "
           "directions here. Let the state depend on each coordinate, or move the point."));

  /* The integrator's own failure names the equation. */
  if (!sf_integrator_advance (integrator, state, 1, cancellable, error))
    return FALSE;
  return sf_fail (error, SF_ERROR_UNDEFINED,
                  _ ("The model has no derivative at the lifted point. Move the point."));
}

gboolean
sf_ode_find_rates (const SfModel *model, SfIntegrator *integrator, SfOdeState *state,
                   SfRates *rates, GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (
      state->t == 0 && state->n == (gsize) model->states.n * (1 + model->coords.n), FALSE);

  g_autofree Sample *samples = g_new0 (Sample, MAX_SAMPLES);
  g_auto (SfTangentSpace) space = { 0 };
  guint last = 0, limit = model->states.n > LARGE_MODEL ? MAX_SAMPLES_OF_LARGE_MODEL : MAX_SAMPLES;
  double interval = 0, time_scales = 0;
  double along_fibres = 0; /* the e-foldings for which Q has been the faster */

  sf_tangent_space_init (&space, model);
  if (!sf_tangent_space_measure (&space, state, &samples[0].rates))
    return fail_at_start (&space, integrator, state, cancellable, error);

  gboolean has_normal_space = isfinite (samples[0].rates.blocks.across);

  while (has_normal_space && last + 1 < limit) {
    Sample *before = &samples[last], *sample = before + 1;
    g_autoptr (GError) failure = NULL;

    interval = next_interval (before, interval);
    if (!sf_integrator_advance (integrator, state, state->t + interval, cancellable, &failure)) {
      if (before->healing < ENOUGH_BEFORE_FAILURE || sf_error_is_cancelled (failure))
        return sf_fail_with (error, failure);
      break;
    }
    if (!sf_tangent_space_measure (&space, state, &sample->rates))
      break;
    last++;

    const SfRealParts *parts = &sample->rates.blocks;
    double gain = interval * (gap_of (before) + gap_of (sample)) / 2;
    gboolean attracts = parts->across <= NEGLIGIBLE_GROWTH * sample->rates.radius;

    sample->t = state->t;
    sample->healing = fmax (before->healing + gain, 0);
    along_fibres = attracts ? fmax (along_fibres - gain, 0) : 0;
    time_scales += interval * fmax (fabs (parts->fastest), fabs (parts->across));
    if (sample->healing >= AVERAGING_END || along_fibres >= ALONG_FIBRES ||
        !(time_scales < MAX_TIME_SCALES))
      break;
  }

  *rates = average_rates (samples, last);
  if (fmax (rates->tangential_spread, rates->transversal_spread) >
      LARGE_SPREAD * rates->transversal)
    *rates = average_rates (samples, last_on_manifold (samples, last));
  if (along_fibres >= ALONG_FIBRES)
    rates->geometry = SF_GEOMETRY_LIFTING_ALONG_FIBRES;
  else
    rates->geometry = classify_geometry (&space, rates, samples[last].healing);
  return TRUE;
}
