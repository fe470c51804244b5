/* The lifting's d directions and one more are carried along the run from L(x), and made orthonormal
 * after each interval, as for Lyapunov exponents (Benettin et al., 1980). The first d turn toward
 * the slow manifold, and the last toward the slowest direction across it. An interval takes d + 2
 * runs, however many state variables there are. */
#include "numerics/linear.h"
#include "steppers/simulator/rates.h"

/* This bounds the runs, and counts the intervals that are tried again. */
#define MOST_INTERVALS 48

/* The e-foldings of the gap in an interval. Beyond these it is halved or doubled; it is not doubled
 * if any rate has more than the third number. Far outside them it changes by the larger factor. */
#define LEAST_HEALING 1.25
#define MOST_HEALING 4.0
#define MOST_GROWTH 2.0
#define LARGE_FACTOR 4

/* A direction is lost unless it keeps so many times the error of the derivatives. */
#define RESOLVED 30

/* After so many e-foldings of the gap, the first d directions are within 2% of the slow manifold.
 */
#define CLEAR_GAP 4

/* Errors give the directions a part of any other, such as that of a conserved total. The run ends
 * so many e-foldings before that part takes over, and after the second number at the latest. */
#define HEALING_MARGIN 2
#define LONGEST_HEALING 30

/* Without a gap it ends after so many time scales of its fastest rate. */
#define MOST_TIME_SCALES 40

/* Where no direction is fast, so many intervals show how the rates vary. */
#define INTERVALS_WITHOUT_FAST 3

/* A variable near zero takes its unit from this share of the largest. */
#define LEAST_UNIT 1e-2

/* Directions that keep to their own span within this cosine have eigenvalues for rates. Those do
 * not depend on the units, as lengths do. */
#define STEADY_COSINE 0.99

/* A restriction misses a slow direction if its response is below so many errors; or if it is below
 * the second number and still falls at half of the gap's rate. */
#define NO_RESPONSE 3
#define WEAK_RESPONSE 0.05

typedef struct {
  SfRunner *runner;
  const SfNoise *noise;
  gboolean has_derivatives;
  gsize n;
  guint d, count; /* of the directions: d + 1, or d if that is all there are */
  double *units;
  double *state;
  double *directions; /* orthonormal rows, in the units */
  double *next;       /* the state after the interval, */
  double *images;     /* and the directions there */
  double error;       /* of those, as a share */

  SfRateSample samples[MOST_INTERVALS];
  guint length;
  double t, time_scales;
  double healing;              /* ∫ gap dt since its minimum */
  double along_fibres;         /* the e-foldings for which the first d have been the faster */
  double response, last_ratio; /* of the restriction to them, and to the one before */
} Tangents;

static double
get_relative_noise (const Tangents *self, double duration, const double *state)
{
  g_autofree double *bounds = g_new (double, self->n);

  sf_noise_bound (self->noise, duration, state, bounds);
  for (gsize i = 0; i < self->n; i++)
    bounds[i] /= self->units[i];
  return fmax (sf_norm (bounds, self->n), DBL_EPSILON);
}

/* Fills in `next` and `images`. A one-sided difference errs by its step and by twice the noise over
 * that; `way` is the sign of the step. */
static gboolean
run_interval (Tangents *self, double duration, double way, GError **error)
{
  gsize n = self->n;
  double noise = get_relative_noise (self, duration, self->state);
  double step = self->has_derivatives ? 1 : way * sqrt (2 * noise);
  g_autofree double *moved = g_new (double, self->count *n);
  SfSimulatorRun runs[SF_MAX_COORDS + 2] = {
    { .state = self->state, .duration = duration, .result = self->next }
  };

  for (gsize k = 0; k < self->count; k++) {
    double *row = moved + k * n;

    for (gsize i = 0; i < n; i++)
      row[i] = (self->has_derivatives ? 0 : self->state[i]) +
               step * self->units[i] * self->directions[k * n + i];
    runs[1 + k] = (SfSimulatorRun){ .state = self->has_derivatives ? self->state : row,
                                    .direction = self->has_derivatives ? row : NULL,
                                    .duration = duration,
                                    .result = self->images + k * n };
  }
  if (!sf_runner_run (self->runner, runs, 1 + self->count, error))
    return FALSE;
  for (gsize k = 0; k < self->count * n; k++)
    self->images[k] = (self->images[k] - (self->has_derivatives ? 0 : self->next[k % n])) /
                      (step * self->units[k % n]);
  noise = fmax (noise, get_relative_noise (self, duration, self->next));
  self->error = self->has_derivatives ? noise : fabs (step) + 2 * noise / fabs (step);
  return TRUE;
}

static gboolean
run_interval_either_way (Tangents *self, double duration, GError **error)
{
  g_autoptr (GError) failure = NULL;

  if (run_interval (self, duration, 1, &failure))
    return TRUE;
  return sf_error_is_refused_run (failure) ? run_interval (self, duration, -1, error)
                                           : sf_fail_with (error, failure);
}

/* The least cosine between one of the first `count` new directions and the span of the old. */
static double
find_least_cosine (const Tangents *self, guint count)
{
  double least = 1;

  for (gsize k = 0; k < count; k++) {
    double cosine = 0;

    for (gsize j = 0; j < count; j++)
      cosine = hypot (cosine,
                      sf_dot (self->images + k * self->n, self->directions + j * self->n, self->n));
    least = fmin (least, cosine);
  }
  return least;
}

/* Makes the images orthonormal. Returns FALSE if one of them is lost in the errors. */
static gboolean
measure_interval (Tangents *self, double duration, SfRateSample *sample)
{
  gsize n = self->n, m = self->count;
  guint d = self->d;
  g_autofree double *projected = g_new (double, m *m);
  double rates[SF_MAX_COORDS + 1], largest = 1, least_slow = INFINITY, last = 0, volume = 0;

  for (gsize k = 0; k < m * m; k++)
    projected[k] = sf_dot (self->directions + k / m * n, self->images + k % m * n, n);
  for (guint k = 0; k < m; k++) {
    largest = fmax (largest, sf_norm (self->images + k * n, n));
    last = sf_orthonormalise (self->images + k * n, self->images, k, n);
    if (!(last > fmin (RESOLVED * self->error, exp (-LEAST_HEALING)) * largest))
      return FALSE;
    if (k < d) {
      volume += log (last) / duration;
      least_slow = fmin (least_slow, last);
    }
  }
  *sample = (SfRateSample){ .duration = duration,
                            .across = m > d ? log (last) / duration : -INFINITY,
                            .tangential_error = self->error * largest / (least_slow * duration),
                            .transversal_error = self->error * largest / (last * duration) };

  gboolean is_steady = self->healing >= CLEAR_GAP && find_least_cosine (self, d) > STEADY_COSINE &&
                       find_least_cosine (self, self->count) > STEADY_COSINE;

  if (is_steady && sf_find_multiplier_rates (projected, d + 1, d + 1, duration, rates))
    sample->across = rates[d];
  else {
    /* What the projection loses as the directions turn is given back to all alike. */
    if (!sf_find_multiplier_rates (projected, d, self->count, duration, rates))
      sf_fill (rates, 0, d);
    for (guint a = 0; a < d; a++)
      volume -= rates[a];
    for (guint a = 0; a < d; a++)
      rates[a] += volume / d;
  }
  sample->slowest = rates[0];
  sample->fastest = rates[d - 1];
  return TRUE;
}

/* The least response of the restriction to the first d directions, beside that to all of them. */
static double
find_response (const Tangents *self, SfProgram *restriction)
{
  gsize n = self->n, d = self->d;
  g_autofree double *input = g_new (double, 2 * n);
  g_autofree double *matrix = g_new0 (double, d *d);
  double output[2 * SF_MAX_COORDS], sizes[SF_MAX_COORDS] = { 0 };

  sf_copy (input, self->state, n);
  for (gsize k = 0; k < self->count; k++) {
    for (gsize i = 0; i < n; i++)
      input[n + i] = self->units[i] * self->directions[k * n + i];
    sf_program_run (restriction, self->t, input, output);
    for (gsize i = 0; i < d; i++) {
      sizes[i] = hypot (sizes[i], output[d + i]);
      if (k < d)
        matrix[i * d + k] = output[d + i];
    }
  }
  for (gsize k = 0; k < d * d; k++)
    matrix[k] /= fmax (sizes[k / d], DBL_MIN);
  return sf_all_finite (matrix, d * d) ? sf_least_singular_value (matrix, self->d) : 1;
}

static double
get_gap (const SfRateSample *sample)
{
  return isfinite (sample->across) ? sample->fastest - sample->across : 0;
}

static double
get_largest_rate (const SfRateSample *sample)
{
  return fmax (fmax (fabs (sample->slowest), fabs (sample->fastest)),
               isfinite (sample->across) ? fabs (sample->across) : 0);
}

static void
accept_interval (Tangents *self, SfProgram *restriction)
{
  const SfRateSample *sample = &self->samples[self->length++];
  double gain = get_gap (sample) * sample->duration, before = self->response;

  sf_copy (self->state, self->next, self->n);
  sf_copy (self->directions, self->images, self->count * self->n);
  self->t += sample->duration;
  self->time_scales += sample->duration * get_largest_rate (sample);
  self->healing = fmax (self->healing + gain, 0);
  self->along_fibres =
      sample->across <= sample->transversal_error ? fmax (self->along_fibres - gain, 0) : 0;
  self->response = find_response (self, restriction);
  self->last_ratio = self->response / before;
}

/* Durations stay δ times a power of two, which suits a simulator with a fixed time step. */
static double
choose_duration (const SfRateSample *last)
{
  double healing = fabs (get_gap (last)) * last->duration;
  double growth = get_largest_rate (last) * last->duration;

  if (healing > MOST_HEALING)
    return last->duration / 2;
  if (healing > LEAST_HEALING || growth > MOST_GROWTH)
    return last->duration;
  return last->duration * (LARGE_FACTOR * growth < LEAST_HEALING ? LARGE_FACTOR : 2);
}

static double
get_longest_healing (const Tangents *self)
{
  return CLAMP (-log (self->error) - HEALING_MARGIN, CLEAR_GAP + HEALING_MARGIN, LONGEST_HEALING);
}

static gboolean
is_finished (const Tangents *self, double horizon)
{
  if (self->count == self->d)
    return self->length >= INTERVALS_WITHOUT_FAST;
  return fmax (self->healing, self->along_fibres) >= get_longest_healing (self) ||
         self->time_scales >= MOST_TIME_SCALES || self->t >= horizon;
}

/* The last direction starts as the motion of the state, which keeps all conserved totals. */
static gboolean
start (Tangents *self, const SfRatesRequest *request, GError **error)
{
  gsize n = self->n;
  g_autofree double *lifted = sf_runner_lift_tangents (self->runner, request->x);
  double largest = 0, *last = self->directions + self->d * n;

  if (!sf_runner_run_points (self->runner, request->delta, request->x, 1, self->next, error))
    return FALSE;
  sf_copy (self->state, lifted, n);
  for (gsize i = 0; i < n; i++)
    largest = fmax (largest, self->units[i] = fmax (fabs (lifted[i]), fabs (self->next[i])));
  for (gsize i = 0; i < n; i++)
    self->units[i] = largest > 0 ? fmax (self->units[i], LEAST_UNIT * largest) : 1;
  for (guint a = 0; a < self->d; a++) {
    double *row = self->directions + a * n;

    for (gsize i = 0; i < n; i++)
      row[i] = lifted[(1 + a) * n + i] / self->units[i];

    double length = sf_norm (row, n);

    if (!(sf_orthonormalise (row, self->directions, a, n) > RESOLVED * DBL_EPSILON * length))
      return sf_fail (
          error, SF_ERROR_LIFTING,
          _ ("The lifting is not transversal: its coordinates do not move the state in independent "
             "directions here. Let the state depend on each coordinate, or move the point."));
  }
  for (gsize i = 0; i < n; i++)
    last[i] = (self->next[i] - lifted[i]) / self->units[i];
  if (sf_orthonormalise (last, self->directions, self->d, n) >
      RESOLVED * get_relative_noise (self, request->delta, self->next))
    return TRUE;
  for (gsize i = 0; i < n; i++)
    last[i] = sin ((double) ((i + 1) * (i + 2)));
  sf_orthonormalise (last, self->directions, self->d, n);
  return TRUE;
}

static gboolean
follow (Tangents *self, const SfRatesRequest *request, GError **error)
{
  g_autoptr (SfProgram) restriction =
      sf_program_new_derivative (self->runner->caller.model->restriction, 1, 1);
  double duration = request->delta;

  for (int tries = 0; tries < MOST_INTERVALS; tries++) {
    SfRateSample *sample = &self->samples[self->length];
    g_autoptr (GError) failure = NULL;

    if (!run_interval_either_way (self, duration, &failure))
      return (self->healing >= CLEAR_GAP && sf_error_is_refused_run (failure)) ||
             sf_fail_with (error, failure);

    /* All of the healing must not go by in the first interval, which would mix it with the start. */
    if (!measure_interval (self, duration, sample) ||
        (self->length == 0 && fabs (get_gap (sample)) * duration > 2 * MOST_HEALING)) {
      duration /= LARGE_FACTOR;
      continue;
    }
    accept_interval (self, restriction);
    if (is_finished (self, request->horizon))
      break;
    duration = choose_duration (sample);
  }
  return self->length > 0 ||
         sf_fail (error, SF_ERROR_PRECISION,
                  _ ("The simulator’s results hardly respond to its state, however short the run, "
                     "so its rates cannot be found. Let it return more digits, and start from the "
                     "state that it is given."));
}

static gboolean
is_unobserved (const Tangents *self)
{
  const SfRateSample *last = &self->samples[self->length - 1];

  return self->response < NO_RESPONSE * self->error ||
         (self->response < WEAK_RESPONSE &&
          self->last_ratio < exp (-get_gap (last) * last->duration / 2) && self->count > self->d);
}

/* Over the later half of the run, and two intervals at least. */
static SfRates
summarise (const Tangents *self)
{
  guint count = 0;

  for (double time = 0; count < self->length && (count < 2 || time < self->t / 2); count++)
    time += self->samples[self->length - 1 - count].duration;

  SfRates rates = sf_average_rates (self->samples + self->length - count, count);

  if (self->along_fibres >= get_longest_healing (self))
    rates.geometry = SF_GEOMETRY_LIFTING_ALONG_FIBRES;
  else if (self->count > self->d && self->healing < CLEAR_GAP)
    rates.geometry = SF_GEOMETRY_NO_GAP;
  else if (rates.geometry == SF_GEOMETRY_GENERIC && is_unobserved (self))
    rates.geometry = SF_GEOMETRY_RESTRICTION_DEGENERATE;
  return rates;
}

gboolean
sf_find_rates_by_states (SfRunner *runner, const SfNoise *noise, gboolean has_derivatives,
                         const SfRatesRequest *request, SfRates *rates, GError **error)
{
  gsize n = runner->n_inputs, rows = runner->d + 1;
  g_autofree double *memory = g_new0 (double, (3 + 2 * rows) * n);
  Tangents self = { .runner = runner,
                    .noise = noise,
                    .has_derivatives = has_derivatives,
                    .n = n,
                    .d = runner->d,
                    .count = (guint) MIN (rows, n),
                    .units = memory,
                    .state = memory + n,
                    .next = memory + 2 * n,
                    .directions = memory + 3 * n,
                    .images = memory + (3 + rows) * n };

  if (!start (&self, request, error) || !follow (&self, request, error))
    return FALSE;
  *rates = summarise (&self);
  return TRUE;
}
