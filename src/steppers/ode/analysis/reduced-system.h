/* A model without its invariants: inert variables are dropped, one variable is held fixed for each
 * symmetry, and one follows from each conserved total. The m variables y that are left have
 * isolated equilibria, and a Jacobian with only those eigenvalues that matter.
 *
 * An equilibrium of it may drift steadily along a symmetry, as locked oscillators do. */
#pragma once

#include "steppers/ode/analysis/invariants.h"

/* For one thread at a time. */
typedef struct {
  guint m;
  guint *variables; /* the place of each y among the model's state variables */
  double *sizes;    /* of each y */
  gboolean is_discrete;
  double slow_rate; /* one that hardly shows in the time of the run */

  /* Private, but for reduced-jacobian.c. */
  const SfInvariants *invariants;
  SfLinearisation *change;
  double *base; /* a state with the totals that are held */
  double *state, *scratch;
} SfReducedSystem;

/* The totals are those of the start of the run. The invariants must outlive it. */
SfReducedSystem *sf_reduced_system_new (const SfModel *model, const SfSampledRun *run,
                                        const SfInvariants *invariants, int parameter);
void sf_reduced_system_free (SfReducedSystem *self);

/* From now on, the totals and the inert variables are those of u. */
void sf_reduced_system_hold (SfReducedSystem *self, const double *u);

void sf_reduced_system_reduce (SfReducedSystem *self, const double *u, double *y);
void sf_reduced_system_expand (const SfReducedSystem *self, const double *y, double *u);

/* The rate of change of y; for a map, its change in one step. `jacobian` may be NULL, or gets m
 * rows of m + 1 entries, of which the last is the derivative in p. Returns whether all is finite,
 * apart from that last column. */
gboolean sf_reduced_system_evaluate (SfReducedSystem *self, const double *y, double p,
                                     double *change, double *jacobian);

/* The derivative in p, at the state of the last evaluation. */
void sf_reduced_system_get_parameter_slope (SfReducedSystem *self, double *slope);

/* Whether `change` is no more than the rounding of the terms that make it up. */
gboolean sf_reduced_system_is_at_rest (const SfReducedSystem *self, const double *y,
                                       const double *change, const double *terms);

typedef struct {
  double real, imaginary; /* for a map, of the multiplier */
  double growth;          /* the real part, or ln |μ|; exactly 0 if rounding hides its sign */
} SfEigenvalue;

/* By falling growth. */
void sf_sort_eigenvalues (SfEigenvalue *eigenvalues, guint count);

/* The m eigenvalues of such a Jacobian, by falling growth. */
gboolean sf_reduced_system_find_eigenvalues (const SfReducedSystem *self, const double *jacobian,
                                             SfEigenvalue *eigenvalues);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfReducedSystem, sf_reduced_system_free)
