/* What each kind of change costs on the double well, in units of one eigen-decomposition of order
 * 300. */
#include "bench.h"

typedef struct {
  SfCache *cache;
  const char *model;
  const char *name; /* of what changes before each sweep */
  double value;
  gboolean is_draft;
} Change;

static void
sweep (gpointer data)
{
  Change *change = data;
  g_autofree char *options =
      g_strdup_printf ("sweep=0:3:0.05 %s=%g", change->name, change->value *= 1.01);
  g_autoptr (SfDocument) document = test_document (change->model, options);
  SfRequest request = { .document = document,
                        .settings = document->settings,
                        .cache = change->cache,
                        .wants_figure = TRUE };

  request.settings.is_draft = change->is_draft;

  g_autoptr (SfResult) result = sf_study_run (sf_study_find ("convergence", NULL), &request);

  g_assert_cmpstr (test_word (result, 10, "status"), ==, "ok");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);

  g_autoptr (SfCache) cache = sf_cache_new ();
  double unit = bench_measure_unit ();

  bench_at_most (
      "61 points after a change of x",
      bench_time (sweep, &(Change){ cache, "double-well-gauss", "mean", 0.5, FALSE }, 10) / unit,
      0.05, "units");
  bench_at_most (
      "61 points after a change of delta",
      bench_time (sweep, &(Change){ cache, "double-well-gauss", "delta", 0.1, FALSE }, 10) / unit,
      0.05, "units");
  bench_at_most ("61 points after a change to the linear lifting",
                 bench_time (sweep, &(Change){ cache, "double-well-linear", "a1", 0.3, FALSE }, 1) /
                     unit,
                 0.05, "units");
  bench_at_most ("A first coarse curve after a change of mu",
                 bench_time (sweep, &(Change){ cache, "double-well-gauss", "mu", 6, TRUE }, 5) /
                     unit,
                 0.2, "units");
  bench_at_most ("The final curve after a change of mu",
                 bench_time (sweep, &(Change){ cache, "double-well-gauss", "mu", 6, FALSE }, 5) /
                     unit,
                 2, "units");
  return bench_finish ();
}
