#include "numerics/lu.h"

#include "numerics/linear.h"

#include <gsl/gsl_linalg.h>
#include <suitesparse/klu.h>

/* From this order on, and up to this share of entries that are not 0, KLU is the quicker. */
#define LEAST_SPARSE_ORDER 32
#define SPARSE_SHARE 0.2

/* A diagonal pivot, which keeps the factors sparse, is taken if it has this share of the largest.
 */
#define PIVOT_TOLERANCE 0.1

struct SfLu {
  guint n;
  double *row_scales; /* so that the units of the equations do not choose the pivots */
  double signed_pivot;

  gsl_matrix *factors; /* of a dense matrix; a sparse one has the last two */
  gsl_permutation *permutation;
  klu_symbolic *symbolic;
  klu_numeric *numeric;
};

static double
find_signed_pivot (const double *diagonal, gsize stride, guint n, int sign)
{
  double least = INFINITY;

  for (gsize i = 0; i < n; i++) {
    double pivot = diagonal[i * stride];

    if (!isfinite (pivot))
      return 0;
    least = fmin (least, fabs (pivot));
    sign = pivot < 0 ? -sign : sign;
  }
  return sign * least;
}

static void
factor_dense (SfLu *self, const double *matrix, gsize stride)
{
  gsize n = self->n;
  int sign;

  self->factors = gsl_matrix_alloc (n, n);
  self->permutation = gsl_permutation_alloc (n);
  for (gsize i = 0; i < n; i++)
    for (gsize k = 0; k < n; k++)
      self->factors->data[i * n + k] = matrix[i * stride + k] * self->row_scales[i];
  gsl_linalg_LU_decomp (self->factors, self->permutation, &sign);
  if (sf_all_finite (self->factors->data, n * n))
    self->signed_pivot = find_signed_pivot (self->factors->data, n + 1, self->n, sign);
}

static int
find_parity (const int *permutation, guint n)
{
  g_autofree gboolean *is_visited = g_new0 (gboolean, n);
  int sign = 1;

  for (int first = 0; first < (int) n; first++)
    for (int i = first; !is_visited[i]; i = permutation[i]) {
      is_visited[i] = TRUE;
      sign = i == first ? sign : -sign;
    }
  return sign;
}

static void
factor_sparse (SfLu *self, const double *matrix, gsize stride, gsize count)
{
  int n = (int) self->n, next = 0;
  g_autofree int *starts = g_new0 (int, self->n + 1);
  g_autofree int *rows = g_new (int, count);
  g_autofree double *entries = g_new (double, count);
  klu_common common;

  for (int k = 0; k < n; starts[++k] = next)
    for (int i = 0; i < n; i++)
      if (matrix[(gsize) i * stride + (gsize) k] != 0) {
        rows[next] = i;
        entries[next++] = matrix[(gsize) i * stride + (gsize) k] * self->row_scales[i];
      }
  klu_defaults (&common);
  common.scale = 0;
  common.tol = PIVOT_TOLERANCE;
  self->symbolic = klu_analyze (n, starts, rows, &common);
  self->numeric =
      self->symbolic ? klu_factor (starts, rows, entries, self->symbolic, &common) : NULL;
  if (self->numeric)
    self->signed_pivot = find_signed_pivot (self->numeric->Udiag, 1, self->n,
                                            find_parity (self->numeric->Pnum, self->n) *
                                                find_parity (self->symbolic->Q, self->n));
}

SfLu *
sf_lu_new (const double *matrix, guint n, gsize stride)
{
  g_return_val_if_fail (n > 0 && stride >= n, NULL);

  g_autoptr (SfLu) self = g_new (SfLu, 1);
  gsize count = 0;

  *self = (SfLu){ .n = n, .row_scales = g_new (double, n) };
  for (gsize i = 0; i < n; i++) {
    self->row_scales[i] = 1 / sf_norm (matrix + i * stride, n);
    if (!isfinite (self->row_scales[i]) || !sf_all_finite (matrix + i * stride, n))
      return NULL;
    for (gsize k = 0; k < n; k++)
      count += matrix[i * stride + k] != 0;
  }
  if (n >= LEAST_SPARSE_ORDER && (double) count <= SPARSE_SHARE * n * n)
    factor_sparse (self, matrix, stride, count);
  else
    factor_dense (self, matrix, stride);
  return self->signed_pivot != 0 ? g_steal_pointer (&self) : NULL;
}

void
sf_lu_free (SfLu *self)
{
  klu_common common;

  klu_defaults (&common);
  klu_free_numeric (&self->numeric, &common);
  klu_free_symbolic (&self->symbolic, &common);
  g_clear_pointer (&self->factors, gsl_matrix_free);
  g_clear_pointer (&self->permutation, gsl_permutation_free);
  g_free (self->row_scales);
  g_free (self);
}

gboolean
sf_lu_solve (const SfLu *self, double *vector)
{
  gsl_vector_view view = gsl_vector_view_array (vector, self->n);
  klu_common common;

  for (gsize i = 0; i < self->n; i++)
    vector[i] *= self->row_scales[i];
  klu_defaults (&common);

  gboolean ok =
      self->numeric
          ? klu_solve (self->symbolic, self->numeric, (int) self->n, 1, vector, &common)
          : gsl_linalg_LU_svx (self->factors, self->permutation, &view.vector) == GSL_SUCCESS;

  return ok && sf_all_finite (vector, self->n);
}

double
sf_lu_get_signed_pivot (const SfLu *self)
{
  return self->signed_pivot;
}
