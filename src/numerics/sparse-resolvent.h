/* Solves (σ − A)·x = b for a sparse real matrix A and four complex shifts σ at once.
 *
 * KLU (T. A. Davis and E. Palamadai Natarajan, 2010) chooses the order and the pivots, and so finds
 * the pattern of the factors. All shifts share that, and take one lane each of vector operations.
 * For one thread at a time. */
#pragma once

#include "base/base.h"

#include <complex.h>

#define SF_SHIFTS 4

typedef struct SfSparseResolvent SfSparseResolvent;

/* A is in compressed columns, each with its diagonal entry, and the arrays must outlive it. Only
 * its first n rows are shifted. The others are constraints for further unknowns, whose b is 0. */
SfSparseResolvent *sf_sparse_resolvent_new (guint order, guint n, const int *starts,
                                            const int *rows);
void sf_sparse_resolvent_free (SfSparseResolvent *self);

/* Estimates, in multiply-adds of all shifts together. */
double sf_sparse_resolvent_get_factor_cost (const SfSparseResolvent *self);
double sf_sparse_resolvent_get_solve_cost (const SfSparseResolvent *self);

/* The pivots suit the first shift, which is real. With `keeps_pivots` it takes those of the last
 * matrix if it can, which is quicker and may be less precise. Fails if a matrix is singular. */
gboolean sf_sparse_resolvent_factor (SfSparseResolvent *self, const double *entries,
                                     const double complex *shifts, gboolean keeps_pivots);

/* The real and imaginary parts for each shift. NULL stands for one that is 0 and not wanted. */
typedef struct {
  double *real[SF_SHIFTS], *imaginary[SF_SHIFTS];
} SfShiftedVectors;

/* In place, for `count` vectors of length n that follow one another in each part. */
void sf_sparse_resolvent_apply (SfSparseResolvent *self, const SfShiftedVectors *parts,
                                gsize count);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfSparseResolvent, sf_sparse_resolvent_free)
