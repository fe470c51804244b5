#include "steppers/ode/geometry/manifold-point.h"

#include "core/homotopy.h"
#include "numerics/linear.h"
#include "steppers/ode/ode-map.h"

/* In e-foldings of the gap: nearly two digits a step, so that rounding is reached in half of the
 * steps, and the rest allow for a gap that is narrower than it was measured. */
#define HEALING_PER_STEP 4
#define MAX_STEPS 16

/* States that never agree to this share, which a figure would begin to show, have no limit. */
#define LARGEST_UNCERTAINTY 1e-4

static gboolean
find_point (SfMap *map, const SfModel *model, const SfRates *rates, const double *r, double *z,
            double *u, double *uncertainty, GCancellable *cancellable, GError **error)
{
  gsize n = model->states.n;
  g_autoptr (SfJet) target = sf_jet_new (map->d);
  g_autofree double *previous = g_new0 (double, n);
  g_auto (SfNewton) newton = { 0 };
  double size = sf_norm (z, map->d),
         spacing = HEALING_PER_STEP / (rates->transversal - rates->backward), root[SF_MAX_COORDS];

  sf_newton_init (&newton, map);
  sf_copy (target->value, r, map->d);
  sf_copy (root, z, map->d);
  *uncertainty = INFINITY;

  /* As for Φ_*: the healing time at which successive answers differ least. */
  for (int k = 1; k <= MAX_STEPS; k++) {
    if (!sf_invert_map (&newton, k * spacing, target, 1, root, cancellable,
                        isinf (*uncertainty) ? error : NULL)) {
      if (isinf (*uncertainty) || g_cancellable_set_error_if_cancelled (cancellable, error))
        return FALSE;
      break;
    }

    const double *state = sf_ode_map_get_state (map);
    double least = SF_ODE_TOLERANCE * fmax (sf_norm (state, n), size),
           change = sf_distance (state, previous, n);

    if (k == 1)
      sf_copy (z, root, map->d);
    else if (change + least < *uncertainty) {
      *uncertainty = change + least;
      sf_copy (u, state, n);
    }
    if (k > 1 && change <= least)
      break;
    sf_copy (previous, state, n);
  }
  if (*uncertainty <= LARGEST_UNCERTAINTY * fmax (sf_norm (u, n), size))
    return TRUE;
  return sf_fail (error, SF_ERROR_NO_CONVERGENCE,
                  _ ("Runs that end at this restriction do not settle on one state, so no "
                     "attracting slow manifold is there."));
}

gboolean
sf_manifold_find_point (const SfModel *model, const SfRates *rates, const double *r, double *z,
                        double *u, double *uncertainty, SfWorkBudget *budget,
                        GCancellable *cancellable, GError **error)
{
  g_autoptr (SfMap) map = sf_ode_map_new (model, SF_ODE_TOLERANCE);

  sf_work_budget_begin (budget, map);
  return sf_work_budget_end (
      budget, map, find_point (map, model, rates, r, z, u, uncertainty, cancellable, error));
}
