#include "bench.h"

#include <gsl/gsl_eigen.h>
#include <stdio.h>

static int misses;

double
bench_time (void (*func) (gpointer data), gpointer data, int repeats)
{
  double best = INFINITY;

  for (int i = 0; i < repeats; i++) {
    gint64 start = g_get_monotonic_time ();

    func (data);
    best = fmin (best, (double) (g_get_monotonic_time () - start) / G_USEC_PER_SEC);
  }
  return best;
}

void
bench_report (const char *what, double value, const char *unit)
{
  printf ("%-62s %9.3g %s\n", what, value, unit);
}

#define ORDER 300

static void
decompose (gpointer data)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  gsl_matrix *matrix = gsl_matrix_alloc (ORDER, ORDER);
  gsl_vector_complex *values = gsl_vector_complex_alloc (ORDER);
  gsl_matrix_complex *vectors = gsl_matrix_complex_alloc (ORDER, ORDER);
  gsl_eigen_nonsymmv_workspace *workspace = gsl_eigen_nonsymmv_alloc (ORDER);

  for (gsize i = 0; i < (gsize) ORDER * ORDER; i++)
    matrix->data[i] = g_rand_double_range (rand, -1, 1);
  gsl_eigen_nonsymmv (matrix, values, vectors, workspace);
  gsl_eigen_nonsymmv_free (workspace);
  gsl_matrix_complex_free (vectors);
  gsl_vector_complex_free (values);
  gsl_matrix_free (matrix);
}

double
bench_time_unit (int repeats)
{
  return bench_time (decompose, NULL, repeats);
}

double
bench_measure_unit (void)
{
  double unit = bench_time_unit (5);

  bench_report ("The unit: gsl_eigen_nonsymmv of order 300", 1e3 * unit, "ms");
  return unit;
}

static void
compare_with_target (const char *what, double value, const char *relation, double target,
                     const char *unit, gboolean met)
{
  printf ("%-62s %9.3g %s (target %s %g)%s\n", what, value, unit, relation, target,
          met ? "" : " MISSED");
  misses += !met;
}

void
bench_at_most (const char *what, double value, double target, const char *unit)
{
  compare_with_target (what, value, "≤", target, unit, value <= target);
}

void
bench_at_least (const char *what, double value, double target, const char *unit)
{
  compare_with_target (what, value, "≥", target, unit, value >= target);
}

int
bench_finish (void)
{
  return misses > 0;
}

double
bench_memory (const char *field)
{
  g_autofree char *status = test_read ("/proc/self/status");

  return g_ascii_strtod (strstr (status, field) + strlen (field) + 1, NULL) / 1024;
}
