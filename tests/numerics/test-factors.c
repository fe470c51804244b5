/* Dense and sparse factors, exact null spaces, and the Radau tableau. */
#include "numerics/lu.h"
#include "numerics/null-space.h"
#include "numerics/radau-tableau.h"
#include "numerics/sparse-resolvent.h"
#include "support.h"

static void
test_dense (void)
{
  g_autoptr (SfLu) lu = sf_lu_new ((double[]){ 0, 2, NAN, 3, 1, NAN }, 2, 3);
  double vector[] = { 4, 5 };

  g_assert_true (sf_lu_solve (lu, vector));
  assert_close (vector[0], 1, 1e-15);
  assert_close (vector[1], 2, 1e-15);
  g_assert_cmpfloat (sf_lu_get_signed_pivot (lu), <, 0);
  g_assert_null (sf_lu_new ((double[]){ 1, 2, 2, 4 }, 2, 2));
}

/* A cyclic shift of an even order has the determinant −1, and no entry on its diagonal. */
static void
test_mostly_zero (void)
{
  for (guint n = 40; n <= 41; n++) {
    g_autofree double *matrix = g_new0 (double, (n + 1) * n);
    double *vector = matrix + (gsize) n * n;

    for (guint i = 0; i < n; i++) {
      matrix[i * n + (i + 1) % n] = 1 + i;
      vector[i] = (1.0 + i) * ((i + 1) % n);
    }

    g_autoptr (SfLu) lu = sf_lu_new (matrix, n, n);

    g_assert_true (sf_lu_solve (lu, vector));
    for (guint i = 0; i < n; i++)
      assert_close (vector[i], i, 1e-13);
    g_assert_cmpint (sf_lu_get_signed_pivot (lu) > 0, ==, n % 2);
  }
}

/* A has the rows (1, 0, 1), (3, 0, 0) and (1, 1, −1), of which the last makes the third unknown the
 * sum of the others. So J has the rows (2, 1) and (3, 0). The first shift needs a pivot. */
static void
test_sparse (void)
{
  static const int starts[] = { 0, 3, 5, 7 }, rows[] = { 0, 1, 2, 1, 2, 0, 2 };
  static const double entries[] = { 1, 3, 1, 0, 1, 1, -1 };
  const double complex shifts[] = { 1, I, 2 + I, -1 - 2 * I };
  g_autoptr (SfSparseResolvent) resolvent = sf_sparse_resolvent_new (3, 2, starts, rows);
  double real[SF_SHIFTS][10], imaginary[SF_SHIFTS][10];
  SfShiftedVectors parts;

  for (int s = 0; s < SF_SHIFTS; s++) {
    parts.real[s] = real[s];
    parts.imaginary[s] = imaginary[s];
    for (int k = 0; k < 10; k += 2) {
      double complex b[] = { (shifts[s] - 2) * k - (k + 1), -3 * k + shifts[s] * (k + 1) };

      for (int i = 0; i < 2; i++) {
        real[s][k + i] = creal (b[i]);
        imaginary[s][k + i] = cimag (b[i]);
      }
    }
  }
  g_assert_true (sf_sparse_resolvent_factor (resolvent, entries, shifts, FALSE));
  sf_sparse_resolvent_apply (resolvent, &parts, 5);
  for (int k = 0; k < SF_SHIFTS * 10; k++) {
    assert_close (real[k / 10][k % 10], k % 10, 1e-13);
    assert_close (imaginary[k / 10][k % 10], 0, 1e-13);
  }

  /* 3 is an eigenvalue of J. */
  g_assert_false (
      sf_sparse_resolvent_factor (resolvent, entries, (double complex[]){ 3, I, I, I }, FALSE));
}

static void
restrict_to (SfNullSpace *space, const double *vector)
{
  double copies[SF_NULL_SPACE_COPIES * 3];

  for (guint k = 0; k < G_N_ELEMENTS (copies); k++)
    copies[k] = vector[k % 3] * (1 + (k < 3 ? 0 : SF_NULL_SPACE_PERTURBATION * sin (k * k)));
  sf_null_space_restrict (space, copies);
}

/* A tiny vector counts as much as a large one, and one that differs by rounding counts for none. */
static void
test_null_space (void)
{
  SfNullSpace *space = sf_null_space_new (3, (double[]){ 1, 1, 1 });

  restrict_to (space, (double[]){ 1e10, -1e10, 0 });
  restrict_to (space, (double[]){ 0.1 + 0.2, -0.3, 0 });
  g_assert_cmpuint (sf_null_space_count (space), ==, 2);
  restrict_to (space, (double[]){ 0, 1e-20, -2e-20 });

  SfEchelonBasis basis = sf_null_space_get_basis (space);

  g_assert_cmpuint (basis.count, ==, 1);
  assert_close (basis.vectors[0] / basis.vectors[2], 2, 1e-12);
  assert_close (basis.vectors[1] / basis.vectors[2], 2, 1e-12);
  sf_echelon_basis_clear (&basis);
  sf_null_space_free (space);
}

static void
test_radau (void)
{
  SfRadauTableau tableau;

  sf_radau_tableau_init (&tableau, 3);
  assert_close (tableau.nodes[0], (4 - sqrt (6)) / 10, 1e-15);
  assert_close (tableau.nodes[1], (4 + sqrt (6)) / 10, 1e-15);
  assert_close (tableau.eigenvalues[0], 3 + cbrt (9) - cbrt (3), 1e-13);

  /* Collocation differentiates a polynomial of its degree exactly. */
  sf_radau_tableau_init (&tableau, SF_MOST_STAGES);
  for (guint i = 0; i < SF_MOST_STAGES; i++) {
    double slope = 0;

    for (guint k = 0; k < SF_MOST_STAGES; k++)
      slope += tableau.derivative[i * SF_MOST_STAGES + k] * pow (tableau.nodes[k], SF_MOST_STAGES);
    assert_close (slope, SF_MOST_STAGES * pow (tableau.nodes[i], SF_MOST_STAGES - 1), 1e-13);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/factors/dense-with-pivoting", test_dense);
  g_test_add_func ("/factors/mostly-zero-with-the-sign-of-the-determinant", test_mostly_zero);
  g_test_add_func ("/factors/a-sparse-resolvent-for-four-shifts", test_sparse);
  g_test_add_func ("/factors/a-null-space-ignores-units", test_null_space);
  g_test_add_func ("/factors/the-radau-tableau-has-its-closed-forms", test_radau);
  return g_test_run ();
}
