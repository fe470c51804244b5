/* The equilibria of a model, or the fixed points of a map, from its own equations. */
#pragma once

#include "steppers/ode/analysis/reduced-system.h"

/* Their eigenvalues are those of a dense matrix, which takes half a second at this order. */
#define SF_MAX_DENSE_ORDER 400

typedef struct {
  double *state;
  guint m;
  SfEigenvalue *eigenvalues; /* the m of the reduced system, by falling growth */
} SfFixedPoint;

void sf_fixed_point_free (SfFixedPoint *self);

/* Moves y to an equilibrium, to full precision, by Newton's method with damping. */
gboolean sf_find_fixed_point (SfReducedSystem *system, double p, double *y,
                              GCancellable *cancellable);

/* All SfFixedPoint that are found from the states of the run and, for a small model, from points
 * within `box`: a range for each state variable, or NULL for a box around the run. Those nearest to
 * the start of the run come first. Some may lie outside the box, and some within may be missed. */
GPtrArray *sf_search_fixed_points (SfReducedSystem *system, const SfSampledRun *run, double p,
                                   const SfRange *box, GCancellable *cancellable);
