/* The root finders and the kinds of planar equilibria, on equations with known answers. */
#include "numerics/roots.h"
#include "numerics/stability.h"
#include "support.h"

static double
cosine (double x, gpointer data)
{
  return cos (x);
}

static void
test_bracket (void)
{
  assert_close (sf_find_root_in_bracket (cosine, NULL, (SfRange){ 0, 3 }, 1e-13), G_PI_2, 3e-13);
  g_assert_true (isnan (sf_find_root_in_bracket (cosine, NULL, (SfRange){ 0, 1 }, 1e-13)));
}

/* x² − c, for positive x. */
static gboolean
parabola (double x, gpointer data, double *value, double *derivative)
{
  *value = x * x - *(const double *) data;
  *derivative = 2 * x;
  return x > 0;
}

static void
test_scalar_newton (void)
{
  double x = 1;

  g_assert_true (sf_find_root_near (parabola, &(double){ 2 }, 1e-14, &x));
  assert_close (x, G_SQRT2, 1e-14);
  g_assert_false (sf_find_root_near (parabola, &(double){ -1 }, 1e-14, &x));
}

/* Zero at (√2, 1000·√2), and not defined for negative x. */
static void
curves (const double *x, gpointer data, double *values)
{
  values[0] = x[0] < 0 ? NAN : x[0] * x[0] - 2;
  values[1] = x[1] - 1000 * x[0];
}

static void
test_local_root (void)
{
  double x[] = { 1.5, 1300 }, jacobian[4], expected[] = { 2 * G_SQRT2, 0, -1000, 1 };

  g_assert_true (sf_find_local_root (curves, NULL, 2, (double[]){ 0.1, 100 }, x, jacobian));
  assert_close (x[0], G_SQRT2, 1e-12);
  assert_close (x[1], 1000 * G_SQRT2, 1e-9);
  for (gsize i = 0; i < G_N_ELEMENTS (expected); i++)
    assert_close (jacobian[i], expected[i], 1e-5);
}

static void
line_of_roots (const double *x, gpointer data, double *values)
{
  values[0] = values[1] = x[0] - x[1];
}

static void
test_no_local_root (void)
{
  double scales[] = { 0.1, 100 }, jacobian[4];

  g_assert_false (sf_find_local_root (curves, NULL, 2, scales, (double[]){ 2, 1400 }, jacobian));
  g_assert_false (sf_find_local_root (curves, NULL, 2, scales, (double[]){ -1, 0 }, jacobian));
  g_assert_false (
      sf_find_local_root (line_of_roots, NULL, 2, scales, (double[]){ 1, 1 }, jacobian));
}

static void
test_planar_stability (void)
{
  static const struct {
    double jacobian[4];
    SfStability kind;
  } cases[] = {
    { { 1, 0, 0, -3 }, SF_STABILITY_SADDLE },     { { 1e-7, 1, -1, 0 }, SF_STABILITY_NEUTRAL },
    { { -1e-3, 1, -1, 0 }, SF_STABILITY_STABLE }, { { -1e-9, 0, 0, -2e-9 }, SF_STABILITY_STABLE },
    { { 1, 5, 0, 2 }, SF_STABILITY_UNSTABLE },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    g_assert_cmpint (sf_classify_planar_equilibrium (cases[i].jacobian), ==, cases[i].kind);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/roots/bracket", test_bracket);
  g_test_add_func ("/roots/scalar-newton", test_scalar_newton);
  g_test_add_func ("/roots/local-root", test_local_root);
  g_test_add_func ("/roots/far-undefined-or-singular-is-none", test_no_local_root);
  g_test_add_func ("/roots/planar-stability", test_planar_stability);
  return g_test_run ();
}
