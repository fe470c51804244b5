/* A model's Jacobian J as a sparse matrix, and solutions of (σ − J)·x = b. For one thread at a
 * time. */
#pragma once

#include "lang/lang.h"
#include "numerics/sparse-resolvent.h"

typedef struct {
  SfSparseFormulas *formulas;
  SfProgram *program;
  SfSparseResolvent *resolvent;
  double *entries; /* at the last state */
} SfJacobian;

SfJacobian *sf_jacobian_new (const SfFormulas *field);
void sf_jacobian_free (SfJacobian *self);

/* Returns whether it is finite. */
gboolean sf_jacobian_evaluate (SfJacobian *self, double t, const double *u);

/* |J|·|u|: the size of the terms of each equation, as far as they change with the state. */
void sf_jacobian_measure_terms (const SfJacobian *self, const double *u, double *terms);

/* Factors σ − J at the last state for one real shift, and solves with it in place. */
gboolean sf_jacobian_factor_shifted (SfJacobian *self, double shift);
void sf_jacobian_solve_shifted (SfJacobian *self, double *vectors, gsize count);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfJacobian, sf_jacobian_free)
