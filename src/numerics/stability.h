/* The kind of an equilibrium of a flow in the plane. */
#pragma once

#include "base/base.h"

typedef enum {
  SF_STABILITY_SADDLE,
  SF_STABILITY_NEUTRAL,
  SF_STABILITY_STABLE,
  SF_STABILITY_UNSTABLE,
} SfStability;

/* By the trace and the determinant of its 2 × 2 Jacobian, which is trusted to five digits. */
SfStability sf_classify_planar_equilibrium (const double *jacobian);
