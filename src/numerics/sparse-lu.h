/* The LU factors of sparse real and complex matrices that share a pattern, by KLU (T. A. Davis and
 * E. Palamadai Natarajan, 2010). A complex number is two doubles. For one thread at a time. */
#pragma once

#include "base/base.h"

typedef struct SfSparsePattern SfSparsePattern;

/* In compressed columns. The arrays must outlive it. */
SfSparsePattern *sf_sparse_pattern_new (guint order, const int *starts, const int *rows);
void sf_sparse_pattern_free (SfSparsePattern *self);

/* Estimates for a real matrix, in multiply-adds. */
double sf_sparse_pattern_get_factor_cost (const SfSparsePattern *self);
double sf_sparse_pattern_get_solve_cost (const SfSparsePattern *self);

typedef struct SfSparseLu SfSparseLu;

/* The pattern must outlive it. */
SfSparseLu *sf_sparse_lu_new (SfSparsePattern *pattern, gboolean is_complex);
void sf_sparse_lu_free (SfSparseLu *self);

/* With `keeps_pivots`, it takes those of the last matrix if it can, which is several times as quick
 * and may be less precise. Fails if the matrix is singular. */
gboolean sf_sparse_lu_factor (SfSparseLu *self, const double *entries, gboolean keeps_pivots);

/* In place, for `count` right-hand sides that follow one another. */
void sf_sparse_lu_solve (SfSparseLu *self, double *vectors, guint count);

/* The same with the transpose of a real matrix. */
void sf_sparse_lu_solve_transposed (SfSparseLu *self, double *vectors, guint count);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfSparseLu, sf_sparse_lu_free)
