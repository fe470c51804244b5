/* The rotated Michaelis-Menten sweep from its document, beside a plain C version on GSL. */
#include "bench.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

#define POINTS 61

/* The model with its first and second variational equations. */
static int
field (double t, const double *u, double *out, void *data)
{
  double x = (u[0] - u[1]) / 2, y = (u[0] + u[1]) / 2, x1 = (u[2] - u[3]) / 2,
         y1 = (u[2] + u[3]) / 2, x2 = (u[4] - u[5]) / 2, y2 = (u[4] + u[5]) / 2;
  double product[] = { x * y, x1 * y + x * y1, x2 * y + 2 * x1 * y1 + x * y2 },
         xs[] = { x, x1, x2 }, ys[] = { y, y1, y2 };

  for (gsize k = 0; k < 3; k++) {
    double slow = 0.01 * (-xs[k] + product[k] + 0.5 * ys[k]), fast = xs[k] - product[k] - ys[k];

    out[2 * k] = slow + fast;
    out[2 * k + 1] = fast - slow;
  }
  return GSL_SUCCESS;
}

static void
plain_map (gsl_odeiv2_driver *driver, double end, double z, double *u)
{
  double t = 0;

  memcpy (u, (double[]){ z, 0.5, 1, 0, 0, 0 }, 6 * sizeof (double));
  gsl_odeiv2_driver_reset_hstart (driver, 0.1);
  if (end > 0)
    gsl_odeiv2_driver_apply (driver, &t, end, u);
}

static void
plain_sweep (gpointer data)
{
  double *last = data, y = -0.1, at_x[6], at_y[6];
  gsl_odeiv2_system system = { field, NULL, 6, NULL };
  gsl_odeiv2_driver *driver =
      gsl_odeiv2_driver_alloc_y_new (&system, gsl_odeiv2_step_rk8pd, 0.1, 1e-13, 1e-13);

  for (int k = 0; k < POINTS; k++) {
    double step;

    plain_map (driver, 0.5 * k + 25, -0.1, at_x);
    do {
      plain_map (driver, 0.5 * k, y, at_y);
      step = (at_x[0] - at_y[0]) / at_y[2];
      y += step;
    } while (fabs (step) > 1e-12);
    last[0] = y;
    last[1] = at_x[2] / at_y[2];
    last[2] = (at_x[4] - at_y[4] * last[1] * last[1]) / at_y[2];
  }
  gsl_odeiv2_driver_free (driver);
}

static void
document_sweep (gpointer data)
{
  g_autoptr (SfResult) result =
      test_run ("convergence", "michaelis-menten-rotated", "sweep=0:30:0.5");

  *(double *) data = test_number (result, POINTS - 1, "z");
}

static void
stiff_step (gpointer data)
{
  g_autoptr (SfResult) result =
      test_run ("convergence", test_model ("stiff-michaelis-menten.slowflow"), "delta=0.25");

  g_assert_cmpstr (test_word (result, -1, "status"), ==, "ok");
}

int
main (int argc, char **argv)
{
  double plain[3], ours, plain_time = INFINITY, our_time = INFINITY;

  test_init (&argc, &argv);
  for (int round = 0; round < 20; round++) {
    plain_time = fmin (plain_time, bench_time (plain_sweep, plain, 5));
    our_time = fmin (our_time, bench_time (document_sweep, &ours, 5));
  }
  assert_close (plain[0], ours, 1e-11);
  assert_close (plain[2], 0.2266560405990595, 1e-9);
  bench_report ("Plain C: 61 points with both derivatives", 1e3 * plain_time, "ms");
  bench_report ("From the document, with the exact flow and all uncertainties", 1e3 * our_time,
                "ms");
  bench_at_most ("Ratio", our_time / plain_time, 1.5, "×");
  bench_report ("The whole error curve at eps = 1e-6 in slow time",
                1e3 * bench_time (stiff_step, NULL, 5), "ms");
  return bench_finish ();
}
