/* Local regression and the jackknife against closed forms. */
#include "numerics/jackknife.h"
#include "numerics/local-regression.h"
#include "support.h"

static double
cubic (double z)
{
  return 2 - z + 0.5 * z * z + 0.25 * z * z * z;
}

/* The weights add up to 5, and the weighted z to 2.5. */
static void
test_cubic (void)
{
  static const double z[] = { -2, -1, 0, 0.5, 1, 3 }, weights[] = { 1, -0.5, 1, 2, 0.75, 0.75 };
  double sums[SF_REGRESSION_SUMS] = { 0 }, mean = 0;

  for (gsize i = 0; i < G_N_ELEMENTS (z); i++) {
    sf_regression_add (sums, z[i], cubic (z[i]), weights[i]);
    mean += weights[i] * cubic (z[i]) / 5;
  }
  assert_close (sf_regression_mean_z (sums, 3), 1.5, 1e-15);
  assert_close (sf_regression_mean_y (sums), mean, 1e-14);
  assert_close (sf_regression_fit_at_mean (sums), cubic (0.5), 1e-12);
}

/* A standard normal z under a kernel of variance 4 is normal with the variance v = 4/5. The best
 * cubic for z⁴ is then 6vz² − 3v², which differs from it by a Hermite polynomial. */
static void
test_kernel (void)
{
  double sums[SF_REGRESSION_SUMS] = { 0 };

  for (int i = -100; i <= 100; i++)
    sf_regression_add (sums, i / 10.0, pow (i / 10.0, 4), exp (-i * i / 200.0));
  assert_close (sf_regression_mean_y (sums), 3, 1e-12);
  assert_close (sf_regression_fit_at_mean (sums), -3 * 0.8 * 0.8, 1e-12);
}

static void
test_undetermined (void)
{
  for (int z = 0; z <= 1; z++) {
    double sums[SF_REGRESSION_SUMS] = { 0 };

    sf_regression_add (sums, z, 1, 3);
    sf_regression_add (sums, z, 5, 1);
    assert_close (sf_regression_fit_at_mean (sums), 2, 1e-15);
  }
}

static double
get_mean (const double *sums, gconstpointer factor)
{
  return *(const double *) factor * sums[1] / sums[0];
}

/* Leaving out one of n samples moves their mean by its deviation over n − 1. The squared deviations
 * of 1, …, n add up to n(n² − 1)/12. */
static void
test_jackknife (void)
{
  enum {
    N = 10
  };
  double sums[2 * N], factor = -3;

  for (gsize i = 0; i < N; i++) {
    sums[2 * i] = 1;
    sums[2 * i + 1] = (double) i + 1;
  }

  SfJackknife mean = sf_jackknife (sums, N, 2, get_mean, &factor);

  assert_close (mean.value, -3 * (N + 1) / 2.0, 1e-14);
  assert_close (mean.standard_error, 3 * sqrt (N * (N * N - 1) / 12.0) / (N - 1), 1e-14);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/regression/a-cubic-is-exact-with-signed-weights", test_cubic);
  g_test_add_func ("/regression/a-quartic-has-the-bias-of-the-kernel", test_kernel);
  g_test_add_func ("/regression/samples-at-one-place-give-their-mean", test_undetermined);
  g_test_add_func ("/jackknife/a-mean-has-its-standard-error", test_jackknife);
  return g_test_run ();
}
