#include "steppers/simulator/expansion.h"

#include "base/derivative-blocks.h"
#include "numerics/linear.h"

/* Beside what was measured elsewhere, a third difference is taken to be so many times what the
 * first two suggest. That is 1 for an exponential, 1.5 for a hyperbola and 2 for a logarithm. */
#define THIRD_BY_SECOND 2

/* A value comes from a run of its own if a parabola's error is so many times the tolerable one. */
#define WORTH_A_RUN 2

/* The points of a parabola: a centre, one step up and down each axis, and for mixed derivatives the
 * same along each diagonal. */
typedef struct {
  gsize d, n;
  gboolean is_mixed;
  double origin[SF_MAX_COORDS], steps[SF_MAX_COORDS];
  double centre[SF_MAX_COORDS];  /* in whole steps from the origin */
  double offsets[SF_MAX_COORDS]; /* of x from the centre, in steps */
  double stretch;                /* the longest step, over the one that was measured */
} Stencil;

/* Noise grows with the coordinates, and the best step with its cube root. */
static Stencil
make_stencil (const SfExpansion *self, const double *origin)
{
  const SfAccuracy *accuracy = self->accuracy;
  Stencil stencil = { .d = self->runner->d, .n = self->runner->n_outputs, .stretch = 1 };

  for (gsize a = 0; a < stencil.d; a++) {
    double growth = fmax (fabs (self->x[a]) / accuracy->noise.scales[a], 1);
    double stretch = exp2 (floor (log2 (growth) / 3));

    stencil.stretch = fmax (stencil.stretch, stretch);
    stencil.steps[a] = stretch * accuracy->steps[a];
    stencil.origin[a] = origin[a];

    double place = (self->x[a] - origin[a]) / stencil.steps[a];

    stencil.centre[a] = round (place);
    stencil.offsets[a] = place - stencil.centre[a];
  }
  return stencil;
}

/* The first of the two points along an axis, if a is b, or else along a diagonal. */
static gsize
get_index (const Stencil *self, gsize a, gsize b)
{
  gsize high = MAX (a, b);

  return 1 + 2 * (a == b ? a : self->d + high * (high - 1) / 2 + MIN (a, b));
}

static guint
count_points (const Stencil *self)
{
  return (guint) (1 + self->d * (self->is_mixed ? self->d + 1 : 2));
}

static void
place_point (const Stencil *self, gsize a, gsize b, double way, double *point)
{
  for (gsize c = 0; c < self->d; c++)
    point[c] = self->origin[c] + (self->centre[c] + (c == a || c == b ? way : 0)) * self->steps[c];
}

static double *
list_points (const Stencil *self)
{
  gsize d = self->d;
  double *points = g_new (double, count_points (self) * d);

  place_point (self, 0, 0, 0, points);
  for (gsize a = 0; a < d; a++)
    for (gsize b = self->is_mixed ? 0 : a; b <= a; b++) {
      place_point (self, a, b, 1, points + get_index (self, a, b) * d);
      place_point (self, a, b, -1, points + (get_index (self, a, b) + 1) * d);
    }
  return points;
}

/* Returns the results at the points. At the edge of the simulator's domain the stencil moves one
 * step aside. */
static double *
run_stencil (const SfExpansion *self, Stencil *stencil, GError **error)
{
  static const double moves[] = { 0, 1, -2 };
  g_autoptr (GError) failure = NULL;

  for (gsize k = 0; k < G_N_ELEMENTS (moves); k++) {
    for (gsize a = 0; a < stencil->d; a++) {
      stencil->centre[a] += moves[k];
      stencil->offsets[a] -= moves[k];
    }
    stencil->is_mixed = self->order > 1 || sf_norm (stencil->offsets, stencil->d) > 0;

    g_autofree double *points = list_points (stencil);
    g_autofree double *results = g_new (double, count_points (stencil) * stencil->n);

    g_clear_error (&failure);
    if (sf_runner_run_points (self->runner, self->t, points, count_points (stencil), results,
                              &failure))
      return g_steal_pointer (&results);

    /* That is in vain if x itself lies outside. */
    if (!sf_error_is_refused_run (failure))
      break;
    if (k == 0 && !sf_runner_run_points (self->runner, self->t, self->x, 1, results, error))
      return NULL;
  }
  sf_fail_with (error, failure);
  return NULL;
}

/* These two take the results of one output. */
static double
first_difference (const Stencil *self, const double *f, gsize a)
{
  const double *up = f + get_index (self, a, a) * self->n;

  return (up[0] - up[self->n]) / 2;
}

static double
sum_both_ways (const Stencil *self, const double *f, gsize a, gsize b)
{
  const double *up = f + get_index (self, a, b) * self->n;

  return (up[0] - f[0]) + (up[self->n] - f[0]);
}

static double
second_difference (const Stencil *self, const double *f, gsize a, gsize b)
{
  if (a == b)
    return sum_both_ways (self, f, a, a);
  if (!self->is_mixed)
    return 0;
  return (sum_both_ways (self, f, a, b) - sum_both_ways (self, f, a, a) -
          sum_both_ways (self, f, b, b)) /
         2;
}

static void
evaluate_parabola (const SfExpansion *self, const Stencil *stencil, const double *results)
{
  gsize n = stencil->n;
  guint d = self->runner->d;

  for (gsize i = 0; i < n; i++) {
    double change = 0;

    for (guint a = 0; a < d; a++) {
      double first = first_difference (stencil, results + i, a), bend = 0;

      for (guint b = 0; b < d; b++) {
        double second = second_difference (stencil, results + i, a, b);

        bend += second * stencil->offsets[b];
        if (self->order > 1)
          self->blocks[sf_block_of_pair (d, a, b) * n + i] =
              second / (stencil->steps[a] * stencil->steps[b]);
      }
      change += (first + bend / 2) * stencil->offsets[a];
      self->blocks[(1 + a) * n + i] = (first + bend) / stencil->steps[a];
    }
    self->blocks[i] = results[i] + change;
  }
}

static double
get_inverse_step (const Stencil *self)
{
  double norm = 0;

  for (gsize a = 0; a < self->d; a++)
    norm = hypot (norm, 1 / self->steps[a]);
  return norm;
}

/* By what factor the third differences exceed the measured ones, given the norm of the first. */
static double
get_growth (const SfExpansion *self, const Stencil *stencil, double slope)
{
  double ratio = self->accuracy->slope > 0 ? slope / self->accuracy->slope : 1;

  return ratio * stencil->stretch * stencil->stretch;
}

/* Sets bounds on the third and then the fourth differences of each output. */
static void
bound_higher_differences (const SfExpansion *self, const Stencil *stencil, const double *results,
                          double *bounds)
{
  gsize n = stencil->n;
  g_autofree double *seconds = g_new0 (double, n);
  double slope = 0;

  for (gsize i = 0; i < n; i++)
    for (gsize a = 0; a < stencil->d; a++) {
      slope = hypot (slope, first_difference (stencil, results + i, a));
      seconds[i] += fabs (second_difference (stencil, results + i, a, a));
    }

  double growth = get_growth (self, stencil, slope);
  double ratio = fmin (THIRD_BY_SECOND * sf_norm (seconds, n) / slope, 1);

  for (gsize i = 0; i < n; i++) {
    bounds[i] = fmax (growth * self->accuracy->third[i], ratio * seconds[i]);
    bounds[n + i] = fmax (growth * stencil->stretch * self->accuracy->fourth[i], ratio * bounds[i]);
  }
}

static gboolean
run_value (const SfExpansion *self, GError **error)
{
  if (!sf_runner_run_points (self->runner, self->t, self->x, 1, self->blocks, error))
    return FALSE;
  sf_noise_bound (&self->accuracy->noise, self->t, self->blocks, self->errors);
  return TRUE;
}

/* The errors are those of Lagrange's parabola at a distance of r steps from its middle: its weights
 * times the noise, and the terms of the third and fourth order that it lacks. */
gboolean
sf_expand_by_differences (const SfExpansion *self, GError **error)
{
  if (self->order == 0)
    return run_value (self, error);

  Stencil stencil = make_stencil (self, self->origin ? self->origin : self->x);
  g_autofree double *results = run_stencil (self, &stencil, error);

  if (!results)
    return FALSE;

  gsize n = stencil.n;
  g_autofree double *noise = g_new0 (double, 4 * n);
  double *beside = noise + n, *third = beside + n, *fourth = third + n;
  double r = 0, inverse = get_inverse_step (&stencil);

  for (gsize a = 0; a < stencil.d; a++)
    r += fabs (stencil.offsets[a]);
  for (gsize k = 0; k <= 2 * stencil.d; k++) {
    sf_noise_bound (&self->accuracy->noise, self->t, results + k * n, beside);
    for (gsize i = 0; i < n; i++)
      noise[i] = fmax (noise[i], beside[i]);
  }
  evaluate_parabola (self, &stencil, results);
  bound_higher_differences (self, &stencil, results, third);

  double missing = r * fmax (1, r * r) / 6;

  for (gsize i = 0; i < n; i++) {
    self->errors[i] = (1 + r * r) * noise[i] + missing * third[i];
    self->errors[n + i] = inverse * ((1 + 2 * r) * noise[i] + (1 + 3 * r * r) * third[i] / 6);
    if (self->order > 1)
      self->errors[2 * n + i] = inverse * inverse * (4 * noise[i] + r * third[i] + fourth[i] / 12);
  }

  double tolerable = sf_tolerable_error (sf_norm (noise, n), sf_norm (self->blocks, n));

  return missing * sf_norm (third, n) <= WORTH_A_RUN * tolerable || run_value (self, error);
}

/* Derivatives are taken to have the relative noise of the values. */
static void
bound_jacobian (const SfExpansion *self)
{
  gsize n = self->runner->n_outputs;
  double noise = sf_noise_bound (&self->accuracy->noise, self->t, self->blocks, self->errors);
  double share = fmax (noise / fmax (sf_norm (self->blocks, n), self->accuracy->noise.size), 0);

  sf_fill (self->errors + n, 0, n);
  for (gsize k = 0; k < n * self->runner->d; k++)
    self->errors[n + k % n] = hypot (self->errors[n + k % n], share * self->blocks[n + k]);
}

/* From the derivatives at the points of the stencil. */
static void
difference_jacobians (const SfExpansion *self, const Stencil *stencil, const double *jacobians)
{
  gsize n = stencil->n;
  guint d = self->runner->d;
  double inverse = get_inverse_step (stencil), slope = 0;

  for (guint a = 0; a < d; a++) {
    const double *up = jacobians + get_index (stencil, a, a) * d * n, *down = up + d * n;

    slope = hypot (slope, stencil->steps[a] * sf_norm (jacobians + a * n, n));
    for (guint b = 0; b <= a; b++)
      for (gsize i = 0; i < n; i++)
        self->blocks[sf_block_of_pair (d, a, b) * n + i] =
            (up[b * n + i] - down[b * n + i]) / (2 * stencil->steps[a]);
  }

  double growth = get_growth (self, stencil, slope) * stencil->stretch;

  for (gsize i = 0; i < n; i++)
    self->errors[2 * n + i] =
        inverse * (self->errors[n + i] + inverse * growth * self->accuracy->fourth[i] / 6);
}

gboolean
sf_expand_by_jacobian (const SfExpansion *self, GError **error)
{
  if (self->order == 0)
    return run_value (self, error);

  Stencil stencil = make_stencil (self, self->x);
  gsize d = stencil.d, n = stencil.n;
  guint count = self->order > 1 ? count_points (&stencil) : 1;
  g_autofree double *points = list_points (&stencil);
  g_autofree double *results = g_new (double, (1 + count * d) * n);
  g_autoptr (GError) failure = NULL;

  /* Differences can keep to one side of an edge. */
  if (!sf_runner_run_tangents (self->runner, self->t, points, count, results, &failure))
    return count > 1 && sf_error_is_refused_run (failure) ? sf_expand_by_differences (self, error)
                                                          : sf_fail_with (error, failure);
  sf_copy (self->blocks, results, (1 + d) * n);
  bound_jacobian (self);
  if (self->order > 1)
    difference_jacobians (self, &stencil, results + n);
  return TRUE;
}
