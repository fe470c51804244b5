/* Particle steps of the double well from its document, beside a plain C loop on GSL. */
#include "base/cpu.h"
#include "bench.h"

#include <gsl/gsl_randist.h>

#define STEPS 100
#define PLAIN_PARTICLES 100000
#define PARTICLES 1000000

static void
run_plain (gpointer data)
{
  gsl_rng *rng = gsl_rng_alloc (gsl_rng_taus2);
  double sum = 0;

  for (int i = 0; i < PLAIN_PARTICLES; i++) {
    double q = 0.5 + gsl_ran_gaussian_ziggurat (rng, G_SQRT2);

    for (int k = 0; k < STEPS; k++)
      q += -0.01 * (q * q * q - 6 * q + 0.3) + 0.1 * gsl_ran_gaussian_ziggurat (rng, 1);
    sum += q;
  }
  gsl_rng_free (rng);
  assert_close (sum / PLAIN_PARTICLES, 0.5628266, 0.03);
}

static void
run_map (gpointer options)
{
  g_autoptr (SfResult) result = test_run ("map", "double-well-ensemble", options);

  assert_close (test_number (result, -1, "m1"), 0.5628266, 0.01);
}

static void
run_curve (gpointer data)
{
  g_autoptr (SfResult) result = test_run ("convergence", "double-well-ensemble", "");

  g_assert_cmpstr (test_word (result, 5, "status"), ==, "ok");
}

int
main (int argc, char **argv)
{
  static const double targets[] = { 0, 2, 6 };

  test_init (&argc, &argv);

  SfVectors widest = sf_vectors ();
  double plain = 1e9 * bench_time (run_plain, NULL, 7) / PLAIN_PARTICLES / STEPS, single = 0;

  bench_report ("Plain C with taus2 and the ziggurat, a particle step", plain, "ns");
  for (SfVectors vectors = SF_VECTORS_PORTABLE;
       vectors <= widest && vectors < G_N_ELEMENTS (targets); vectors++) {
    g_autofree char *what =
        g_strdup_printf ("Times as fast on one core, %s", sf_vectors_name (vectors));

    sf_vectors_limit (vectors);
    single =
        1e9 * bench_time (run_map, "particles=1000000 rows=1 threads=1", 7) / PARTICLES / STEPS;
    if (vectors == SF_VECTORS_PORTABLE)
      bench_report (what, plain / single, "×");
    else
      bench_at_least (what, plain / single, targets[vectors], "×");
  }
  bench_report ("A particle step on one core", single, "ns");
  bench_report ("Times as fast with a restriction at 200 times",
                plain / (1e9 * bench_time (run_map, "particles=1000000 rows=200 threads=1", 3) /
                         PARTICLES / STEPS),
                "×");
  if (g_get_num_processors () > 1)
    bench_at_least ("Two cores against one",
                    single / (1e9 * bench_time (run_map, "particles=1000000 rows=1 threads=2", 15) /
                              PARTICLES / STEPS),
                    1.8, "×");

  double before = bench_memory ("VmHWM");

  bench_report ("Peak memory with 1e6 particles", before, "MB");
  run_map ("particles=100000000 rows=1");
  bench_at_most ("Peak memory with 1e8 particles", bench_memory ("VmHWM"), before + 1, "MB");
  bench_report ("The whole error curve with 1e7 particles", bench_time (run_curve, NULL, 1), "s");
  return bench_finish ();
}
