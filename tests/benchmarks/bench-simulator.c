/* The error curve of Michaelis-Menten kinetics as a simulator that sleeps 20 ms a run. */
#include "bench.h"

#include "steppers/simulator/client/simulator.h"

/* The shorter timing is the one that other work on the machine disturbs. */
#define REPEATS 3

static const char text[] = "[simulator]\n"
                           "start = python3 black_boxes.py michaelis-menten slow\n"
                           "state = x, y\n"
                           "[model]\npar eps=0.01, kappa=1, lambda=0.5\n"
                           "[lifting]\ncoord z=-0.1\nx = z\ny = 0.5\n"
                           "[restriction]\nr = x\n"
                           "[study]\ndelta = 25\nsweep = 0:60:1\n";

/* With a new simulator, whose start is left out. Returns the seconds. */
static double
time_curve (const char *options, guint64 *runs)
{
  g_autoptr (SfDocument) document = test_document (text, options);
  g_autoptr (SfCache) cache = test_new_cache (document);
  SfSimulator *simulator = sf_simulator_find (cache, document->model, NULL);
  SfRequest request = { .document = document, .settings = document->settings, .cache = cache };
  gboolean has_derivatives;

  g_assert_true (sf_simulator_ask_derivatives (
      simulator, &(SfSimulatorCaller){ .model = document->model }, &has_derivatives, NULL));

  g_autoptr (GTimer) timer = g_timer_new ();
  g_autoptr (SfResult) curve = sf_study_run (sf_study_find ("convergence", NULL), &request);
  double seconds = g_timer_elapsed (timer, NULL);

  g_assert_cmpint (test_count_rows (curve), ==, 61);
  assert_close (test_number (curve, -1, "z"), -0.08754372999933248, 1e-9);
  *runs = sf_simulator_get_status (simulator).runs;
  return seconds;
}

int
main (int argc, char **argv)
{
  guint64 runs, runs_of_eight;

  test_init (&argc, &argv);

  double one = time_curve ("threads=1", &runs), eight = INFINITY;

  for (int k = 0; k < REPEATS; k++)
    eight = fmin (eight, time_curve ("threads=8", &runs_of_eight));
  bench_report ("one request in flight", one, "s");
  bench_report ("eight requests in flight", eight, "s");
  bench_at_least ("eight against one", one / eight, 6, "times");
  bench_at_most ("a curve of 61 points", (double) MAX (runs, runs_of_eight), 500, "runs");
  return bench_finish ();
}
