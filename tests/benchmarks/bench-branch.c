/* The cost of a point of the traffic branch, and how a sweep grows with the size of the model. */
#include "bench.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <malloc.h>

#define CARS 60

static int
drive (double t, const double *u, double *slope, void *data)
{
  for (int i = 0; i < CARS; i++) {
    slope[i] = u[CARS + (i + 1) % CARS] - u[CARS + i];
    slope[CARS + i] = 1.7 * (0.884 * (tanh (u[i] - 1.2) + tanh (1.2)) - u[CARS + i]);
  }
  return GSL_SUCCESS;
}

static void
simulate (gpointer data)
{
  gsl_odeiv2_system system = { drive, NULL, 2 * (gsize) CARS, NULL };
  gsl_odeiv2_driver *driver =
      gsl_odeiv2_driver_alloc_y_new (&system, gsl_odeiv2_step_rk8pd, 0.1, 1e-11, 1e-11);
  double u[2 * CARS], t = 0;

  for (int i = 0; i < CARS; i++) {
    u[i] = 1 + 0.25 * sin (2 * G_PI * i / CARS);
    u[CARS + i] = 0.56;
  }
  g_assert_cmpint (gsl_odeiv2_driver_apply (driver, &t, 2300, u), ==, GSL_SUCCESS);
  gsl_odeiv2_driver_free (driver);
}

static void
follow (gpointer points)
{
  g_autoptr (SfResult) result = test_run ("branch", "traffic", "");

  g_assert_no_error (result->error);
  *(double *) points = sf_table_count_rows (result->table);
}

/* A weak mode on a ring of cells that each relax on their own. */
static void
sweep (gpointer size)
{
  g_autofree char *model = g_strdup_printf ("[model]\n"
                                            "number n=%d\n"
                                            "x'=-0.01*x*u1\n"
                                            "u[1..n]'=x^2-u[j]+0.1*(u[j%%n+1]-u[j])\n"
                                            "[lifting]\n"
                                            "coord z=1\n"
                                            "x=z\n"
                                            "u[1..n]=sin([j])\n"
                                            "[restriction]\n"
                                            "r=x+u2\n",
                                            GPOINTER_TO_INT (size) - 1);
  g_autoptr (SfResult) result = test_run ("convergence", model, "sweep=5:30:1");

  g_assert_no_error (result->error);
}

static double
measure_peak (int size, double *seconds)
{
  malloc_trim (0);

  double before = bench_memory ("VmRSS");

  *seconds = bench_time (sweep, GINT_TO_POINTER (size), 3);
  return bench_memory ("VmHWM") - before;
}

int
main (int argc, char **argv)
{
  double points = 0, small = 0, large = 0;

  test_init (&argc, &argv);

  double small_peak = measure_peak (200, &small), large_peak = measure_peak (2000, &large),
         plain = bench_time (simulate, NULL, 5), whole = bench_time (follow, &points, 1);

  bench_report ("An error curve with D = 200", small, "s");
  bench_at_most ("Its time with D = 2000", large / small, 13, "×");
  bench_report ("Its memory with D = 200", small_peak, "MB");
  bench_at_most ("Its memory with D = 2000", large_peak / small_peak, 13, "×");
  bench_report ("Plain C: one simulation of the traffic", 1e3 * plain, "ms");
  bench_report ("The traffic branch", whole, "s");
  bench_at_most ("A point of it, with the start and the fold shared out", whole / points / plain,
                 12, "simulations");
  return bench_finish ();
}
