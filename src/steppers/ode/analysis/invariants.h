/* What a model conserves, and the directions in which nothing pulls it back. Each gives its
 * Jacobian an eigenvalue 0 everywhere, which is neither a slow direction nor a bifurcation.
 *
 * Only linear ones are found. They are read off the Jacobian at random states near a run. */
#pragma once

#include "numerics/null-space.h"
#include "steppers/ode/analysis/linearisation.h"
#include "steppers/ode/analysis/sampled-run.h"

typedef struct {
  gsize n;

  /* Whether a variable acts on none but inert ones, and not on itself: an end product, or a
   * counter. */
  gboolean *is_inert;

  /* The other directions v along which the equations do not change, f(u + s·v) = f(u), such as a
   * common phase. They are 0 at inert variables, whose equations may change. */
  SfEchelonBasis symmetries;

  /* The c for which c·u is conserved. Each pivot is among the largest terms of its total. */
  SfEchelonBasis totals;

  /* The totals that are left once inert variables are dropped, and the pivots of the symmetries are
   * held fixed. */
  SfEchelonBasis reduced_totals;

  /* The totals that hold an inert variable, with one of those as their pivot. */
  SfEchelonBasis inert_totals;
} SfInvariants;

/* They hold for all of the `range` of a parameter, unless that is SF_NO_PARAMETER. Those of a large
 * model are found at the parameter's present value. */
void sf_invariants_init (SfInvariants *self, const SfModel *model, const SfSampledRun *run,
                         int parameter, SfRange range);
void sf_invariants_clear (SfInvariants *self);

/* Takes from a change of the state its part along the symmetries, so that their pivots do not move.
 */
void sf_invariants_remove_symmetries (const SfInvariants *self, double *change);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfInvariants, sf_invariants_clear)
