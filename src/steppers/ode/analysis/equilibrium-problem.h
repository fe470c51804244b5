/* f(u; p) = 0 as a problem for continuation.
 *
 * Its unknowns are asinh(y/a) for each variable y of the reduced system, and then the parameter. So
 * steps are absolute while a variable is smaller than its unit a, and relative beyond that. */
#pragma once

#include "numerics/continuation.h"
#include "steppers/ode/analysis/reduced-jacobian.h"

typedef struct {
  SfBranchProblem parent;
  SfReducedSystem *system;
  double *units;
  gboolean skips_stability; /* its points then get no growth, which saves their eigenvalues */

  /* private */
  SfReducedJacobian *jacobian;
  double *y, *change, *step;
} SfEquilibriumProblem;

/* Takes over the system. Its units are at first the system's sizes. */
SfEquilibriumProblem *sf_equilibrium_problem_new (SfReducedSystem *system, SfRange range,
                                                  GCancellable *cancellable);
void sf_equilibrium_problem_free (SfEquilibriumProblem *self);

/* Suits the units to the branch through an equilibrium. */
void sf_equilibrium_problem_choose_units (SfEquilibriumProblem *self, const double *u, double p);

void sf_equilibrium_problem_set_state (SfEquilibriumProblem *self, const double *u, double p,
                                       double *w);
void sf_equilibrium_problem_get_state (SfEquilibriumProblem *self, const double *w, double *u);

/* In units of the scales. */
double sf_equilibrium_problem_distance (const SfEquilibriumProblem *self, const double *a,
                                        const double *b);

/* One step of Newton's method, within the plane at right angles to `normal`. */
gboolean sf_equilibrium_problem_step (SfEquilibriumProblem *self, double *w, const double *normal);

/* At a branch point: the direction, at right angles to `tangent`, in which the equations do not
 * change either. */
gboolean sf_equilibrium_problem_find_crossing (SfEquilibriumProblem *self, const double *w,
                                               const double *tangent, double *direction);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfEquilibriumProblem, sf_equilibrium_problem_free)
