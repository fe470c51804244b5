#include "core/sampled.h"

#include "core/sampling/few-samples.h"
#include "numerics/linear.h"

/* The paper's damping halves the error in each iteration, so these gain nine digits. */
#define MAX_ITERATIONS 30

/* A step that is still outside the domain at a 64th of its length starts at the edge. */
#define MAX_HALVINGS 6

/* A step that is longer than the last is halved, and so many of those mean divergence. */
#define MAX_GROWING_STEPS 3

/* A step has stalled above this share of the last. It must exceed the half that damping leaves. */
#define STALLED 0.7

/* What rounding leaves of a step where there is no noise: a multiple of its estimate, and a share
 * of the size of y. */
#define ROUNDING_ERRORS 4
#define ROUNDING_SHARE 1e-12

/* A Jacobian with a larger relative error would make the standard error itself a guess. */
#define NOISY_JACOBIAN 0.3

/* In standard errors. A sampled map is rough on a small scale, and a step this short that has
 * stopped shrinking is as close as it pays to get. */
#define CLOSE_ENOUGH 0.3

/* The standard errors at one iterate stand for those at the next if they cannot differ by more than
 * this share, which is about how well the replicas know them. */
#define ERROR_OF_ERRORS 0.1

/* An average over seeds is rough by about its standard error, so a step of one is the last. A stall
 * within a few is that roughness too, and one within a small share of y is a stair of whole
 * molecules. It gets few iterations, since each costs hundreds of runs. */
#define SEEDS_PRECISION 1
#define SEEDS_CLOSE_ENOUGH 3
#define SEEDS_STAIR 0.04
#define SEEDS_ITERATIONS 10

/* The deviations of the residual, replica by replica, go through J⁻¹. So the correlation that
 * common random numbers give to the two sides counts. */
static void
propagate_errors (const SfNewton *newton, const SfJet *target, SfFlowPoint *point)
{
  gsize d = target->d;
  double residual[SF_MAX_COORDS] = { 0 }, spread = 0, jacobian = 0;

  for (gsize replica = 0; replica < SF_REPLICAS; replica++) {
    for (gsize i = 0; i < d; i++)
      residual[i] = target->deviations[replica * d + i] - newton->jet->deviations[replica * d + i];
    sf_apply (newton->inverse, residual, target->d, point->phi->deviations + replica * d);
    spread = hypot (spread, sf_norm (residual, d));
  }
  for (guint i = 0; i < d; i++)
    point->phi->noise[i] = sf_jet_standard_error (point->phi, i) + newton->rounding_error[i];
  for (gsize i = 0; i < d * d; i++)
    jacobian = hypot (jacobian, newton->inverse[i % d * d + i / d] * newton->jet->first_errors[i]);
  point->uncertainty[0] = sf_norm (point->phi->noise, d);
  point->uncertainty[1] = jacobian;
  point->evaluation_error = spread;
  point->amplification = sf_spectral_norm (newton->inverse, target->d);
}

static gboolean
fail_for_noise (const SfMap *map, double tskip, GError **error)
{
  if (sf_map_averages_seeds (map))
    return sf_fail (
        error, SF_ERROR_PRECISION,
        _ ("After a healing time of %.4g, runs from different points differ by less than the "
           "sampling noise, which hides y. Use more seeds, or a shorter healing time."),
        tskip);
  return sf_fail (
      error, SF_ERROR_PRECISION,
      _ ("After a healing time of %.4g, runs from different points differ by less than the "
         "sampling noise, which hides y. Use more particles, or a shorter healing time."),
      tskip);
}

/* A step that leaves the lifting's domain is halved. */
static gboolean
linearise_within_domain (SfNewton *newton, double t, double *y, const double *from,
                         GCancellable *cancellable, GError **error)
{
  for (int halvings = 0;; halvings++) {
    g_autoptr (GError) failure = NULL;

    if (sf_newton_linearise (newton, t, y, 1, cancellable, &failure))
      return TRUE;

    gboolean is_outside = g_error_matches (failure, SF_ERROR, SF_ERROR_UNDEFINED) ||
                          g_error_matches (failure, SF_ERROR, SF_ERROR_DIVERGED);

    if (!is_outside || !from || halvings == MAX_HALVINGS) {
      g_propagate_error (error, g_steal_pointer (&failure));
      return FALSE;
    }
    for (guint i = 0; i < newton->map->d; i++)
      y[i] = (y[i] + from[i]) / 2;
  }
}

/* Fails unless it is finite and regular. */
static gboolean
adopt_linearisation (SfNewton *newton, const SfJet *jet)
{
  if (!sf_all_finite (jet->value, jet->d) || !sf_all_finite (jet->first, (gsize) jet->d * jet->d))
    return FALSE;
  sf_jet_assign (newton->jet, jet);
  newton->orientation = sf_invert (jet->first, jet->d, newton->inverse);
  return newton->orientation != 0;
}

/* The largest coordinate of the step, beyond rounding, in standard errors. */
static double
measure_step (const SfNewton *newton, const SfFlowPoint *point)
{
  double largest = 0;

  for (guint i = 0; i < point->phi->d; i++) {
    double excess = fabs (newton->step[i]) - ROUNDING_ERRORS * newton->rounding_error[i] -
                    ROUNDING_SHARE * point->size;

    largest = fmax (largest, fmax (excess, 0) / point->phi->noise[i]);
  }
  return largest;
}

/* The step after the one from `from` to the point's y undoes how far P has left its tangent, which
 * a few samples show. What they miss is less than the standard error of P's change. Takes that step
 * if both are below `precision` standard errors of y. */
static gboolean
take_foreseen_step (const SfNewton *newton, const double *from, double precision,
                    SfFlowPoint *point, GCancellable *cancellable)
{
  SfMap *map = newton->map;
  gsize d = map->d;
  g_autoptr (SfJet) before = sf_jet_new (map->d);
  g_autoptr (SfJet) after = sf_jet_new (map->d);
  double *y = point->phi->value, change[SF_MAX_COORDS], step[SF_MAX_COORDS];
  const double *noise = point->phi->noise;

  if (!sf_map_evaluate_few (map, point->tskip, from, 1, before, cancellable, NULL) ||
      !sf_map_evaluate_few (map, point->tskip, y, 0, after, cancellable, NULL))
    return FALSE;
  for (gsize i = 0; i < d; i++)
    change[i] =
        before->value[i] + sf_dot (before->first + i * d, newton->step, d) - after->value[i];
  sf_apply (newton->inverse, change, map->d, step);

  /* The Jacobian has changed by twice the ratio of the steps. */
  if (2 * sf_norm (step, d) > ERROR_OF_ERRORS * sf_norm (newton->step, d))
    return FALSE;
  sf_add_scaled (after->deviations, -1, before->deviations, SF_REPLICAS * d);
  for (gsize i = 0; i < d; i++) {
    double error = 0;

    for (gsize replica = 0; replica < SF_REPLICAS; replica++)
      error = hypot (error, sf_dot (newton->inverse + i * d, after->deviations + replica * d, d));
    error *= sf_map_get_error_share (map);
    if (!(hypot (step[i], error) <= precision * noise[i]) || error > ERROR_OF_ERRORS * noise[i])
      return FALSE;
  }
  sf_add_scaled (y, 1, step, d);
  return TRUE;
}

/* For a step that has stalled at this length, which is so many standard errors. */
static gboolean
is_close_enough (const SfMap *map, const SfSampledIteration *iteration, const SfFlowPoint *point,
                 double length, double errors)
{
  if (sf_map_averages_seeds (map))
    return errors <= SEEDS_CLOSE_ENOUGH || length <= SEEDS_STAIR * point->size;
  return errors <= (iteration->damping < 1 ? 1 : CLOSE_ENOUGH);
}

static gboolean
fail_to_settle (const SfMap *map, double tskip, GError **error)
{
  return sf_fail (error, SF_ERROR_NO_CONVERGENCE,
                  sf_map_averages_seeds (map)
                      ? _ ("Newton’s method does not settle at a healing time of %.4g. Use more "
                           "seeds, a shorter healing time or a shorter δ.")
                      : _ ("Newton’s method does not settle at a healing time of %.4g. Use more "
                           "particles, a shorter healing time or a shorter δ."),
                  tskip);
}

gboolean
sf_sampled_solve (SfNewton *newton, const SfJet *target, const SfJet *start, const double *x,
                  const SfSampledIteration *iteration, SfFlowPoint *point,
                  GCancellable *cancellable, GError **error)
{
  guint d = target->d;
  double *y = point->phi->value, from[SF_MAX_COORDS] = { 0 }, previous = INFINITY;
  int orientation = 0, growing_steps = 0;
  gboolean has_seeds = sf_map_averages_seeds (newton->map);
  int iterations = has_seeds ? SEEDS_ITERATIONS : MAX_ITERATIONS;
  double precision = has_seeds ? SEEDS_PRECISION : iteration->precision;

  for (int count = 0; count < iterations && growing_steps < MAX_GROWING_STEPS; count++) {
    gboolean is_known = count == 0 && start && adopt_linearisation (newton, start);

    if (!is_known && !linearise_within_domain (newton, point->tskip, y, count > 0 ? from : NULL,
                                               cancellable, error))
      return FALSE;
    sf_newton_find_step (newton, target, y);
    propagate_errors (newton, target, point);
    point->size =
        sf_norm (x, d) > 0 ? fmax (sf_norm (x, d), sf_norm (y, d)) : fmax (sf_norm (y, d), 1);
    if (point->uncertainty[1] > NOISY_JACOBIAN ||
        point->uncertainty[0] > SF_MEANINGLESS * point->size)
      return fail_for_noise (newton->map, point->tskip, error);
    if (newton->orientation == -orientation)
      break;
    orientation = newton->orientation;

    double length = sf_norm (newton->step, d), errors = measure_step (newton, point);
    gboolean is_damped = iteration->damping<1, stalled = length> STALLED * previous;
    double factor = iteration->damping;

    if (!is_damped && length > previous) {
      growing_steps++;
      factor = 0.5;
    }
    sf_copy (from, y, d);
    sf_add_scaled (y, factor, newton->step, d);

    gboolean is_precise = length < iteration->tolerance || errors <= precision;

    if (is_precise ||
        (stalled && is_close_enough (newton->map, iteration, point, length, errors))) {
      /* What damping or stalling leaves undone is part of the error. */
      for (guint i = 0; i < d; i++)
        point->phi->noise[i] =
            hypot (point->phi->noise[i], (stalled ? 1 : 1 - iteration->damping) * newton->step[i]);
      point->uncertainty[0] = sf_norm (point->phi->noise, d);
      return TRUE;
    }
    if (iteration->may_foresee && factor == 1 && sf_map_has_many_samples (newton->map) &&
        take_foreseen_step (newton, from, iteration->precision, point, cancellable))
      return TRUE;
    previous = length;
  }
  return fail_to_settle (newton->map, point->tskip, error);
}
