/* A model's Jacobian J as a sparse matrix, and solutions of (σ − J)·x = b. For one thread at a
 * time. */
#pragma once

#include "lang/lang.h"
#include "numerics/sparse-lu.h"

#include <complex.h>

typedef struct {
  SfSparseFormulas *formulas;
  SfProgram *program;
  SfSparsePattern *pattern;
  double *entries; /* at the last state */
} SfJacobian;

SfJacobian *sf_jacobian_new (const SfFormulas *field);
void sf_jacobian_free (SfJacobian *self);

/* Returns whether it is finite. */
gboolean sf_jacobian_evaluate (SfJacobian *self, double t, const double *u);

/* |J|·|u|: the size of the terms of each equation, as far as they change with the state. */
void sf_jacobian_measure_terms (const SfJacobian *self, const double *u, double *terms);

typedef struct SfJacobianResolvent SfJacobianResolvent;

/* The Jacobian must outlive it. */
SfJacobianResolvent *sf_jacobian_resolvent_new (SfJacobian *jacobian, gboolean is_complex);
void sf_jacobian_resolvent_free (SfJacobianResolvent *self);

/* At the Jacobian's last state. `keeps_pivots` is as for sf_sparse_lu_factor(). */
gboolean sf_jacobian_resolvent_factor (SfJacobianResolvent *self, double complex shift,
                                       gboolean keeps_pivots);

/* In place, for `count` vectors that follow one another. A real resolvent takes no imaginary parts.
 */
void sf_jacobian_resolvent_apply (SfJacobianResolvent *self, double *real, double *imaginary,
                                  guint count);

/* That of the transpose, for a real one. */
void sf_jacobian_resolvent_apply_transposed (SfJacobianResolvent *self, double *vector);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfJacobian, sf_jacobian_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfJacobianResolvent, sf_jacobian_resolvent_free)
