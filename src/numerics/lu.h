/* The LU factors of a matrix, for solving with it more than once: by GSL, or by KLU if it is large
 * and mostly 0. For one thread at a time. */
#pragma once

#include "base/base.h"

typedef struct SfLu SfLu;

/* Of the n × n matrix whose rows are `stride` apart. NULL if it is not finite, or exactly singular.
 */
SfLu *sf_lu_new (const double *matrix, guint n, gsize stride);

/* A square matrix in compressed columns, which is filled one column after another. */
typedef struct {
  GArray *starts, *rows; /* int */
  GArray *entries;
} SfSparseMatrix;

SfSparseMatrix sf_sparse_matrix_make (void);
void sf_sparse_matrix_clear (SfSparseMatrix *self);

/* Each row at most once in a column. */
void sf_sparse_matrix_add (SfSparseMatrix *self, guint row, double entry);
void sf_sparse_matrix_end_column (SfSparseMatrix *self);

/* For vectors of n entries at these places, whose other entries are 0 or not wanted; or for whole
 * ones if `places` is NULL. The matrix is changed. */
SfLu *sf_lu_new_sparse (SfSparseMatrix *matrix, const guint *places, guint n);

void sf_lu_free (SfLu *self);

/* In place. Returns whether the solution is finite. */
gboolean sf_lu_solve (const SfLu *self, double *vector);

/* The smallest pivot, with the sign of the determinant. It passes through zero as that does, and
 * cannot overflow. */
double sf_lu_get_signed_pivot (const SfLu *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfSparseMatrix, sf_sparse_matrix_clear)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfLu, sf_lu_free)
