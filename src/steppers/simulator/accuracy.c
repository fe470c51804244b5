#include "steppers/simulator/accuracy.h"

#include "numerics/linear.h"

/* Within half a step of its middle, a parabola errs by less than this share of the third
 * difference. */
#define PARABOLA_ERROR (1.0 / 12)

/* The higher differences are measured at one point and one duration, and used at others. */
#define SAFETY 2

/* They are measured over steps so many times as long as the noise alone suggests, so that they
 * stand out of it. But no step exceeds this share of its coordinate's scale. */
#define PROBE_FACTOR 4
#define LONGEST_STEP 0.125

#define N_PROBES 5

/* Five even points along each axis. They are around x, or else to one side of it. */
static gboolean
run_probes (const SfAccuracy *self, SfRunner *runner, const double *x, double *results,
            GError **error)
{
  static const double firsts[] = { -2, 0, -4 };
  gsize d = runner->d;
  g_autofree double *points = g_new (double, N_PROBES *d *d);
  g_autoptr (GError) failure = NULL;

  for (gsize way = 0;
       way < G_N_ELEMENTS (firsts) && (!failure || sf_error_is_refused_run (failure)); way++) {
    g_clear_error (&failure);
    for (gsize k = 0; k < N_PROBES * d; k++) {
      gsize a = k / N_PROBES;

      sf_copy (points + k * d, x, d);
      points[k * d + a] += (firsts[way] + (double) (k % N_PROBES)) * self->steps[a];
    }
    if (sf_runner_run_points (runner, self->noise.duration, points, N_PROBES * runner->d, results,
                              &failure))
      return TRUE;
  }
  return sf_fail_with (error, failure);
}

/* Shortens the step of one coordinate until a parabola will do, and adds what that leaves out. */
static void
read_probes (SfAccuracy *self, const double *results, guint d, double *step)
{
  gsize n = self->noise.n;
  g_autofree double *noise = g_new (double, 3 * n);
  double *third = noise + n, *fourth = third + n, slope = 0;
  double level = sf_noise_bound (&self->noise, self->noise.duration, results + 2 * n, noise);

  for (gsize i = 0; i < n; i++) {
    double f[N_PROBES];

    for (gsize k = 0; k < N_PROBES; k++)
      f[k] = results[k * n + i] - results[2 * n + i];
    slope = hypot (slope, (f[3] - f[1]) / 2);
    third[i] = SAFETY * (fabs ((f[4] - f[0]) / 2 - (f[3] - f[1])) + noise[i]);
    fourth[i] = SAFETY * (fabs (f[4] + f[0] - 4 * (f[3] + f[1])) + noise[i]);
  }

  double error = d * d * PARABOLA_ERROR * sf_norm (third, n);
  double share = fmin (cbrt (sf_tolerable_error (level, self->noise.size) / error), 1);

  *step *= share;
  self->slope = hypot (self->slope, share * slope);
  sf_add_scaled (self->third, pow (share, 3), third, n);
  sf_add_scaled (self->fourth, pow (share, 4), fourth, n);
}

SfAccuracy *
sf_accuracy_measure (SfRunner *runner, double duration, double delta, const double *x,
                     GError **error)
{
  gsize n = runner->n_outputs;
  g_autoptr (SfAccuracy) self = g_new0 (SfAccuracy, 1);
  g_autofree double *results = g_new (double, N_PROBES *n * runner->d);
  const SfNoise *noise = &self->noise;

  self->third = g_new0 (double, 2 * n);
  self->fourth = self->third + n;
  if (!sf_noise_measure (&self->noise, runner, duration, delta, x, error) ||
      !sf_runner_run_points (runner, duration, x, 1, results, error))
    return NULL;

  /* As if each derivative changed by itself over the scales. */
  double tolerable =
      sf_tolerable_error (sf_noise_bound (noise, duration, results, results + n), noise->size);
  double share = PROBE_FACTOR * cbrt (tolerable / (PARABOLA_ERROR * noise->variation));

  for (guint a = 0; a < runner->d; a++)
    self->steps[a] = fmin (share, LONGEST_STEP) * noise->scales[a];
  if (!run_probes (self, runner, x, results, error))
    return NULL;
  for (guint a = 0; a < runner->d; a++)
    read_probes (self, results + N_PROBES * n * a, runner->d, &self->steps[a]);
  return g_steal_pointer (&self);
}

void
sf_accuracy_free (SfAccuracy *self)
{
  sf_noise_clear (&self->noise);
  g_free (self->third);
  g_free (self);
}
