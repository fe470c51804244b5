/* Pseudo-arclength continuation of coarse equilibria. */
#pragma once

#include "core/equilibrium.h"

typedef enum {
  SF_END_RANGE,
  SF_END_LOOP,
  SF_END_LENGTH,
  SF_END_INFINITY,
  SF_END_COORDINATES, /* P(tskip; ·) folds over, so the coordinates cease to describe the state */
  SF_END_FAILURE,
} SfBranchEnd;

#define SF_MAX_BRANCH_POINTS 500

typedef void (*SfBranchFunc) (const SfEquilibrium *point, gpointer data);

/* Goes from `start` along its tangent, or against it for a `direction` of −1, while the parameter
 * is between `low` and `high`. Every further point goes to `on_point` in order, folds and
 * bifurcations included. Sets `error` for SF_END_FAILURE. */
SfBranchEnd sf_branch_follow (SfMapFamily *family, const SfEquilibrium *start, int direction,
                              double low, double high, SfBranchFunc on_point, gpointer data,
                              GError **error);
