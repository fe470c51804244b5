#include "numerics/krylov.h"

#include "numerics/linear.h"

#include <gsl/gsl_eigen.h>

#define BLOCK 4

/* What is left of a product that lies in the space already, as a share of its length. */
#define BREAKDOWN (64 * DBL_EPSILON)

/* Against the `count` vectors before it, twice. Their parts go to `parts`, `stride` apart. Returns
 * the length that was left, or 0 if that was only rounding. */
static double
orthonormalise (double *basis, gsize count, gsize n, double *parts, gsize stride)
{
  double *vector = basis + count * n, length = sf_norm (vector, n);

  for (gsize k = 0; k < 2 * count; k++) {
    double part = sf_dot (basis + k % count * n, vector, n);

    sf_add_scaled (vector, -part, basis + k % count * n, n);
    parts[k % count * stride] += part;
  }

  double left = sf_orthonormalise (vector, NULL, 0, n);

  return left > BREAKDOWN * length ? left : 0;
}

static void
add_random_vector (double *basis, gsize count, gsize n, GRand *rand)
{
  for (gsize i = 0; i < n; i++)
    basis[count * n + i] = g_rand_double_range (rand, -1, 1);
  orthonormalise (basis, count, n, &(double){ 0 }, 0);
}

/* The matrix in the basis, with BLOCK further rows for what leaves the space; or NULL. */
static double *
project (SfProductFunc multiply, gpointer data, gsize n, gsize dimension)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_autofree double *basis = g_new (double, (dimension + BLOCK) * n);
  g_autofree double *matrix = g_new0 (double, (dimension + BLOCK) * dimension);

  for (gsize k = 0; k < BLOCK; k++)
    add_random_vector (basis, k, n, rand);
  for (gsize k = 0; k < dimension; k++) {
    double *length = matrix + (k + BLOCK) * dimension + k;

    sf_copy (basis + (k + BLOCK) * n, basis + k * n, n);
    if (!multiply (basis + (k + BLOCK) * n, data))
      return NULL;
    *length = orthonormalise (basis, k + BLOCK, n, matrix + k, dimension);
    if (*length == 0)
      add_random_vector (basis, k + BLOCK, n, rand);
  }
  return g_steal_pointer (&matrix);
}

static double complex
to_complex (gsl_complex z)
{
  return GSL_REAL (z) + GSL_IMAG (z) * I;
}

gboolean
sf_find_ritz_values (SfProductFunc multiply, gpointer data, gsize n, gsize dimension,
                     SfRitzValue *values)
{
  g_return_val_if_fail (dimension >= BLOCK && dimension + BLOCK < n, FALSE);

  g_autofree double *matrix = project (multiply, data, n, dimension);

  if (!matrix)
    return FALSE;

  gsl_matrix_view square = gsl_matrix_view_array (matrix, dimension, dimension);
  gsl_eigen_nonsymmv_workspace *workspace = gsl_eigen_nonsymmv_alloc (dimension);
  gsl_vector_complex *eigenvalues = gsl_vector_complex_alloc (dimension);
  gsl_matrix_complex *vectors = gsl_matrix_complex_alloc (dimension, dimension);
  gboolean ok = gsl_eigen_nonsymmv (&square.matrix, eigenvalues, vectors, workspace) == GSL_SUCCESS;

  for (gsize k = 0; k < dimension && ok; k++) {
    values[k] = (SfRitzValue){ to_complex (gsl_vector_complex_get (eigenvalues, k)), 0 };
    for (gsize row = dimension; row < dimension + BLOCK; row++) {
      double complex sum = 0;

      for (gsize i = dimension - BLOCK; i < dimension; i++)
        sum += matrix[row * dimension + i] * to_complex (gsl_matrix_complex_get (vectors, i, k));
      values[k].residual = hypot (values[k].residual, cabs (sum));
    }
  }
  gsl_eigen_nonsymmv_free (workspace);
  gsl_vector_complex_free (eigenvalues);
  gsl_matrix_complex_free (vectors);
  return ok;
}
