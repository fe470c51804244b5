#include "core/projective.h"

#include "base/number.h"
#include "core/newton.h"
#include "numerics/linear.h"

/* Rounding may move the point by this share of its size, which no figure shows. */
#define LARGEST_ROUNDING 1e-4

/* The differences in time of a black box start at this share of its time scale, and grow by the
 * factor until they give the rate to the last share. Short ones fail through noise, or since a
 * fixed time step makes a staircase of P. */
#define FIRST_TIME_STEP (1.0 / 256)
#define TIME_STEP_GROWTH 4
#define RATE_TOLERANCE 1e-4

/* A one-sided difference of the fourth order. Its error is taken to be its distance from that of
 * the third, plus the noise; it is infinite if P stands still over the step. */
static gboolean
difference_in_time (SfMap *map, double t, double h, const double *x, const SfJet *start,
                    double *rate, double *uncertainty, GCancellable *cancellable, GError **error)
{
  static const struct {
    double offset, fourth, third;
  } stencil[] = {
    { 1, 64.0 / 21, 8.0 / 3 }, { 2, -4.0 / 3, -1 }, { 4, 1.0 / 6, 1.0 / 12 }, { 8, -1.0 / 168, 0 }
  };
  guint d = map->d;
  g_autoptr (SfJet) later = sf_jet_new (d);
  double lower[SF_MAX_COORDS] = { 0 };

  sf_fill (rate, 0, d);
  *uncertainty = 0;
  for (gsize k = 0; k < G_N_ELEMENTS (stencil); k++) {
    if (!sf_map_evaluate (map, t + stencil[k].offset * h, x, 0, later, cancellable, error))
      return FALSE;
    sf_add_scaled (later->value, -1, start->value, d);
    sf_add_scaled (rate, stencil[k].fourth / h, later->value, d);
    sf_add_scaled (lower, stencil[k].third / h, later->value, d);
    *uncertainty +=
        fabs (stencil[k].fourth) / h * (sf_norm (start->noise, d) + sf_norm (later->noise, d));
    if (sf_norm (later->value, d) == 0)
      *uncertainty = INFINITY;
  }
  *uncertainty += sf_distance (rate, lower, d);
  return TRUE;
}

/* The steps are round numbers, which a simulator's own step is likely to divide. */
static gboolean
find_rate (SfMap *map, double t, const double *x, double *best, GCancellable *cancellable,
           GError **error)
{
  g_autoptr (SfJet) start = sf_jet_new (map->d);
  double share = FIRST_TIME_STEP, least = INFINITY;

  if (!sf_map_evaluate (map, t, x, 0, start, cancellable, error))
    return FALSE;
  do {
    double h = share < 1 ? sf_round_to_digits (share * map->time_scale, 1) : map->time_scale;
    double rate[SF_MAX_COORDS], uncertainty;

    if (!difference_in_time (map, t, h, x, start, rate, &uncertainty, cancellable, error))
      return FALSE;
    if (uncertainty <= least) {
      least = uncertainty;
      sf_copy (best, rate, map->d);
    }
    share *= TIME_STEP_GROWTH;
  } while (share <= 1 && least > RATE_TOLERANCE * sf_norm (best, map->d));
  return TRUE;
}

gboolean
sf_coarse_velocity (SfMap *map, double tskip, double delta, const double *x, double *velocity,
                    GCancellable *cancellable, GError **error)
{
  g_auto (SfNewton) newton = { 0 };
  double rounding_error[SF_MAX_COORDS];

  sf_newton_init (&newton, map);
  sf_map_share_run (map, x, tskip, 1, tskip + delta, 0);
  if (!sf_newton_linearise (&newton, tskip, x, 1, cancellable, error))
    return FALSE;
  if (sf_map_is_sampled (map)) {
    g_autoptr (SfJet) later = sf_jet_new (map->d);

    if (!sf_map_evaluate (map, tskip + delta, x, 0, later, cancellable, error))
      return FALSE;
    for (guint i = 0; i < map->d; i++)
      newton.jet->rate[i] = (later->value[i] - newton.jet->value[i]) / delta;
  }
  if (map->is_black_box && !find_rate (map, tskip, x, newton.jet->rate, cancellable, error))
    return FALSE;
  sf_apply (newton.inverse, newton.jet->rate, map->d, velocity);
  if (sf_map_is_sampled (map))
    return TRUE;

  sf_apply_absolute (newton.inverse, newton.jet->noise, map->d, rounding_error);
  if (sf_norm (rounding_error, map->d) <= LARGEST_ROUNDING * (1 + sf_norm (x, map->d)))
    return TRUE;
  return sf_fail (error, SF_ERROR_PRECISION,
                  _ ("After so long a healing time, rounding hides the coarse flow. Shorten it."));
}

gboolean
sf_projective_step (SfVelocityFunc find_velocity, gpointer data, guint d, guint order, double leap,
                    double *x, GError **error)
{
  g_return_val_if_fail (order == 1 || order == 2 || order == 4, FALSE);

  /* Butcher's nodes and weights. In all three, a stage starts from x along the slope of the stage
   * before. */
  static const double nodes[][4] = { [1] = { 0 }, [2] = { 0, 1 }, [4] = { 0, 0.5, 0.5, 1 } };
  static const double weights[][4] = {
    [1] = { 1 }, [2] = { 0.5, 0.5 }, [4] = { 1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6 }
  };
  double slope[SF_MAX_COORDS] = { 0 }, sum[SF_MAX_COORDS] = { 0 }, stage[SF_MAX_COORDS];

  for (guint k = 0; k < order; k++) {
    sf_copy (stage, x, d);
    sf_add_scaled (stage, nodes[order][k] * leap, slope, d);
    if (!find_velocity (data, stage, slope, error))
      return FALSE;
    sf_add_scaled (sum, weights[order][k], slope, d);
  }
  sf_add_scaled (x, leap, sum, d);
  return TRUE;
}
