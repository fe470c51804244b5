/* The worker and the shared cache. CI also runs these under ThreadSanitizer. */
#include "app/jobs/worker.h"
#include "document/catalogue.h"
#include "support.h"

typedef struct {
  SfDocument *document;
  SfCache *cache;
  const char *study;
} Job;

typedef struct {
  SfResult *last;
  guint partial;
  guint complete;
} Inbox;

static void
job_free (gpointer data)
{
  Job *job = data;

  sf_document_unref (job->document);
  g_free (job);
}

static void
post (SfResult *result, gpointer worker)
{
  sf_worker_post (worker, sf_result_ref (result));
}

static void
run_job (SfWorker *worker, gpointer data, GCancellable *cancellable)
{
  Job *job = data;
  SfRequest request = { .document = job->document,
                        .settings = job->document->settings,
                        .cache = job->cache,
                        .wants_figure = TRUE,
                        .on_progress = post,
                        .data = worker,
                        .cancellable = cancellable,
                        .wants_draft = TRUE };

  sf_worker_post (worker, sf_study_run (sf_study_find (job->study, NULL), &request));
}

static void
submit (SfWorker *worker, const char *study, SfDocument *document, SfCache *cache)
{
  sf_worker_submit (worker, run_job,
                    g_memdup2 (&(Job){ sf_document_ref (document), cache, study }, sizeof (Job)),
                    job_free);
}

static void
deliver (gpointer message, gpointer data)
{
  Inbox *inbox = data;

  g_clear_pointer (&inbox->last, sf_result_unref);
  inbox->last = sf_result_ref (message);
  inbox->complete += inbox->last->complete != FALSE;
  inbox->partial += !inbox->last->complete;
}

static SfWorker *
start_worker (Inbox *inbox)
{
  return sf_worker_new ("test", deliver, (GDestroyNotify) sf_result_unref, inbox);
}

static void
test_newest_wins (void)
{
  g_autoptr (SfCache) cache = sf_cache_new ();
  Inbox inboxes[3] = { 0 };
  SfWorker *workers[] = { start_worker (&inboxes[0]), start_worker (&inboxes[1]),
                          start_worker (&inboxes[2]) };
  static const char *const studies[] = { "convergence", "portrait", "flow" };

  for (int k = 40; k >= 0; k--) {
    g_autofree char *options = g_strdup_printf ("delta=%d", 25 + k % 7);
    g_autoptr (SfDocument) document = test_document ("michaelis-menten-rotated", options);

    for (int i = 0; i < 3; i++)
      submit (workers[i], studies[i], document, cache);
    g_usleep ((gulong) (k % 5) * 2000);
  }
  while (!inboxes[0].complete || !inboxes[1].complete || !inboxes[2].complete)
    g_main_context_iteration (NULL, TRUE);

  assert_close (test_number (inboxes[0].last, 5, "z"), -0.01668806197280658, 1e-12);
  assert_close (sf_series_at (test_series (inboxes[1].last, "lifted_y"), 0).x, -0.01668806197280658,
                1e-12);
  for (int i = 0; i < 3; i++) {
    g_assert_cmpuint (inboxes[i].complete, ==, 1);
    sf_worker_free (workers[i]);
    sf_result_unref (inboxes[i].last);
  }
}

static void
test_streams_and_stops (void)
{
  g_autoptr (SfCache) cache = sf_cache_new ();
  g_autoptr (SfDocument) document = test_document ("michaelis-menten-rotated", "sweep=0:900:0.01");
  Inbox inbox = { 0 };
  SfWorker *worker = start_worker (&inbox);

  submit (worker, "convergence", document, cache);
  while (inbox.partial < 3)
    g_main_context_iteration (NULL, TRUE);
  g_assert_cmpuint (test_series (inbox.last, "error0")->points->len, >, 0);
  g_assert_cmpfloat (inbox.last->progress, <, 1);

  sf_worker_free (worker);
  while (g_main_context_iteration (NULL, FALSE))
    continue;
  g_assert_cmpuint (inbox.partial, ==, 3);
  g_assert_cmpuint (inbox.complete, ==, 0);
  sf_result_unref (inbox.last);
}

static void
test_pause (void)
{
  g_autoptr (SfCache) cache = sf_cache_new ();
  g_autoptr (SfDocument) document =
      test_document ("double-well-ensemble", "particles=1e9 threads=3");
  Inbox inbox = { 0 };
  SfWorker *worker = start_worker (&inbox);

  submit (worker, "map", document, cache);
  sf_worker_set_paused (worker, TRUE);
  while (inbox.partial < 1)
    g_main_context_iteration (NULL, TRUE);
  g_usleep (300000);
  while (g_main_context_iteration (NULL, FALSE))
    continue;
  g_assert_cmpuint (inbox.partial, ==, 1);

  sf_worker_set_paused (worker, FALSE);
  while (inbox.partial < 3)
    g_main_context_iteration (NULL, TRUE);
  sf_worker_set_paused (worker, TRUE);
  sf_worker_free (worker);
  g_assert_cmpuint (inbox.complete, ==, 0);
  sf_result_unref (inbox.last);
}

static SfDocument *
find_suitable_model (const SfStudy *study)
{
  g_auto (GStrv) names = sf_catalogue_list ();

  for (guint i = 0; names[i]; i++) {
    g_autoptr (SfDocument) document = test_document (names[i], "");

    if (sf_study_suits (study, document, NULL))
      return g_steal_pointer (&document);
  }
  g_error ("No built-in model suits the study %s", study->name);
}

static void
test_cancelled_studies (void)
{
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();

  g_cancellable_cancel (cancellable);
  for (const SfStudy *const *study = sf_studies; *study; study++) {
    g_autoptr (SfDocument) document = find_suitable_model (*study);
    g_autoptr (SfCache) cache = sf_cache_new ();
    SfRequest request = { .document = document,
                          .settings = document->settings,
                          .cache = cache,
                          .wants_figure = TRUE,
                          .cancellable = cancellable };
    g_autoptr (SfResult) result = sf_study_run (*study, &request);

    if (!sf_error_is_cancelled (result->error))
      g_test_fail_printf ("The study %s ran although it was cancelled", (*study)->name);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/worker/newest-request-wins", test_newest_wins);
  g_test_add_func ("/worker/results-stream-until-it-is-freed", test_streams_and_stops);
  g_test_add_func ("/worker/every-study-heeds-cancellation", test_cancelled_studies);
  g_test_add_func ("/worker/particles-pause-and-go-on", test_pause);
  return g_test_run ();
}
