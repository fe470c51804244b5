#include "core/backward.h"

#include "core/homotopy.h"
#include "core/work-budget.h"
#include "numerics/linear.h"

/* The steps to the horizon, over which the error falls by some sixteen digits at most: so it falls
 * by less than a digit in each. */
#define STEPS 40

/* Short healing times may fail; more failures than these are taken to mean that all will. */
#define MAX_FAILURES 3

/* One change may be small by chance, so this share of the one before counts too. The distance to
 * the limit is the sum of all later changes, which is twice the first if each is half the last. */
#define SHARE_OF_LAST_CHANGE 0.3
#define TAIL_FACTOR 2

/* There is a limit if the changes fall by more than they scatter, as for Φ_* under a gap, or stay
 * below ten digits of the value. */
#define CONVERGED_FALL (1.0 / 30)
#define CONSTANT_SHARE 1e-10

/* Errors of the two values partly cancel: what is left is late − P′(tskip + δ)·P′(tskip)⁻¹·early.
 */
static void
combine_errors (const SfNewton *newton, const SfJet *result, const double *early,
                const double *late, double *left)
{
  double shift[SF_MAX_COORDS];

  sf_apply (newton->inverse, early, result->d, shift);
  sf_apply (result->first, shift, result->d, left);
  for (guint i = 0; i < result->d; i++)
    left[i] = late[i] - left[i];
}

static gboolean
add_twin_error (const SfNewton *newton, const double *r, double tskip, double delta,
                const double *z, SfJet *result, GCancellable *cancellable, GError **error)
{
  guint d = result->d;
  g_autoptr (SfMap) twin = newton->map->klass->twin (newton->map);
  g_autoptr (SfJet) early = sf_jet_new (d);
  g_autoptr (SfJet) late = sf_jet_new (d);
  double left[SF_MAX_COORDS], rounding_error[SF_MAX_COORDS];

  if (!sf_map_evaluate (twin, tskip, z, 0, early, cancellable, error) ||
      !sf_map_evaluate (twin, tskip + delta, z, 0, late, cancellable, error))
    return FALSE;
  sf_add_scaled (early->value, -1, r, d);
  sf_add_scaled (late->value, -1, result->value, d);
  combine_errors (newton, result, early->value, late->value, left);
  sf_apply_absolute (result->first, newton->rounding_error, d, rounding_error);
  for (guint i = 0; i < d; i++)
    result->noise[i] += fabs (left[i]) + rounding_error[i];
  return TRUE;
}

gboolean
sf_heal_backward (SfMap *map, const double *r, double tskip, double delta, double *z, SfJet *result,
                  GCancellable *cancellable, GError **error)
{
  g_autoptr (SfJet) target = sf_jet_new (map->d);
  g_auto (SfNewton) newton = { 0 };
  double root[SF_MAX_COORDS];

  if (tskip + delta < 0)
    return sf_fail (error, SF_ERROR_NEGATIVE_TIME,
                    _ ("δ is below minus the healing time, so the model would have to run "
                       "backward. Heal for longer."));
  sf_newton_init (&newton, map);
  sf_copy (target->value, r, map->d);
  sf_copy (root, z, map->d);
  if (!sf_invert_map (&newton, tskip, target, 1, root, cancellable, error) ||
      !sf_map_evaluate (map, tskip + delta, root, 1, result, cancellable, error))
    return FALSE;
  sf_copy (z, root, map->d);
  if (!sf_map_is_sampled (map))
    return add_twin_error (&newton, r, tskip, delta, z, result, cancellable, error);

  for (gsize k = 0; k < SF_REPLICAS; k++) {
    combine_errors (&newton, result, newton.jet->deviations + k * map->d,
                    result->deviations + k * map->d, root);
    sf_copy (result->deviations + k * map->d, root, map->d);
  }
  for (guint i = 0; i < map->d; i++)
    result->noise[i] = sf_jet_standard_error (result, i);
  return TRUE;
}

gboolean
sf_heal_backward_fully (SfMap *map, const double *r, double horizon, double delta, SfJet *result,
                        GCancellable *cancellable, GError **error)
{
  g_autoptr (SfJet) jet = sf_jet_new (map->d);
  SfWorkBudget budget = { 0 };
  double z[SF_MAX_COORDS], before[SF_MAX_COORDS];
  double first = fmax (0, -delta), least = INFINITY, last = INFINITY, largest = 0;

  sf_copy (z, r, map->d);
  sf_fill (before, NAN, map->d);
  for (int k = 0, failures = 0; k <= STEPS && failures < MAX_FAILURES; k++) {
    double tskip = first + (horizon - first) * k / STEPS;

    sf_work_budget_begin (&budget, map);
    if (!sf_work_budget_end (&budget, map,
                             sf_heal_backward (map, r, tskip, delta, z, jet, cancellable, NULL))) {
      failures++;
      continue;
    }

    double change = sf_distance (jet->value, before, map->d), uncertainty = INFINITY;

    if (!isnan (change))
      uncertainty = fmax (change, SHARE_OF_LAST_CHANGE * last) + sf_norm (jet->noise, map->d);
    if (uncertainty < least) {
      least = uncertainty;
      sf_jet_assign (result, jet);
      sf_fill (result->noise, TAIL_FACTOR * uncertainty, map->d);
    }
    largest = fmax (largest, change);
    last = isnan (change) ? INFINITY : change;
    sf_copy (before, jet->value, map->d);
  }
  if (g_cancellable_set_error_if_cancelled (cancellable, error))
    return FALSE;
  if (least < CONVERGED_FALL * largest + CONSTANT_SHARE * sf_norm (result->value, map->d) + DBL_MIN)
    return TRUE;
  return sf_fail (error, SF_ERROR_NO_CONVERGENCE,
                  _ ("Backward healing does not settle: no lifted state heals to one whose "
                     "restrictions are x. Move the point, or widen the lifting."));
}
