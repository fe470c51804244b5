#include "core/newton.h"

#include "numerics/linear.h"

#define MAX_ITERATIONS 16
#define CONTRACTION 0.5

/* Relative lengths of a step: the last; the last but one, without and with second derivatives; and
 * one that may be the stepper's own error. */
#define CONVERGED 1e-13
#define NEARLY_CONVERGED 1e-6
#define NEARLY_CONVERGED_BENT 1e-4
#define ROUGHNESS 1e-6

void
sf_newton_init (SfNewton *self, SfMap *map)
{
  *self = (SfNewton){ .map = map,
                      .jet = sf_jet_new (map->d),
                      .inverse = g_new0 (double, (gsize) map->d * map->d) };
}

void
sf_newton_clear (SfNewton *self)
{
  g_clear_pointer (&self->jet, sf_jet_free);
  g_clear_pointer (&self->inverse, g_free);
}

gboolean
sf_newton_linearise (SfNewton *self, double t, const double *y, guint order,
                     GCancellable *cancellable, GError **error)
{
  if (!sf_map_evaluate (self->map, t, y, MAX (order, 1), self->jet, cancellable, error))
    return FALSE;
  self->orientation = sf_invert (self->jet->first, self->map->d, self->inverse);
  if (self->orientation != 0)
    return TRUE;

  g_autofree char *point = sf_map_describe_point (self->map, y);

  return sf_fail (error, SF_ERROR_SINGULAR,
                  _ ("After a healing time of %.4g the restriction does not respond to every "
                     "coordinate near %s, so no y can be found. Try another healing time, or let "
                     "what the restriction measures depend on each coordinate."),
                  t, point);
}

void
sf_newton_find_step (SfNewton *self, const SfJet *target, const double *y)
{
  guint d = self->map->d;
  double residual[SF_MAX_COORDS] = { 0 }, noise[SF_MAX_COORDS] = { 0 };

  for (guint i = 0; i < d; i++) {
    residual[i] = target->value[i] - self->jet->value[i];
    noise[i] = target->noise[i] + self->jet->noise[i];
  }
  sf_apply (self->inverse, residual, d, self->step);
  sf_apply_absolute (self->inverse, noise, d, self->rounding_error);
  for (guint i = 0; i < d; i++)
    self->rounding_error[i] += DBL_EPSILON * fabs (y[i]);
}

/* The length of the step, without the coordinates that have converged to a relative `precision`. */
static double
unsettled_length (const SfNewton *self, const SfNewtonProblem *problem, const double *y,
                  double precision, double rounding_errors)
{
  double length = 0, least = fmax (problem->size, sf_norm (y, self->map->d));

  /* A coordinate far smaller than the others should still get its own digits. */
  if (precision == CONVERGED && self->map->d > 1)
    least *= 1e-3;

  for (guint i = 0; i < self->map->d; i++)
    if (!(fabs (self->step[i]) <=
          precision * fmax (fabs (y[i]), least) + rounding_errors * self->rounding_error[i]))
      length = hypot (length, self->step[i]);
  return length;
}

/* Chebyshev's correction −J⁻¹H(s, s)/2 to the step s, which makes the convergence cubic. */
static void
bend_step (SfNewton *self)
{
  gsize d = self->map->d;
  double curvature[SF_MAX_COORDS] = { 0 }, correction[SF_MAX_COORDS];

  for (gsize i = 0; i < d * d; i++)
    curvature[i / d] += self->step[i % d] * sf_dot (self->jet->second + i * d, self->step, d);
  sf_apply (self->inverse, curvature, self->map->d, correction);
  if (sf_norm (correction, d) < CONTRACTION * sf_norm (self->step, d))
    sf_add_scaled (self->step, -0.5, correction, d);
}

gboolean
sf_newton_solve (SfNewton *self, const SfNewtonProblem *problem, double *y,
                 GCancellable *cancellable, GError **error)
{
  guint d = self->map->d;
  int orientation = problem->orientation;
  double previous = INFINITY;

  /* Second derivatives are dear, so only an iterate that may be the last gets them. */
  gboolean final = problem->order < 2 || problem->is_near;

  for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    if (!sf_newton_linearise (self, problem->t, y, final ? problem->order : 1, cancellable, error))
      return FALSE;
    if (orientation != 0 && self->orientation != orientation)
      break;
    orientation = self->orientation;
    sf_newton_find_step (self, problem->target, y);

    gboolean bent = final && problem->order > 1;

    if (bent)
      bend_step (self);

    double length = unsettled_length (self, problem, y, CONVERGED, 2);
    gboolean stalled = self->stalled = !(length <= CONTRACTION * previous);

    if (stalled && unsettled_length (self, problem, y, ROUGHNESS, 1e3) > 0)
      break;
    sf_copy (self->iterate, y, d);
    sf_add_scaled (y, 1, self->step, d);
    if (final && (stalled || length <= problem->tolerance))
      return TRUE;
    final = problem->order < 2 || stalled ||
            unsettled_length (self, problem, y, bent ? NEARLY_CONVERGED_BENT : NEARLY_CONVERGED,
                              1e3) == 0;
    previous = length;
  }

  g_autofree char *point = sf_map_describe_point (self->map, y);

  return sf_fail (
      error, SF_ERROR_NO_CONVERGENCE,
      _ ("Newton’s method does not converge near %s. Try a shorter δ or a longer healing time."),
      point);
}
