#include "core/backward.h"

#include "core/homotopy.h"
#include "numerics/linear.h"

#define RUNGS 40

/* Errors of the two values partly cancel: what is left is late − P′(tskip + δ)·P′(tskip)⁻¹·early.
 */
static void
combine (const SfNewton *newton, const SfJet *result, const double *early, const double *late,
         double *left)
{
  double shift[SF_MAX_COORDS];

  sf_apply (newton->inverse, early, result->d, shift);
  sf_apply (result->first, shift, result->d, left);
  for (guint i = 0; i < result->d; i++)
    left[i] = late[i] - left[i];
}

static gboolean
add_twin_error (const SfNewton *newton, const double *r, const double *times, const double *z,
                SfJet *result, GCancellable *cancellable, GError **error)
{
  g_autoptr (SfMap) twin = newton->map->klass->twin (newton->map);
  g_autoptr (SfJet) jet = sf_jet_new (result->d);
  double errors[3][SF_MAX_COORDS] = { 0 }, rounding_error[SF_MAX_COORDS];

  for (int k = 0; k < 2; k++) {
    if (!sf_map_evaluate (twin, times[k], z, 0, jet, cancellable, error))
      return FALSE;
    for (guint i = 0; i < result->d; i++)
      errors[k][i] = jet->value[i] - (k == 0 ? r[i] : result->value[i]);
  }
  combine (newton, result, errors[0], errors[1], errors[2]);
  sf_apply_absolute (result->first, newton->rounding_error, result->d, rounding_error);
  for (guint i = 0; i < result->d; i++)
    result->noise[i] += fabs (errors[2][i]) + rounding_error[i];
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
  if (!map->samples)
    return add_twin_error (&newton, r, (double[]){ tskip, tskip + delta }, z, result, cancellable,
                           error);

  for (gsize k = 0; k < SF_REPLICAS; k++) {
    combine (&newton, result, newton.jet->deviations + k * map->d, result->deviations + k * map->d,
             root);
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
  double z[SF_MAX_COORDS], before[SF_MAX_COORDS], first = fmax (0, -delta), least = INFINITY,
                                                  last = INFINITY, largest = 0;

  sf_copy (z, r, map->d);
  sf_fill (before, NAN, map->d);
  for (int k = 0, failures = 0; k <= RUNGS && failures < 3; k++) {
    if (!sf_heal_backward (map, r, first + (horizon - first) * k / RUNGS, delta, z, jet,
                           cancellable, NULL)) {
      failures++;
      continue;
    }

    /* Two small changes in a row, since one may be chance. */
    double change = sf_distance (jet->value, before, map->d),
           doubt =
               isnan (change) ? INFINITY : fmax (change, 0.3 * last) + sf_norm (jet->noise, map->d);

    if (doubt < least) {
      least = doubt;
      sf_jet_assign (result, jet);
      sf_fill (result->noise, 2 * doubt, map->d);
    }
    largest = fmax (largest, change);
    last = isnan (change) ? INFINITY : change;
    sf_copy (before, jet->value, map->d);
  }
  if (g_cancellable_set_error_if_cancelled (cancellable, error))
    return FALSE;
  return least < 1e-3 * largest + 1e-10 * sf_norm (result->value, map->d) + DBL_MIN ||
         sf_fail (error, SF_ERROR_NO_CONVERGENCE,
                  _ ("Backward healing does not settle: no lifted state heals to one whose "
                     "restrictions are x. Move the point, or widen the lifting."));
}
