/* Dense and sparse factors, exact null spaces, and the Radau tableau. */
#include "numerics/lu.h"
#include "numerics/null-space.h"
#include "numerics/radau-tableau.h"
#include "numerics/sparse-lu.h"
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

/* The matrix has the rows (2, 1) and (0, 4), or those times i. */
static void
test_sparse (void)
{
  static const int starts[] = { 0, 1, 3 }, rows[] = { 0, 0, 1 };
  SfSparsePattern *pattern = sf_sparse_pattern_new (2, starts, rows);
  SfSparseLu *real = sf_sparse_lu_new (pattern, FALSE),
             *imaginary = sf_sparse_lu_new (pattern, TRUE);
  double vector[] = { 4, 8 }, transposed[] = { 2, 9 }, pairs[] = { 4, 0, 8, 0 };

  g_assert_true (sf_sparse_lu_factor (real, (double[]){ 2, 1, 4 }, FALSE));
  g_assert_true (sf_sparse_lu_factor (imaginary, (double[]){ 0, 2, 0, 1, 0, 4 }, FALSE));
  sf_sparse_lu_solve (real, vector, 1);
  sf_sparse_lu_solve_transposed (real, transposed, 1);
  sf_sparse_lu_solve (imaginary, pairs, 1);
  for (int i = 0; i < 2; i++) {
    assert_close (vector[i], i + 1.0, 1e-15);
    assert_close (transposed[i], i + 1.0, 1e-15);
    assert_close (pairs[i == 0 ? 1 : 3], -(i + 1.0), 1e-15);
  }
  g_assert_false (sf_sparse_lu_factor (real, (double[]){ 2, 1, 0 }, FALSE));
  sf_sparse_lu_free (real);
  sf_sparse_lu_free (imaginary);
  sf_sparse_pattern_free (pattern);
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
  g_test_add_func ("/factors/sparse-real-complex-and-transposed", test_sparse);
  g_test_add_func ("/factors/a-null-space-ignores-units", test_null_space);
  g_test_add_func ("/factors/the-radau-tableau-has-its-closed-forms", test_radau);
  return g_test_run ();
}
