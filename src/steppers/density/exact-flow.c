#include "steppers/density/exact-flow.h"

#include "core/homotopy.h"
#include "steppers/density/density-map.h"

/* In times of decay: a mode has changed by 5% at the first, and less than 1% of it is left at the
 * second. LATEST_TIME stands in for that of a mode that does not decay. */
#define FIRST_TIME 0.05
#define LAST_TIME 5
#define LATEST_TIME 1e30

/* Enough for a dozen crossings of the window. */
#define MAX_STEPS 400

/* In widths of the window: the error of a point, which is about a pixel; how far outside a
 * trajectory is followed; and the longest step that is accepted. */
#define TOLERANCE 1e-3
#define MARGIN 0.1
#define LONGEST_MOVE (2 * SF_EXACT_FLOW_STEP)

/* The limits of the factor from one time step to the next. A failed step shrinks by more than a
 * success makes it grow, so that the two cannot cycle. */
#define STEP_SHRINKING 0.3
#define STEP_GROWTH 2

/* Of the time so far. A trajectory that needs a shorter step has met a fold of T, or the edge of
 * the lifting's domain. */
#define LEAST_STEP 1e-4

SfRange
sf_exact_flow_get_times (SfMap *map)
{
  const double *eigenvalues = sf_density_map_get_solution (map)->resolutions[0].modes.real;
  const guint *slow = sf_density_map_get_modes (map);
  guint fastest = slow[map->d - 1], slowest = slow[0] == 0 ? slow[1] : slow[0];

  return (
      SfRange){ pow (10, floor (log10 (-FIRST_TIME / eigenvalues[fastest]))),
                pow (10, ceil (log10 (fmin (-LAST_TIME / eigenvalues[slowest], LATEST_TIME)))) };
}

static double
get_width (const SfFlowWindow *window, int side)
{
  return window->ranges[side].high - window->ranges[side].low;
}

static double
measure_move (const SfFlowWindow *window, const double *from, const double *to)
{
  const guint *axes = window->axes;

  return hypot ((to[axes[0]] - from[axes[0]]) / get_width (window, 0),
                (to[axes[1]] - from[axes[1]]) / get_width (window, 1));
}

static gboolean
is_near_window (const SfFlowWindow *window, const double *y)
{
  for (int side = 0; side < 2; side++) {
    double share = (y[window->axes[side]] - window->ranges[side].low) / get_width (window, side);

    if (!(share >= -MARGIN && share <= 1 + MARGIN))
      return FALSE;
  }
  return TRUE;
}

double
sf_exact_flow_follow (SfNewton *newton, const double *x, SfRange times, const SfFlowWindow *window,
                      SfTrajectoryFunc on_point, gpointer data, GCancellable *cancellable)
{
  guint d = newton->map->d;

  g_return_val_if_fail (window->axes[0] < d && window->axes[1] < d, NAN);

  if (!sf_newton_linearise (newton, 0, x, 1, cancellable, NULL))
    return NAN;

  g_autoptr (SfJet) start = sf_jet_new (d);
  g_autoptr (SfJet) target = sf_jet_new (d);
  double y[SF_MAX_COORDS], next[SF_MAX_COORDS], t = 0, dt = times.low;
  SfNewtonProblem problem = {
    .target = target,
    .order = 1,
    .orientation = newton->orientation,
    .tolerance = TOLERANCE * fmin (get_width (window, 0), get_width (window, 1)),
  };

  sf_jet_assign (start, newton->jet);
  sf_copy (y, x, d);
  on_point (times.low, x, data);
  for (int count = 0; count < MAX_STEPS && t < times.high; count++) {
    double move = INFINITY;

    if (!(dt > LEAST_STEP * fmax (t, times.low)) || !is_near_window (window, y))
      break;
    sf_jet_assign (target, start);
    sf_density_map_propagate (newton->map, t + dt, target->value);
    sf_copy (next, y, d);
    if (sf_newton_solve (newton, &problem, next, cancellable, NULL))
      move = measure_move (window, y, next);
    if (move < LONGEST_MOVE) {
      t += dt;
      sf_copy (y, next, d);
      on_point (t, y, data);
    }

    /* A step at most doubles the time, which is shown on a logarithmic scale. */
    dt *= CLAMP (SF_EXACT_FLOW_STEP / move, STEP_SHRINKING, STEP_GROWTH);
    dt = fmin (dt, fmax (t, times.low));
  }
  return t;
}

gboolean
sf_exact_flow_find_fixed_point (SfNewton *newton, double *y, GCancellable *cancellable)
{
  SfMap *map = newton->map;
  g_autoptr (SfJet) target = sf_jet_new (map->d);

  if (!sf_map_evaluate (map, 0, y, 0, target, cancellable, NULL))
    return FALSE;
  for (guint i = 0; i < map->d; i++)
    target->value[i] *= sf_density_map_get_modes (map)[i] == 0;

  /* Far away, the search would call for ever wider solutions. */
  sf_density_map_fix_domain (map);
  return sf_invert_map (newton, 0, target, 1, y, cancellable, NULL);
}
