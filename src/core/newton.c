#include "core/newton.h"

#include "numerics/linear.h"

/* Steps that contract as they must converge quadratically, and need fewer than half of these. */
#define MAX_ITERATIONS 16

/* Near a simple root each step is far less than half of the one before; toward a double root it is
 * just half. */
#define CONTRACTION 0.5

/* Chebyshev's correction is the second term of a series, and is dropped unless it is the smaller.
 */
#define LARGEST_CORRECTION 0.25

/* A coordinate's step is negligible below a share of its size plus a multiple of its rounding. */
typedef struct {
  double relative;
  double rounding_errors;
  double least_size; /* of one among several coordinates, as a share of the size of all */
} Tolerance;

/* The last step. A coordinate far smaller than the others should still get its own digits. */
static const Tolerance converged = { .relative = 1e-13, .rounding_errors = 2, .least_size = 1e-3 };

/* The last step but one: its square, or with Chebyshev's correction its cube, is near the last. */
static const Tolerance nearly_converged = { .relative = 1e-6,
                                            .rounding_errors = 1e3,
                                            .least_size = 1 };
static const Tolerance nearly_converged_cubic = { .relative = 1e-4,
                                                  .rounding_errors = 1e3,
                                                  .least_size = 1 };

/* Steps that stop shrinking within this are put down to the stepper's truncation error, which can
 * be some hundred times its rounding. */
static const Tolerance stepper_error = { .relative = 1e-6,
                                         .rounding_errors = 1e3,
                                         .least_size = 1 };

void
sf_newton_init (SfNewton *self, SfMap *map)
{
  g_return_if_fail (map->d > 0 && map->d <= SF_MAX_COORDS);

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

/* The length of the step, without the coordinates in which it is negligible. */
static double
significant_length (const SfNewton *self, const SfNewtonProblem *problem, const double *y,
                    const Tolerance *tolerance)
{
  guint d = self->map->d;
  double length = 0, least = fmax (problem->size, sf_norm (y, d));

  if (d > 1)
    least *= tolerance->least_size;
  for (guint i = 0; i < d; i++) {
    double negligible = tolerance->relative * fmax (fabs (y[i]), least) +
                        tolerance->rounding_errors * self->rounding_error[i];

    if (!(fabs (self->step[i]) <= negligible))
      length = hypot (length, self->step[i]);
  }
  return length;
}

/* Chebyshev's correction −J⁻¹H(s, s)/2 to the step s, which makes the convergence cubic. */
static void
add_chebyshev_correction (SfNewton *self)
{
  gsize d = self->map->d;
  double curvature[SF_MAX_COORDS] = { 0 }, correction[SF_MAX_COORDS];

  for (gsize i = 0; i < d * d; i++)
    curvature[i / d] += self->step[i % d] * sf_dot (self->jet->second + i * d, self->step, d);
  sf_apply (self->inverse, curvature, self->map->d, correction);
  if (sf_norm (correction, d) < 2 * LARGEST_CORRECTION * sf_norm (self->step, d))
    sf_add_scaled (self->step, -0.5, correction, d);
}

gboolean
sf_newton_solve (SfNewton *self, const SfNewtonProblem *problem, double *y,
                 GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (problem->order <= SF_MAX_ORDER && problem->target->d == self->map->d,
                        FALSE);

  guint d = self->map->d;
  int orientation = problem->orientation;
  double previous = INFINITY, travelled = 0;

  /* Second derivatives are dear, so only an iterate that may be the last gets them. */
  gboolean may_be_last = problem->order < 2 || problem->is_near;

  for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    if (!sf_newton_linearise (self, problem->t, y, may_be_last ? problem->order : 1, cancellable,
                              error))
      return FALSE;
    if (orientation != 0 && self->orientation != orientation)
      break;
    orientation = self->orientation;
    sf_newton_find_step (self, problem->target, y);

    gboolean is_cubic = may_be_last && problem->order > 1;

    if (is_cubic)
      add_chebyshev_correction (self);

    double length = significant_length (self, problem, y, &converged);

    self->stalled = !(length <= CONTRACTION * previous);
    if (self->stalled && significant_length (self, problem, y, &stepper_error) > 0)
      break;
    travelled += length;
    if (problem->reach > 0 && travelled > problem->reach)
      break;
    sf_copy (self->iterate, y, d);
    sf_add_scaled (y, 1, self->step, d);

    /* Each step is the square of the one before, times a constant. */
    gboolean is_next_negligible =
        self->needs_only_root && iteration > 0 &&
        length * pow (length / previous, 2) <= DBL_EPSILON * sf_norm (y, d);

    if (may_be_last && (self->stalled || length <= problem->tolerance || is_next_negligible))
      return TRUE;

    const Tolerance *nearly = is_cubic ? &nearly_converged_cubic : &nearly_converged;

    may_be_last =
        problem->order < 2 || self->stalled || significant_length (self, problem, y, nearly) == 0;
    previous = length;
  }

  g_autofree char *point = sf_map_describe_point (self->map, y);

  return sf_fail (
      error, SF_ERROR_NO_CONVERGENCE,
      _ ("Newton’s method does not converge near %s. Try a shorter δ or a longer healing time."),
      point);
}
