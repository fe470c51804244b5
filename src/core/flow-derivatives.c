#include "core/flow-derivatives.h"

#include "numerics/linear.h"

/* The relative rounding error of a derivative of P: that of the last few operations on it. What
 * gathers along the run shows in the twin. */
#define ENTRY_ROUNDING (4 * DBL_EPSILON)

/* The implicit function theorem. With J and H the derivatives of P(tskip; ·) at y, and A that of
 * P(tskip + δ; ·) at x:  J·Φ′ = A′  and  J·Φ″ = A″ − H(Φ′, Φ′). */
void
sf_flow_differentiate (const SfNewton *at_y, const SfJet *at_x, guint order, SfJet *phi)
{
  g_return_if_fail (order <= SF_MAX_ORDER && at_x->d == phi->d && at_y->map->d == phi->d);

  gsize d = phi->d;
  double column[SF_MAX_COORDS] = { 0 }, solved[SF_MAX_COORDS];

  for (gsize a = 0; a < d && order > 0; a++) {
    for (gsize i = 0; i < d; i++)
      column[i] = at_x->first[i * d + a];
    sf_apply (at_y->inverse, column, phi->d, solved);
    for (gsize i = 0; i < d; i++)
      phi->first[i * d + a] = solved[i];
  }
  for (gsize pair = 0; pair < d * d && order > 1; pair++) {
    for (gsize i = 0; i < d; i++) {
      column[i] = at_x->second[i * d * d + pair];
      for (gsize k = 0; k < d * d; k++)
        column[i] -= at_y->jet->second[i * d * d + k] * phi->first[k / d * d + pair / d] *
                     phi->first[k % d * d + pair % d];
    }
    sf_apply (at_y->inverse, column, phi->d, solved);
    for (gsize i = 0; i < d; i++)
      phi->second[i * d * d + pair] = solved[i];
  }
}

/* Σ|J⁻¹|·|part|: how strongly a relative error in a derivative of P acts on Φ. */
static double
condition_number (const SfNewton *newton, guint order)
{
  gsize d = newton->map->d, length;
  const double *part = sf_jet_part (newton->jet, order, &length);
  double rows[SF_MAX_COORDS], result[SF_MAX_COORDS];

  for (gsize i = 0; i < d; i++)
    rows[i] = sf_norm (part + i * (length / d), length / d);
  sf_apply_absolute (newton->inverse, rows, newton->map->d, result);
  return sf_norm (result, d);
}

/* ‖J⁻¹H‖: how fast the Jacobian changes with y, relative to itself. */
static double
relative_curvature (const SfNewton *newton)
{
  gsize d = newton->map->d;
  double column[SF_MAX_COORDS] = { 0 }, solved[SF_MAX_COORDS], norm = 0;

  for (gsize pair = 0; pair < d * d; pair++) {
    for (gsize i = 0; i < d; i++)
      column[i] = newton->jet->second[i * d * d + pair];
    sf_apply (newton->inverse, column, newton->map->d, solved);
    norm = hypot (norm, sf_norm (solved, d));
  }
  return norm;
}

/* ‖|J⁻¹|·noise‖: how the errors that a jet tells of one of its derivatives act on Φ. */
static double
magnify_noise (const SfNewton *at_y, const SfJet *jet, guint order)
{
  double result[SF_MAX_COORDS];

  if (!at_y->map->is_black_box)
    return 0;
  sf_apply_absolute (at_y->inverse, sf_jet_noise (jet, order), jet->d, result);
  return sf_norm (result, jet->d);
}

/* The derivatives were taken at a y that is itself uncertain, and from entries that were rounded.
 * Without second derivatives, the Jacobian is taken to change by itself over the size of y. */
void
sf_flow_bound_derivatives (SfFlowPoint *point, const SfNewton *at_y, const SfJet *at_x,
                           const SfJet *by_twin, guint order)
{
  const SfJet *phi = point->phi;

  if (order == 0)
    return;

  double curvature = order > 1 ? relative_curvature (at_y) : 1 / fmax (point->size, DBL_MIN);
  double jacobian_error = ENTRY_ROUNDING * condition_number (at_y, 1) +
                          curvature * (point->uncertainty[0] + sf_norm (at_y->step, phi->d)) +
                          magnify_noise (at_y, at_y->jet, 1);
  double slope = sf_jet_norm (phi, 1), target_error = magnify_noise (at_y, at_x, 1);

  point->uncertainty[1] = sf_jet_distance (phi, by_twin, 1) + jacobian_error * slope + target_error;
  if (order > 1)
    point->uncertainty[2] =
        sf_jet_distance (phi, by_twin, 2) +
        2 * jacobian_error * (sf_jet_norm (phi, 2) + curvature * slope * slope) +
        ENTRY_ROUNDING * condition_number (at_y, 2) * slope * slope +
        magnify_noise (at_y, at_x, 2) + magnify_noise (at_y, at_y->jet, 2) * slope * slope +
        (target_error > 0 ? 2 * curvature * slope * target_error : 0);
}
