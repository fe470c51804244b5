/* The outer eigenvalues of a large matrix that is known only by its products, by Arnoldi's method
 * in blocks (A. Ruhe, 1979). The blocks let it find an eigenvalue up to four times. */
#pragma once

#include "base/base.h"

#include <complex.h>

/* In place. Returns whether the product is finite. */
typedef gboolean (*SfProductFunc) (double *vector, gpointer data);

typedef struct {
  double complex value;
  double residual; /* of its vector: the value is exact for a matrix that is so near */
} SfRitzValue;

/* Writes as many values as the Krylov space has dimensions, which must be well below the order n.
 */
gboolean sf_find_ritz_values (SfProductFunc multiply, gpointer data, gsize n, gsize dimension,
                              SfRitzValue *values);
