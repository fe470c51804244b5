#include "numerics/linear.h"

#include "base/vector-math.h"

#include <gsl/gsl_cblas.h>
#include <gsl/gsl_eigen.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_sort.h>

/* Beyond this condition number, rounding leaves no digit of an inverse. */
#define SINGULAR_CONDITION (0.25 / DBL_EPSILON)

/* Sums that do not wait for each other. */
SF_ALWAYS_INLINE void
dot_body (const double *a, const double *b, gsize n, double *sum)
{
  SfVector sums = { 0 };
  gsize i = 0;

  for (; i + SF_VECTOR_LENGTH <= n; i += SF_VECTOR_LENGTH)
    sums += *(const SfVector *) (a + i) * *(const SfVector *) (b + i);
  for (int k = 0; k < SF_VECTOR_LENGTH; k++)
    *sum += sums[k];
  for (; i < n; i++)
    *sum += a[i] * b[i];
}

SF_DEFINE_VECTORISED (dot, (const double *a, const double *b, gsize n, double *sum), (a, b, n, sum))

double
sf_dot (const double *a, const double *b, gsize n)
{
  double sum = 0;

  if (n >= 2 * SF_VECTOR_LENGTH)
    dot (a, b, n, &sum);
  else
    for (gsize i = 0; i < n; i++)
      sum += a[i] * b[i];
  return sum;
}

/* Whether no square in this sum can have overflowed, or lost digits that matter by underflow. */
static gboolean
is_safe_sum (double squares)
{
  return squares >= DBL_MIN / DBL_EPSILON && squares <= DBL_MAX;
}

double
sf_norm (const double *values, gsize n)
{
  if (n == 1)
    return fabs (values[0]);

  double squares = sf_dot (values, values, n);

  return is_safe_sum (squares) ? sqrt (squares) : cblas_dnrm2 ((int) n, values, 1);
}

double
sf_distance (const double *a, const double *b, gsize n)
{
  double squares = 0, length = 0;

  for (gsize i = 0; i < n; i++)
    squares += (a[i] - b[i]) * (a[i] - b[i]);
  if (is_safe_sum (squares))
    return sqrt (squares);
  for (gsize i = 0; i < n; i++)
    length = hypot (length, a[i] - b[i]);
  return length;
}

SF_ALWAYS_INLINE void
add_scaled_body (double *y, double factor, const double *x, gsize n)
{
  for (gsize i = 0; i < n; i++)
    y[i] += factor * x[i];
}

SF_DEFINE_VECTORISED (add_scaled, (double *y, double factor, const double *x, gsize n),
                      (y, factor, x, n))

void
sf_add_scaled (double *y, double factor, const double *x, gsize n)
{
  if (n < 2 * SF_VECTOR_LENGTH)
    add_scaled_body (y, factor, x, n);
  else
    add_scaled (y, factor, x, n);
}

void
sf_apply (const double *matrix, const double *vector, guint d, double *out)
{
  for (gsize i = 0; i < d; i++)
    out[i] = sf_dot (matrix + i * d, vector, d);
}

void
sf_apply_absolute (const double *matrix, const double *vector, guint d, double *out)
{
  for (gsize i = 0; i < d; i++) {
    out[i] = 0;
    for (gsize k = 0; k < d; k++)
      out[i] += fabs (matrix[i * d + k]) * vector[k];
  }
}

static double
condition_of (const double *matrix, const double *inverse, gsize d)
{
  double condition = 0;

  for (gsize i = 0; i < d * d; i++)
    condition += fabs (matrix[i] * inverse[i % d * d + i / d]);
  return condition;
}

int
sf_invert (const double *matrix, guint d, double *inverse)
{
  gsize size = (gsize) d * d;

  if (!sf_all_finite (matrix, size))
    return 0;
  if (d == 1) {
    inverse[0] = 1 / matrix[0];
    if (!isfinite (inverse[0]))
      return 0;
    return matrix[0] > 0 ? 1 : -1;
  }

  /* Rows are scaled first, so that the units of the equations do not choose the pivots. */
  g_autofree double *factors = g_new (double, size + d);
  double *scales = factors + size;
  g_autofree size_t *order = g_new (size_t, d);
  gsl_permutation permutation = { d, order };
  gsl_matrix_view lu = gsl_matrix_view_array (factors, d, d);
  gsl_matrix_view result = gsl_matrix_view_array (inverse, d, d);
  int sign;

  for (gsize i = 0; i < d; i++) {
    scales[i] = 1 / sf_norm (matrix + i * d, d);
    for (gsize k = 0; k < d; k++)
      factors[i * d + k] = matrix[i * d + k] * scales[i];
  }
  if (!sf_all_finite (factors, size) ||
      gsl_linalg_LU_decomp (&lu.matrix, &permutation, &sign) != GSL_SUCCESS ||
      gsl_linalg_LU_invert (&lu.matrix, &permutation, &result.matrix) != GSL_SUCCESS)
    return 0;
  for (gsize i = 0; i < size; i++)
    inverse[i] *= scales[i % d];

  if (!sf_all_finite (inverse, size) || !(condition_of (matrix, inverse, d) < SINGULAR_CONDITION))
    return 0;
  return gsl_linalg_LU_sgndet (&lu.matrix, sign);
}

double
sf_condition (const double *matrix, guint d)
{
  g_autofree double *inverse = g_new (double, (gsize) d *d);

  return sf_invert (matrix, d, inverse) ? condition_of (matrix, inverse, d) : INFINITY;
}

double
sf_determinant (const double *matrix, guint d)
{
  if (d == 1)
    return matrix[0];
  if (!sf_all_finite (matrix, (gsize) d * d))
    return NAN;

  g_autofree double *factors = g_memdup2 (matrix, sizeof (double) * d * d);
  g_autofree size_t *order = g_new (size_t, d);
  gsl_matrix_view lu = gsl_matrix_view_array (factors, d, d);
  int sign;

  gsl_linalg_LU_decomp (&lu.matrix, &(gsl_permutation){ d, order }, &sign);

  double determinant = gsl_linalg_LU_det (&lu.matrix, sign);

  return isnan (determinant) ? 0 : determinant;
}

static double
singular_value (const double *matrix, guint d, guint index)
{
  gsize size = (gsize) d * d;
  double scale = sf_norm (matrix, size);

  if (d == 1 || !isnormal (scale))
    return scale;

  g_autofree double *memory = g_new (double, 2 * (size + d));
  gsl_matrix_view a = gsl_matrix_view_array (memory, d, d);
  gsl_matrix_view v = gsl_matrix_view_array (memory + size, d, d);
  gsl_vector_view values = gsl_vector_view_array (memory + 2 * size, d);
  gsl_vector_view work = gsl_vector_view_array (memory + 2 * size + d, d);

  for (gsize i = 0; i < size; i++)
    memory[i] = matrix[i] / scale;
  return gsl_linalg_SV_decomp (&a.matrix, &v.matrix, &values.vector, &work.vector) == GSL_SUCCESS
             ? scale * gsl_vector_get (&values.vector, index)
             : NAN;
}

double
sf_spectral_norm (const double *matrix, guint d)
{
  return singular_value (matrix, d, 0);
}

double
sf_least_singular_value (const double *matrix, guint d)
{
  return singular_value (matrix, d, d - 1);
}

gboolean
sf_eigenvalues (const double *matrix, guint n, guint stride, double *real, double *imaginary)
{
  g_return_val_if_fail (n > 0 && stride >= n, FALSE);

  g_autofree double *copy = g_new (double, (gsize) n *(n + 2));
  double *pairs = copy + (gsize) n * n;
  gsl_matrix_view a = gsl_matrix_view_array (copy, n, n);
  gsl_vector_complex_view values = gsl_vector_complex_view_array (pairs, n);

  for (gsize i = 0; i < n; i++)
    sf_copy (copy + i * n, matrix + i * stride, n);
  if (!sf_all_finite (copy, (gsize) n * n))
    return FALSE;

  gsl_eigen_nonsymm_workspace *workspace = gsl_eigen_nonsymm_alloc (n);

  gsl_eigen_nonsymm_params (0, 1, workspace);
  int status = gsl_eigen_nonsymm (&a.matrix, &values.vector, workspace);
  gsl_eigen_nonsymm_free (workspace);
  if (status != GSL_SUCCESS)
    return FALSE;

  gsl_sort2 (pairs, 2, pairs + 1, 2, n);
  for (gsize i = 0; i < n; i++) {
    real[n - 1 - i] = pairs[2 * i];
    imaginary[n - 1 - i] = pairs[2 * i + 1];
  }
  return TRUE;
}

double
sf_orthonormalise (double *vector, const double *rows, guint count, gsize n)
{
  /* One pass of Gram-Schmidt loses orthogonality when little is left; two do not. */
  for (int pass = 0; pass < 2; pass++)
    for (gsize k = 0; k < count; k++)
      sf_add_scaled (vector, -sf_dot (vector, rows + k * n, n), rows + k * n, n);

  double length = sf_norm (vector, n);

  for (gsize i = 0; i < n && length > 0; i++)
    vector[i] /= length;
  return length;
}
