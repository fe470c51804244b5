/* The equilibria of a model, or the fixed points of a map, from its own equations. */
#pragma once

#include "steppers/ode/analysis/reduced-jacobian.h"

typedef struct {
  double *state;
  guint m;
  SfEigenvalue *eigenvalues; /* the m of sf_reduced_jacobian_find_eigenvalues() */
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
