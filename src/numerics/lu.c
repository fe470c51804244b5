#include "numerics/lu.h"

#include "numerics/linear.h"

#include <gsl/gsl_linalg.h>

struct SfLu {
  gsl_matrix *factors;
  gsl_permutation *permutation;
  int sign;
  double *row_scales; /* so that the units of the equations do not choose the pivots */
};

SfLu *
sf_lu_new (const double *matrix, guint n, gsize stride)
{
  g_return_val_if_fail (n > 0 && stride >= n, NULL);

  g_autoptr (SfLu) self = g_new (SfLu, 1);

  *self = (SfLu){ gsl_matrix_alloc (n, n), gsl_permutation_alloc (n), 1, g_new (double, n) };
  for (gsize i = 0; i < n; i++) {
    self->row_scales[i] = 1 / sf_norm (matrix + i * stride, n);
    for (gsize k = 0; k < n; k++)
      self->factors->data[i * n + k] = matrix[i * stride + k] * self->row_scales[i];
  }
  if (!sf_all_finite (self->factors->data, (gsize) n * n))
    return NULL;
  gsl_linalg_LU_decomp (self->factors, self->permutation, &self->sign);
  if (!sf_all_finite (self->factors->data, (gsize) n * n) || sf_lu_get_signed_pivot (self) == 0)
    return NULL;
  return g_steal_pointer (&self);
}

void
sf_lu_free (SfLu *self)
{
  gsl_matrix_free (self->factors);
  gsl_permutation_free (self->permutation);
  g_free (self->row_scales);
  g_free (self);
}

gboolean
sf_lu_solve (const SfLu *self, double *vector)
{
  gsize n = self->factors->size1;
  gsl_vector_view view = gsl_vector_view_array (vector, n);

  for (gsize i = 0; i < n; i++)
    vector[i] *= self->row_scales[i];
  return gsl_linalg_LU_svx (self->factors, self->permutation, &view.vector) == GSL_SUCCESS &&
         sf_all_finite (vector, n);
}

double
sf_lu_get_signed_pivot (const SfLu *self)
{
  double least = INFINITY;

  for (gsize i = 0; i < self->factors->size1; i++)
    least = fmin (least, fabs (gsl_matrix_get (self->factors, i, i)));
  return least * gsl_linalg_LU_sgndet (self->factors, self->sign);
}
