/* Trajectories of the exact flow of densities in the lifting's coordinates, which solve
 * T(y(t)) = exp(Λt)·T(x).
 *
 * Each function takes a density map whose `rates` have found a gap, or a solver for its `project`.
 */
#pragma once

#include "base/range.h"
#include "core/newton.h"

/* The length that a step aims at, in widths of the window: some thirty draw a smooth curve. */
#define SF_EXACT_FLOW_STEP 0.03

/* A rectangle in the plane of two coordinates. */
typedef struct {
  guint axes[2];
  SfRange ranges[2];
} SfFlowWindow;

typedef void (*SfTrajectoryFunc) (double t, const double *y, gpointer data);

/* Whole decades, from before the fastest slow mode has moved until the slowest has decayed. */
SfRange sf_exact_flow_get_times (SfMap *map);

/* Continuation in t, with Newton's method from the last point. Passes x, with the first of the
 * times, and each further point to `on_point`, until the times end, the trajectory leaves the
 * window or it cannot be continued. Returns the time reached, or NaN if T cannot be inverted at x.
 */
double sf_exact_flow_follow (SfNewton *newton, const double *x, SfRange times,
                             const SfFlowWindow *window, SfTrajectoryFunc on_point, gpointer data,
                             GCancellable *cancellable);

/* Where every mode but the mass has died out, starting from the value in y. It fixes the domain of
 * the solver's map. */
gboolean sf_exact_flow_find_fixed_point (SfNewton *newton, double *y, GCancellable *cancellable);
