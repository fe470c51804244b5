/* What the compiler reads off formulas: removable singularities, stimuli and sparse Jacobians. */
#include "lang/lang.h"
#include "support.h"

static SfDocument *
compile (const char *formula)
{
  g_autofree char *text = g_strdup_printf ("par k=10\nx' = %s\n", formula);

  return test_document (text, "");
}

/* Each is k·B(−x/k), with B(z) = z/(exp(z) − 1) = 1 − z/2 + z²/12 − z⁴/720 + …. */
static void
test_spellings (void)
{
  static const char *const formulas[] = {
    "x/(1 - exp(-x/k))",     "-x/(exp(-x/k) - 1)",
    "x/(1 - exp(-0.1*x))",   "x*exp(x/k)/(exp(x/k) - 1)",
    "x*(1/(1 - exp(-x/k)))", "(x + 3 - 3)/(1 - exp(-(x + 3 - 3)/10))",
    "k/exprel(-x/k)",        "-x/expm1(-x/k)",
    "2*x/(2 - 2*exp(-x/k))",
  };

  for (gsize f = 0; f < G_N_ELEMENTS (formulas); f++) {
    g_autoptr (SfDocument) document = compile (formulas[f]);
    g_autoptr (SfProgram) program = sf_program_new_derivative (document->model->field, 1, 2);

    for (int decade = -1; decade <= 16; decade++) {
      double x = decade < 0 ? 0 : (decade % 2 ? -0.1 : 0.1) * pow (10, -decade), z = x / 10, out[3];

      g_test_message ("%s at %g", formulas[f], x);
      sf_program_run (program, 0, (double[]){ x, 1, 0 }, out);
      assert_close (out[0], 10 * (1 + z / 2 + z * z / 12 - pow (z, 4) / 720 + pow (z, 6) / 30240),
                    2e-14);
      assert_close (out[1], 0.5 + z / 6 - pow (z, 3) / 180 + pow (z, 5) / 5040, 1e-14);
      assert_close (out[2], (1.0 / 6 - z * z / 60 + pow (z, 4) / 1008) / 10, 1e-14);
    }
  }
}

static double
evaluate (const char *formula, double x)
{
  g_autoptr (SfDocument) document = compile (formula);
  g_autoptr (SfProgram) program = sf_program_new (document->model->field);
  double value;

  sf_program_run (program, 0, &x, &value);
  return value;
}

static void
test_goldman_flux (void)
{
  assert_close (evaluate ("x*(2 - 5*exp(-x/k))/(1 - exp(-x/k))", 0), -30, 1e-13);
  assert_close (evaluate ("x*(2*exp(x/k) - 5)/(exp(x/k) - 1)", 1e-12), -30, 1e-11);
}

static void
test_true_pole (void)
{
  g_assert_false (isfinite (evaluate ("(x + 1)/(1 - exp(-x/k))", 0)));
}

static void
test_new_functions (void)
{
  assert_close (evaluate ("expm1(x)", 1e-20), 1e-20, 1e-35);
  assert_close (evaluate ("log1p(x)", 1e-20), 1e-20, 1e-35);
  assert_close (evaluate ("exprel(x)", 0), 1, 1e-16);
  assert_close (evaluate ("exprel(x)", 2), (exp (2) - 1) / 2, 1e-15);
  assert_close (evaluate ("exprel(x)\nexprel(u) = 7*u", 2), 14, 1e-16);
  assert_close (evaluate ("log1p\npar log1p=3", 2), 3, 1e-16);
}

/* The particles of an ensemble are stepped in vector lanes. */
static void
test_lanes (void)
{
  g_autoptr (SfResult) result =
      test_run ("map",
                "[model]\nwiener w\nx' = 0\ny' = x/(1 - exp(-x/10))\nq' = w\n"
                "[lifting]\ncoord z=0\nx = z\ny = 0\nq = 0\n[restriction]\nr = expect(y)\n",
                "time=1 rows=1 particles=1000");

  assert_close (test_number (result, -1, "r"), 10, 1e-12);
}

static double
find_end (const char *formula)
{
  g_autoptr (SfDocument) document = compile (formula);

  return sf_formulas_find_end_of_forcing (document->model->field);
}

static void
test_end_of_forcing (void)
{
  g_assert_cmpfloat (find_end ("-x"), ==, 0);
  assert_close (find_end ("heav(t - 2)*heav(7 - t) - x"), 7, 1e-12);
  assert_close (find_end ("if(t<k)then(sin(t))else(1) - x"), 10, 1e-12);
  g_assert_true (isinf (find_end ("sin(t) - x")));
  g_assert_true (isinf (find_end ("heav(1 - mod(t, k)) - x")));
}

static void
test_short_pulse (void)
{
  g_autoptr (SfResult) sharp =
      test_run ("trajectory", "x' = heav(t - 500)*heav(500.001 - t)", "time=1000 rows=1");
  g_autoptr (SfResult) smooth =
      test_run ("trajectory", "x' = exp(-((t - 500)/0.01)^2)", "time=1000 rows=1");

  assert_close (test_number (sharp, -1, "x"), 0.001, 1e-12);
  assert_close (test_number (smooth, -1, "x"), 0.01 * sqrt (G_PI), 1e-10);
}

static void
test_sparse_jacobian (void)
{
  const int n = 200;
  g_autoptr (SfDocument) document =
      test_document ("u0 = 0\nu201 = 0\nmean = sum(1, 200)of(u[i'])/200\nu[1..200]' = u[j-1] - "
                     "2*u[j] + u[j+1] - mean*u[j]",
                     "");
  SfSparseFormulas *jacobian = sf_formulas_get_jacobian (document->model->field);

  /* Three diagonals, and a row and a column for the mean. */
  g_assert_cmpuint (jacobian->order, ==, n + 1);
  g_assert_cmpint (jacobian->starts[n + 1], ==, 3 * n - 2 + 2 * n + 1);
  sf_sparse_formulas_free (jacobian);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/analysis/singularities-are-removed-in-every-spelling", test_spellings);
  g_test_add_func ("/analysis/the-goldman-flux-is-defined-at-0", test_goldman_flux);
  g_test_add_func ("/analysis/a-true-pole-stays", test_true_pole);
  g_test_add_func ("/analysis/precise-functions-give-way-to-own-names", test_new_functions);
  g_test_add_func ("/analysis/singularities-are-removed-in-lanes", test_lanes);
  g_test_add_func ("/analysis/the-end-of-a-forcing-is-found", test_end_of_forcing);
  g_test_add_func ("/analysis/no-pulse-is-leapt-over", test_short_pulse);
  g_test_add_func ("/analysis/a-mean-field-does-not-fill-the-jacobian", test_sparse_jacobian);
  return g_test_run ();
}
