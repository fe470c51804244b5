/* Work that is spread over threads gives what one thread gives. */
#include "base/parallel.h"
#include "support.h"

#define COUNT 50
#define CHAIN 7

typedef struct {
  guint collected;
  guint last; /* the item after which the loop ends */
  GCancellable *cancels;
  gboolean is_prepared;
} Log;

/* The sum of the indices in its chain so far. */
static gpointer
add_up (guint index, gpointer *state, GCancellable *cancellable, gpointer data)
{
  guint *sum = *state = *state ? *state : g_new0 (guint, 1);

  *sum += index;
  g_usleep (index % 3 * 100UL);
  return g_memdup2 (sum, sizeof *sum);
}

static gboolean
prepare (gpointer data)
{
  return ((Log *) data)->is_prepared = TRUE;
}

static gboolean
check_sum (guint index, gpointer result, gpointer data)
{
  Log *log = data;
  guint first = index - index % CHAIN;

  g_assert_true (log->is_prepared);
  g_assert_cmpuint (index, ==, log->collected++);
  g_assert_cmpuint (*(guint *) result, ==, (first + index) * (index - first + 1) / 2);
  if (index == log->last && log->cancels)
    g_cancellable_cancel (log->cancels);
  return index != log->last || log->cancels;
}

static gboolean
run_loop (Log *log)
{
  SfParallelLoop loop = { .count = COUNT,
                          .chain = CHAIN,
                          .compute = add_up,
                          .free_state = g_free,
                          .free_result = g_free,
                          .prepare = prepare,
                          .collect = check_sum,
                          .data = log };

  return sf_parallel_run (&loop, log->cancels);
}

static void
test_loop (void)
{
  for (guint threads = 1; threads <= 9; threads += 4) {
    g_autoptr (GCancellable) cancellable = g_cancellable_new ();
    Log whole = { .last = COUNT }, ended = { .last = 10 };
    Log cancelled = { .last = 10, .cancels = cancellable };

    sf_parallel_limit (threads);
    g_assert_true (run_loop (&whole));
    g_assert_cmpuint (whole.collected, ==, COUNT);
    g_assert_false (run_loop (&ended));
    g_assert_cmpuint (ended.collected, ==, 11);
    g_assert_false (run_loop (&cancelled));
    g_assert_cmpuint (cancelled.collected, ==, 11);
  }
  sf_parallel_limit (0);
}

static char *
describe (const char *study, const char *model, const char *options, int threads)
{
  g_autofree char *all = g_strdup_printf ("threads=%d%s", threads, options);
  g_autoptr (SfResult) result = test_run (study, model, all);
  GString *text = g_string_new (test_messages (result));

  g_assert_no_error (result->error);
  test_count_rows (result);
  sf_table_write_csv (result->table, 0, text);
  return g_string_free (text, FALSE);
}

static void
test_studies (void)
{
  static const char *const cases[][3] = {
    { "convergence", "hopf", " sweep=0:20:0.5" },
    { "flow", "michaelis-menten", " sweep=0:20:0.5" },
    { "methods", "van-der-pol", "" },
    { "methods-cost", "van-der-pol", "" },
    { "methods-parameter", "linear-gap", "" },
    { "right-hand-side", "michaelis-menten", " rows=20" },
    { "field", "hopf", "" },
    { "manifold", "michaelis-menten", " rows=20" },
    { "branches", "fitzhugh-nagumo", "" },
    { "cloud", "linear-gap", "" },
  };

  for (gsize k = 0; k < G_N_ELEMENTS (cases); k++) {
    g_autofree char *alone = describe (cases[k][0], cases[k][1], cases[k][2], 1);
    g_autofree char *spread = describe (cases[k][0], cases[k][1], cases[k][2], 5);

    g_test_message ("%s %s", cases[k][0], cases[k][1]);
    g_assert_true (g_str_equal (alone, spread));
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/parallel/items-come-in-order-until-the-loop-ends", test_loop);
  g_test_add_func ("/parallel/studies-are-the-same-for-any-threads", test_studies);
  return g_test_run ();
}
