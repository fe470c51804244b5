/* The Jacobian of n formulas in their n inputs as a sparse matrix, with a formula for each entry.
 *
 * A long sum that many equations share, such as a mean field, would fill it. So each such term is a
 * further unknown s, with a further row for s − g(u) = 0. The Jacobian is what is left when those
 * are eliminated. */
#pragma once

#include "lang/compile/formulas.h"

typedef struct {
  guint n;
  guint order; /* of the matrix: n and the further unknowns */
  int *starts; /* where each column begins among the entries, and where the last one ends */
  int *rows;   /* of each entry, rising within a column, which always has its diagonal one */
  SfFormulas *entries; /* of the same inputs */
} SfSparseFormulas;

SfSparseFormulas *sf_formulas_get_jacobian (const SfFormulas *self);
void sf_sparse_formulas_free (SfSparseFormulas *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfSparseFormulas, sf_sparse_formulas_free)
