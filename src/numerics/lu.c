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
  guint *places; /* or NULL */
  guint n_places;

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

SfSparseMatrix
sf_sparse_matrix_make (void)
{
  SfSparseMatrix self = { g_array_new (FALSE, FALSE, sizeof (int)),
                          g_array_new (FALSE, FALSE, sizeof (int)),
                          g_array_new (FALSE, FALSE, sizeof (double)) };

  sf_sparse_matrix_end_column (&self);
  return self;
}

void
sf_sparse_matrix_clear (SfSparseMatrix *self)
{
  g_array_unref (self->starts);
  g_array_unref (self->rows);
  g_array_unref (self->entries);
}

void
sf_sparse_matrix_add (SfSparseMatrix *self, guint row, double entry)
{
  if (entry == 0)
    return;
  g_array_append_val (self->rows, row);
  g_array_append_val (self->entries, entry);
}

void
sf_sparse_matrix_end_column (SfSparseMatrix *self)
{
  g_array_append_val (self->starts, self->rows->len);
}

static void
factor_sparse (SfLu *self, SfSparseMatrix *matrix)
{
  int n = (int) self->n, *starts = (void *) matrix->starts->data,
      *rows = (void *) matrix->rows->data;
  double *entries = (void *) matrix->entries->data;
  klu_common common;

  for (guint k = 0; k < matrix->rows->len; k++)
    entries[k] *= self->row_scales[rows[k]];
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

static void
compress_and_factor (SfLu *self, const double *matrix, gsize stride)
{
  g_auto (SfSparseMatrix) sparse = sf_sparse_matrix_make ();

  for (gsize k = 0; k < self->n; k++) {
    for (guint i = 0; i < self->n; i++)
      sf_sparse_matrix_add (&sparse, i, matrix[i * stride + k]);
    sf_sparse_matrix_end_column (&sparse);
  }
  factor_sparse (self, &sparse);
}

SfLu *
sf_lu_new_sparse (SfSparseMatrix *matrix, const guint *places, guint n)
{
  g_autoptr (SfLu) self = g_new (SfLu, 1);
  guint order = matrix->starts->len - 1;

  *self = (SfLu){ .n = order,
                  .row_scales = g_new0 (double, order),
                  .places = places ? g_memdup2 (places, n * sizeof (guint)) : NULL,
                  .n_places = n };
  for (guint k = 0; k < matrix->rows->len; k++)
    self->row_scales[g_array_index (matrix->rows, int, k)] +=
        fabs (g_array_index (matrix->entries, double, k));
  for (guint i = 0; i < order; i++) {
    self->row_scales[i] = 1 / self->row_scales[i];
    if (!isnormal (self->row_scales[i]))
      return NULL;
  }
  factor_sparse (self, matrix);
  return self->signed_pivot != 0 ? g_steal_pointer (&self) : NULL;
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
    compress_and_factor (self, matrix, stride);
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
  g_free (self->places);
  g_free (self);
}

static gboolean
solve_whole (const SfLu *self, double *vector)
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

gboolean
sf_lu_solve (const SfLu *self, double *vector)
{
  if (!self->places)
    return solve_whole (self, vector);

  g_autofree double *whole = g_new0 (double, self->n);

  for (guint k = 0; k < self->n_places; k++)
    whole[self->places[k]] = vector[k];

  gboolean ok = solve_whole (self, whole);

  for (guint k = 0; k < self->n_places; k++)
    vector[k] = whole[self->places[k]];
  return ok;
}

double
sf_lu_get_signed_pivot (const SfLu *self)
{
  return self->signed_pivot;
}
