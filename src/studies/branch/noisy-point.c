#include "studies/branch/noisy-point.h"

#include "core/branch/run-pair.h"
#include "core/sampling/sampled-rates.h"
#include "numerics/linear.h"

/* A Newton step is the last if it is within so many standard errors; or, where there is hardly any
 * noise, within a share of the scales whose square no figure shows. */
#define CLOSE_ERRORS 3
#define CLOSE_SHARE 0.004

/* The Jacobian is a noisy difference, so the last step misses by about this share of itself. */
#define STEP_ERROR 0.2

/* In units of the scales. A longer move may land on another branch, and a point with a larger
 * standard error tells nothing. */
#define LONGEST_MOVE 0.2
#define LARGEST_SCATTER 0.25

/* Of the coordinates in the last step. Over more, P may bend, however large its noise is. */
#define LONGEST_LAST_MOVE 0.03

/* From a guess, and along the coarse flow if that was too poor. The flow ends at the least move. */
#define MOST_ROUNDS 12
#define FLOWING_ROUNDS 12
#define LEAST_FLOWING_MOVE 0.02

/* If doubled healing halves the error of a point at least, that is at most twice its shift. */
#define ERROR_PER_SHIFT 2

/* A multiplier is on a known side of the unit circle at so many standard errors from it. */
#define SURE_ERRORS 2

SfNoisyPoint *
sf_noisy_point_copy (const SfNoisyPoint *self, const SfMapFamily *family)
{
  SfNoisyPoint *copy = g_memdup2 (self, sizeof *self);

  copy->equilibrium = sf_equilibrium_copy (self->equilibrium, family);
  return copy;
}

void
sf_noisy_point_free (SfNoisyPoint *self)
{
  sf_equilibrium_free (self->equilibrium);
  g_free (self);
}

double
sf_noisy_point_get_distance (const SfNoisyPoint *a, const SfNoisyPoint *b,
                             const SfMapFamily *family)
{
  const double *from = a->equilibrium->point.w, *to = b->equilibrium->point.w;
  double distance = 0;

  for (guint i = 0; i <= family->d; i++)
    distance = hypot (distance, (to[i] - from[i]) / family->scales[i]);
  return distance;
}

static gboolean
fail_for_noise (GError **error)
{
  return sf_fail (
      error, SF_ERROR_PRECISION,
      _ ("Sampling noise hides the equilibrium. Use more seeds, a longer δ or a shorter "
         "healing time."));
}

/* Fills in the point where it stands, and finds Newton's step at right angles to `normal`. */
static gboolean
inspect (SfNoisyPoint *self, SfMapFamily *family, const SfEquilibrium *previous,
         const double *normal, double *step, GError **error)
{
  SfEquilibrium *point = self->equilibrium;
  gsize d = family->d, m = d + 1;
  g_autofree double *inverse = g_new0 (double, m *m);

  if (!family->problem.klass->inspect (&family->problem, &point->point,
                                       previous ? &previous->point : NULL, normal, error))
    return FALSE;
  sf_copy (point->jacobian + d * m, normal, m);
  if (!sf_invert (point->jacobian, family->d + 1, inverse))
    return fail_for_noise (error);
  for (gsize i = 0; i < m; i++)
    step[i] = -sf_dot (inverse + i * m, point->residual, d);
  self->scatter = point->standard_errors[d] / family->scales[d];
  for (gsize i = 0; i < d; i++)
    self->scatter = hypot (self->scatter, point->standard_errors[i] / point->healed_scale[i]);
  return TRUE;
}

/* It needs just the runs that have been made to inspect the point. */
static gboolean
is_stability_sure (const SfEquilibrium *point, const SfMapFamily *family,
                   const SfEquilibrium *previous)
{
  g_auto (SfRunPair) pair = sf_run_pair_make (family->d);
  g_autofree double *state = g_new0 (double, family->n_states);
  double margin = INFINITY;

  if (!sf_run_pair_evaluate (&pair, family, previous, point->point.w, FALSE, state, NULL))
    return FALSE;
  for (guint i = 0; i < family->d; i++)
    margin = fmin (margin, fabs (expm1 (point->point.growth[i])));
  return SURE_ERRORS * sf_find_multiplier_error (pair.jets[0], pair.jets[1], family->scales) <
         margin;
}

void
sf_noisy_point_move (SfNoisyPoint *self, const SfMapFamily *family, const double *direction,
                     double factor)
{
  for (guint i = 0; i <= family->d; i++)
    self->equilibrium->point.w[i] += factor * direction[i] * family->scales[i];
}

gboolean
sf_noisy_point_correct (SfNoisyPoint *self, SfMapFamily *family, const SfEquilibrium *previous,
                        const double *normal, guint rounds, GError **error)
{
  SfEquilibrium *point = self->equilibrium;
  double step[SF_MAX_COORDS + 1] = { 0 };
  guint d = family->d;

  for (guint round = 0; round < rounds; round++) {
    g_autoptr (SfEquilibrium) last = round > 0 ? sf_equilibrium_copy (point, family) : NULL;
    const SfEquilibrium *known = previous ? previous : last;

    if (!inspect (self, family, known, normal, step, error))
      return FALSE;

    double length = sf_norm (step, d + 1);
    gboolean is_close = length <= CLAMP (CLOSE_ERRORS * self->scatter, CLOSE_SHARE, LONGEST_MOVE) &&
                        sf_norm (step, d) <= LONGEST_LAST_MOVE;

    if (!is_close || (family->uses_previous && !known)) {
      sf_noisy_point_move (self, family, step, fmin (1, LONGEST_MOVE / length));
      continue;
    }
    if (self->scatter > LARGEST_SCATTER)
      return fail_for_noise (error);
    self->is_sure = is_stability_sure (point, family, known);
    sf_noisy_point_move (self, family, step, 1);
    sf_add_scaled (point->healed, 1, point->correction, d);
    for (guint i = 0; i <= d; i++)
      point->standard_errors[i] =
          hypot (point->standard_errors[i], STEP_ERROR * point->correction[i]);
    return !g_cancellable_set_error_if_cancelled (family->cancellable, error);
  }
  return sf_fail (
      error, SF_ERROR_NO_CONVERGENCE,
      _ ("Newton’s method finds no equilibrium nearby. Use more seeds, or a longer δ."));
}

/* Toward a stable equilibrium. Its moves are the longest until they overshoot, and then halve. */
static gboolean
follow_coarse_flow (SfNoisyPoint *self, SfMapFamily *family, const double *normal, GError **error)
{
  const double *residual = self->equilibrium->residual;
  double step[SF_MAX_COORDS + 1], before[SF_MAX_COORDS + 1] = { 0 }, length = LONGEST_MOVE;

  for (guint round = 0; round < FLOWING_ROUNDS && length > LEAST_FLOWING_MOVE; round++) {
    if (!inspect (self, family, NULL, normal, step, error))
      return FALSE;
    if (sf_norm (residual, family->d) == 0)
      break;
    if (sf_dot (residual, before, family->d) < 0)
      length /= 2;
    sf_copy (before, residual, family->d);
    sf_noisy_point_move (self, family, before, length / sf_norm (before, family->d));
  }
  return TRUE;
}

SfNoisyPoint *
sf_noisy_point_find (SfMapFamily *family, const double *w, GError **error)
{
  g_autoptr (SfNoisyPoint) self = g_new0 (SfNoisyPoint, 1);
  g_autoptr (GError) failure = NULL;
  double normal[SF_MAX_COORDS + 1] = { 0 };

  self->equilibrium = sf_equilibrium_new (family);
  normal[family->d] = 1;
  for (int flows = 0; flows < 2 && !sf_error_is_cancelled (failure); flows++) {
    g_clear_error (&failure);
    sf_copy (self->equilibrium->point.w, w, family->d + 1);
    if ((!flows || follow_coarse_flow (self, family, normal, &failure)) &&
        sf_noisy_point_correct (self, family, NULL, normal, MOST_ROUNDS, &failure))
      return g_steal_pointer (&self);
  }
  if (g_error_matches (failure, SF_ERROR, SF_ERROR_NO_CONVERGENCE))
    sf_fail (error, SF_ERROR_NO_CONVERGENCE,
             _ ("No equilibrium was found near the point x to start a branch from. Move the "
                "coordinates toward one, or change the parameter."));
  else
    sf_fail_with (error, failure);
  return NULL;
}

/* Looks for the equilibrium of a `longer` healing time at right angles to `normal`. Returns the
 * size of the uncertainties and the noise together, in the units of the shift. */
static double
check_across (const SfNoisyPoint *self, SfMapFamily *longer, const double *normal,
              SfHealingCheck *check)
{
  const SfEquilibrium *point = self->equilibrium;
  g_autoptr (SfNoisyPoint) healed = sf_noisy_point_copy (self, longer);
  const SfEquilibrium *other = healed->equilibrium;
  double step[SF_MAX_COORDS + 1], size = 0;
  guint d = longer->d;

  *check = (SfHealingCheck){ .keeps_stability = TRUE };
  if (!inspect (healed, longer, point, normal, step, NULL)) {
    check->shift = INFINITY;
    sf_fill (check->uncertainties, INFINITY, d + 1);
    return INFINITY;
  }
  if (self->is_sure && other->point.unstable != point->point.unstable)
    check->keeps_stability = !is_stability_sure (other, longer, point);
  for (guint i = 0; i <= d; i++) {
    double shift = fabs ((i < d ? other->healed[i] - point->healed[i] : 0) + other->correction[i]);
    double noise = hypot (point->standard_errors[i], other->standard_errors[i]);
    double unit = i < d ? fmax (point->healed_scale[i], other->healed_scale[i]) : longer->scales[d];

    /* On average, noise adds its square to that of the shift. */
    check->uncertainties[i] = ERROR_PER_SHIFT * sqrt (fmax (shift * shift - noise * noise, 0));
    check->shift = hypot (check->shift, fmax (shift - CLOSE_ERRORS * noise, 0) / unit);
    size = hypot (size, hypot (check->uncertainties[i], noise) / unit);
  }
  return size;
}

/* At a fixed parameter, the other branch may be far away beside a fold. Across the branch, it may
 * be where long healing hides the coordinates. The same runs serve both, and the nearer counts. */
SfHealingCheck
sf_noisy_point_check (const SfNoisyPoint *self, const SfMapFamily *family)
{
  SfMapFamily longer = *family;
  SfHealingCheck across, at_parameter;
  double normal[SF_MAX_COORDS + 1] = { 0 };

  longer.tskip = sf_map_family_double_tskip (family);
  normal[family->d] = 1;

  double size = check_across (self, &longer, self->equilibrium->point.tangent, &across);

  return check_across (self, &longer, normal, &at_parameter) < size ? at_parameter : across;
}
