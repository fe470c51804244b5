/* Dense linear algebra, on matrices whose inverses and spectra are known. */
#include "numerics/linear.h"
#include "support.h"

/* The order of the bordered Jacobian of a branch. */
#define LARGEST (SF_MAX_COORDS + 1)

/* The matrix with the rows (−1, 2, −1). Its determinant is n + 1. */
static double *
new_second_difference (gsize n)
{
  double *matrix = g_new0 (double, (n * n));

  for (gsize i = 0; i < n; i++) {
    matrix[i * n + i] = 2;
    if (i > 0)
      matrix[i * n + i - 1] = matrix[(i - 1) * n + i] = -1;
  }
  return matrix;
}

/* They rise with k, from 1 to n. */
static double
second_difference_eigenvalue (guint n, guint k)
{
  return 2 - 2 * cos (k * G_PI / (n + 1));
}

static void
test_vectors (void)
{
  double counting[] = { 1, 2, 3, 4, 5, 6, 7, 8, 9 }, y[] = { 1, 1 };

  /* Every remainder of the blocks of four. */
  for (guint n = 0; n <= G_N_ELEMENTS (counting); n++)
    g_assert_cmpfloat (6 * sf_dot (counting, counting, n), ==, n * (n + 1) * (2 * n + 1));
  for (int exponent = -200; exponent <= 200; exponent += 200) {
    double unit = pow (10, exponent), a[] = { 3 * unit, -4 * unit }, b[] = { 0, -8 * unit };

    assert_close (sf_norm (a, 2) / unit, 5, 1e-14);
    assert_close (sf_distance (a, b, 2) / unit, 5, 1e-14);
  }
  sf_add_scaled (y, -2, counting, 2);
  assert_equal_arrays (y, ((double[]){ -1, -3 }));
}

static void
test_products (void)
{
  const double matrix[] = { 1, -2, 3, 4 }, vector[] = { 1, 10 };
  double out[2];

  sf_apply (matrix, vector, 2, out);
  assert_equal_arrays (out, ((double[]){ -19, 43 }));
  sf_apply_absolute (matrix, vector, 2, out);
  assert_equal_arrays (out, ((double[]){ 21, 43 }));
}

static void
test_inverse (void)
{
  const double expected[] = { -2, 1, 1.5, -0.5 };
  g_autofree double *large = new_second_difference (LARGEST);
  g_autofree double *inverse = g_new (double, (gsize) LARGEST *LARGEST);

  g_assert_cmpint (sf_invert ((double[]){ -4 }, 1, inverse), ==, -1);
  g_assert_cmpfloat (inverse[0], ==, -0.25);
  g_assert_cmpint (sf_invert ((double[]){ 1, 2, 3, 4 }, 2, inverse), ==, -1);
  for (int k = 0; k < 4; k++)
    assert_close (inverse[k], expected[k], 1e-14);

  /* Green's function of the second difference. */
  g_assert_cmpint (sf_invert (large, LARGEST, inverse), ==, 1);
  for (int i = 1; i <= LARGEST; i++)
    for (int k = 1; k <= LARGEST; k++)
      assert_close (inverse[(i - 1) * LARGEST + k - 1],
                    MIN (i, k) * (LARGEST + 1.0 - MAX (i, k)) / (LARGEST + 1), 1e-9);
}

static void
test_units (void)
{
  const double plain[] = { 1, 2, 3, 4 }, scaled[] = { 1e100, 2e120, 3e-100, 4e-80 };
  double inverse[4];

  g_assert_cmpint (sf_invert (scaled, 2, inverse), ==, -1);
  assert_close (inverse[0] / 1e-100, -2, 1e-13);
  assert_close (inverse[3] / 1e80, -0.5, 1e-13);
  assert_close (sf_condition (plain, 2), 10, 1e-13);
  assert_close (sf_condition (scaled, 2), 10, 1e-12);
}

static void
test_singular (void)
{
  static const double matrices[][4] = {
    { 1, 2, 2, 4 },   { 0, 0, 1, 1 },        { 1, 1, 1, 1 + DBL_EPSILON },
    { 1, NAN, 0, 1 }, { INFINITY, 0, 0, 1 },
  };
  double inverse[4];

  g_assert_cmpint (sf_invert ((double[]){ 0 }, 1, inverse), ==, 0);
  for (gsize i = 0; i < G_N_ELEMENTS (matrices); i++) {
    g_assert_cmpint (sf_invert (matrices[i], 2, inverse), ==, 0);
    g_assert_cmpfloat (sf_condition (matrices[i], 2), ==, INFINITY);
  }
}

static void
test_determinant (void)
{
  g_autofree double *large = new_second_difference (LARGEST);

  g_assert_cmpfloat (sf_determinant ((double[]){ -3 }, 1), ==, -3);
  g_assert_cmpfloat (sf_determinant ((double[]){ 0, 2, 3, 0 }, 2), ==, -6);
  g_assert_cmpfloat (sf_determinant ((double[]){ 0, 1, 0, 2 }, 2), ==, 0);
  g_assert_true (isnan (sf_determinant ((double[]){ 1, NAN, 0, 1 }, 2)));
  assert_close (sf_determinant (large, LARGEST), LARGEST + 1, 1e-9);
}

static void
test_singular_values (void)
{
  g_autofree double *large = new_second_difference (LARGEST);
  double golden = (1 + sqrt (5)) / 2;

  for (int exponent = -200; exponent <= 200; exponent += 200) {
    double unit = pow (10, exponent), shear[] = { unit, unit, 0, unit };

    assert_close (sf_spectral_norm (shear, 2) / unit, golden, 1e-14);
    assert_close (sf_least_singular_value (shear, 2) / unit, 1 / golden, 1e-14);
  }
  g_assert_cmpfloat (sf_spectral_norm ((double[]){ -3 }, 1), ==, 3);
  g_assert_cmpfloat (sf_spectral_norm ((double[4]){ 0 }, 2), ==, 0);
  assert_close (sf_spectral_norm (large, LARGEST), second_difference_eigenvalue (LARGEST, LARGEST),
                1e-12);
  assert_close (sf_least_singular_value (large, LARGEST), second_difference_eigenvalue (LARGEST, 1),
                1e-12);
}

static void
test_eigenvalues (void)
{
  /* The companion matrix of (λ − 2)(λ² + 2λ + 5), with a column that is no part of it. */
  const double companion[] = { 0, 1, 0, NAN, 0, 0, 1, NAN, 10, -1, 0, NAN };
  g_autofree double *large = new_second_difference (LARGEST);
  double real[LARGEST], imaginary[LARGEST];

  g_assert_true (sf_eigenvalues (companion, 3, 4, real, imaginary));
  for (int k = 0; k < 3; k++) {
    assert_close (real[k], k == 0 ? 2 : -1, 1e-13);
    assert_close (fabs (imaginary[k]), k == 0 ? 0 : 2, 1e-13);
  }
  g_assert_cmpfloat (imaginary[1], ==, -imaginary[2]);
  g_assert_true (sf_eigenvalues (large, LARGEST, LARGEST, real, imaginary));
  for (guint k = 0; k < LARGEST; k++)
    assert_close (real[k], second_difference_eigenvalue (LARGEST, LARGEST - k), 1e-12);
  g_assert_false (sf_eigenvalues (companion, 2, 3, real, imaginary));
}

static void
test_orthonormalise (void)
{
  const double rows[] = { 0.6, 0.8, 0, 0, 0, 1 };
  double vector[] = { 5, 0, 7 }, within[] = { 0, 0, 2 };
  double nearly_within[] = { 0.6 + 0.8e-12, 0.8 - 0.6e-12, 0 };

  assert_close (sf_orthonormalise (vector, rows, 2, 3), 4, 1e-14);
  assert_close (sf_distance (vector, (double[]){ 0.8, -0.6, 0 }, 3), 0, 1e-15);
  g_assert_cmpfloat (sf_orthonormalise (within, rows, 2, 3), ==, 0);
  assert_equal_arrays (within, ((double[]){ 0, 0, 0 }));
  assert_close (sf_orthonormalise (nearly_within, rows, 2, 3), 1e-12, 1e-15);
  assert_close (sf_dot (nearly_within, rows, 3), 0, 1e-15);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/linear/sums-and-norms-at-any-length-and-size", test_vectors);
  g_test_add_func ("/linear/matrices-act-by-rows", test_products);
  g_test_add_func ("/linear/inverse-and-its-orientation", test_inverse);
  g_test_add_func ("/linear/units-do-not-make-a-matrix-singular", test_units);
  g_test_add_func ("/linear/singular-matrices-are-refused", test_singular);
  g_test_add_func ("/linear/determinant-up-to-a-bordered-jacobian", test_determinant);
  g_test_add_func ("/linear/extreme-singular-values", test_singular_values);
  g_test_add_func ("/linear/eigenvalues-fall-in-their-real-part", test_eigenvalues);
  g_test_add_func ("/linear/orthogonal-even-when-little-is-left", test_orthonormalise);
  return g_test_run ();
}
