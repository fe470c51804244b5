/* Results along a short line of points go into a table of differences. Those of a smooth function
 * fall with their order, and those of noise level off: J. J. Moré and S. M. Wild, Estimating
 * computational noise (2011). The points here are uneven, since even ones can round in a pattern
 * that has no differences. */
#include "steppers/simulator/noise.h"

#include "numerics/linear.h"

/* At this share of the scales apart, smooth differences of the order used are below rounding. */
#define N_POINTS 9
#define SPACING 5e-4
#define UNEVENNESS 0.3
#define ORDER 5

/* Differences that fall by this factor twice in a row are no noise yet. The scales then shrink. */
#define STILL_FALLING 8
#define SCALE_SHRINKING 30
#define MOST_TABLES 4

/* A coordinate near zero takes its scale from this share of the size of all. Below the second size
 * they count as zero, if the results do not vary by the third number of times their noise. */
#define LEAST_SIZE 0.1
#define TINY_SIZE 1e-4
#define LEAST_VARIATION 1e3

/* From so few differences a standard deviation can come out at half of its value. */
#define DEVIATIONS 4

/* A double that is not rounded needs 15 digits or more, as a rule. A constant with fewer digits
 * than the second number may be exact, as 0.5 is. */
#define MOST_ROUNDED_DIGITS 13
#define FEWEST_DIGITS_OF_CONSTANT 4

/* Rounding alone has a deviation of 0.29 last places, and explains levels up to so many. */
#define PLACES_OF_ROUNDING 2.5

/* Noise below this share of the results is that of arithmetic, and shrinks as they do. */
#define ARITHMETIC_NOISE 1e-12

/* A resumed run that differs by more than this share shows no noise, but a simulator that depends
 * on the time or has further state. */
#define LARGEST_DEFECT 1e-4

static double
get_offset (guint k)
{
  return SPACING * (k + UNEVENNESS * sin (k * k));
}

/* For each output, the root mean square of its divided differences of one order. They are scaled so
 * that noise keeps its deviation. Returns the norm of those. */
static double
find_deviations (const double *results, gsize n, guint order, double *deviations)
{
  guint count = N_POINTS - order;

  sf_fill (deviations, 0, n);
  for (guint first = 0; first < count; first++) {
    double weights[N_POINTS] = { 0 };

    for (guint j = 0; j <= order; j++) {
      weights[j] = 1;
      for (guint k = 0; k <= order; k++)
        if (k != j)
          weights[j] /= get_offset (first + j) - get_offset (first + k);
    }
    sf_orthonormalise (weights, NULL, 0, order + 1);
    for (gsize i = 0; i < n; i++) {
      const double *column = results + first * n + i;
      double difference = 0;

      for (gsize j = 1; j <= order; j++)
        difference += weights[j] * (column[j * n] - column[0]);
      deviations[i] = hypot (deviations[i], difference / sqrt (count));
    }
  }
  return sf_norm (deviations, n);
}

static int
get_exponent (double value)
{
  return (int) floor (log10 (fabs (value)));
}

/* The fewest significant digits that give just this double, or one more than a rounded one has. */
static int
count_digits (double value)
{
  int digits = 1;

  for (; digits <= MOST_ROUNDED_DIGITS; digits++) {
    char format[8], text[G_ASCII_DTOSTR_BUF_SIZE];

    g_snprintf (format, sizeof format, "%%.%dg", digits);
    if (g_ascii_strtod (g_ascii_formatd (text, sizeof text, format, value), NULL) == value)
      break;
  }
  return digits;
}

static void
find_digits (SfNoise *self, const double *results)
{
  self->digits = 0;
  self->decimals = G_MININT;
  for (gsize k = 0; k < N_POINTS * self->n && self->digits <= MOST_ROUNDED_DIGITS; k++)
    if (results[k] != 0) {
      int digits = count_digits (results[k]);

      self->digits = MAX (self->digits, digits);
      self->decimals = MAX (self->decimals, digits - 1 - get_exponent (results[k]));
    }
  if (self->digits > MOST_ROUNDED_DIGITS ||
      (self->variation == 0 && self->digits < FEWEST_DIGITS_OF_CONSTANT))
    self->digits = 0;
}

/* The last place of a rounded result, or 0. A fixed number of decimals looks like one of digits at
 * the size that was measured, so it is assumed unless this result has more. */
static double
get_last_place (const SfNoise *self, double value)
{
  if (self->digits == 0)
    return 0;
  if (value == 0)
    return pow (10, -self->decimals);

  int exponent = get_exponent (value), place = exponent + 1 - self->digits;

  if (count_digits (value) - 1 - exponent <= self->decimals)
    place = MAX (place, -self->decimals);
  return pow (10, place);
}

/* The line leads away from zero, where domains tend to end; or else the other way. */
static gboolean
run_line (const SfNoise *self, SfRunner *runner, const double *x, double *results, GError **error)
{
  gsize d = runner->d;
  g_autofree double *points = g_new (double, N_POINTS *d);
  g_autoptr (GError) failure = NULL;

  for (int way = 1; way >= -1 && (!failure || sf_error_is_refused_run (failure)); way -= 2) {
    g_clear_error (&failure);
    for (guint k = 0; k < N_POINTS; k++)
      for (guint a = 0; a < d; a++)
        points[k * d + a] =
            x[a] + way * get_offset (k) * copysign (self->scales[a], x[a]) / sqrt (1 + a);
    if (sf_runner_run_points (runner, self->duration, points, N_POINTS, results, &failure))
      return TRUE;
  }
  return sf_fail_with (error, failure);
}

/* Returns by what factor the scales should change for a better table, or 1. */
static double
read_table (SfNoise *self, const double *results, guint d)
{
  gsize n = self->n;
  g_autofree double *others = g_new (double, n);
  double lower = find_deviations (results, n, ORDER - 1, others);
  double middle = find_deviations (results, n, ORDER, self->levels);
  double higher = find_deviations (results, n, ORDER + 1, others);
  const double *last = results + (N_POINTS - 1) * n;
  double change = sf_distance (results, last, n), scale = sf_norm (self->scales, d);

  self->size = fmax (sf_norm (results, n), sf_norm (last, n));
  self->variation = change / get_offset (N_POINTS - 1);
  find_digits (self, results);
  for (gsize i = 0; i < n; i++) {
    self->levels[i] = DEVIATIONS * fmax (self->levels[i], others[i]);
    if (self->levels[i] <= PLACES_OF_ROUNDING * get_last_place (self, last[i]))
      self->levels[i] = 0;
  }
  if (lower > STILL_FALLING * middle && middle > STILL_FALLING * higher &&
      middle > DEVIATIONS * DBL_EPSILON * self->size)
    return 1.0 / SCALE_SHRINKING;
  if (scale < TINY_SIZE &&
      change < LEAST_VARIATION * sf_noise_bound (self, self->duration, last, others))
    return 1 / scale;
  return 1;
}

/* An adaptive integrator can be smooth along a short line and still err by its tolerance. That
 * shows when it is stopped and resumed, since it then takes other steps. */
static gboolean
add_defect_of_resuming (SfNoise *self, SfRunner *runner, double delta, const double *x,
                        GError **error)
{
  gsize n = self->n;
  double t = fmax (self->duration, delta);
  g_autofree double *lifted = g_new (double, 4 * n);
  double *stopped = lifted + n, *resumed = stopped + n, *whole = resumed + n;
  SfSimulatorRun runs[] = { { .state = stopped, .duration = delta, .result = resumed },
                            { .state = lifted, .duration = t + delta, .result = whole } };
  g_autoptr (GError) failure = NULL;

  sf_program_run (runner->lifting, 0, x, lifted);
  if (!sf_runner_run_points (runner, t, x, 1, stopped, &failure) ||
      !sf_runner_run (runner, runs, G_N_ELEMENTS (runs), &failure))
    return sf_error_is_refused_run (failure) || sf_fail_with (error, failure);
  if (sf_distance (resumed, whole, n) > LARGEST_DEFECT * fmin (sf_norm (whole, n), self->size))
    return TRUE;

  /* The stopped run was rounded, which reaches every output. */
  double rounding = 0;

  for (gsize i = 0; i < n; i++)
    rounding = fmax (rounding, get_last_place (self, stopped[i]) + get_last_place (self, whole[i]));
  for (gsize i = 0; i < n; i++)
    self->levels[i] = fmax (self->levels[i], fabs (resumed[i] - whole[i]) - rounding);
  return TRUE;
}

gboolean
sf_noise_measure (SfNoise *self, SfRunner *runner, double duration, double delta, const double *x,
                  GError **error)
{
  gsize n = runner->n_outputs;
  g_autofree double *results = g_new (double, N_POINTS *n);
  double size = sf_norm (x, runner->d);

  *self = (SfNoise){ .n = n, .duration = duration, .levels = g_new0 (double, n) };
  for (guint a = 0; a < runner->d; a++)
    self->scales[a] = size > 0 ? fmax (fabs (x[a]), LEAST_SIZE * size) : 1;
  for (int tables = 1;; tables++) {
    if (!run_line (self, runner, x, results, error))
      return FALSE;

    double factor = read_table (self, results, runner->d);

    if (factor == 1 || tables == MOST_TABLES)
      break;
    for (guint a = 0; a < runner->d; a++)
      self->scales[a] *= factor;
  }
  return runner->caller.model->simulator->has_outputs || !(delta > 0) ||
         add_defect_of_resuming (self, runner, delta, x, error);
}

void
sf_noise_clear (SfNoise *self)
{
  g_clear_pointer (&self->levels, g_free);
}

/* Errors add up along a longer run as a random walk does, and grow with the results. */
double
sf_noise_bound (const SfNoise *self, double t, const double *result, double *bounds)
{
  double growth = self->size > 0 ? sf_norm (result, self->n) / self->size : 1;

  if (sf_norm (self->levels, self->n) > ARITHMETIC_NOISE * self->size)
    growth = fmax (growth, 1);
  if (t > self->duration)
    growth *= sqrt (t / self->duration);
  for (gsize i = 0; i < self->n; i++)
    bounds[i] = growth * self->levels[i] + get_last_place (self, result[i]) / 2 +
                DBL_EPSILON * fabs (result[i]);
  return sf_norm (bounds, self->n);
}
