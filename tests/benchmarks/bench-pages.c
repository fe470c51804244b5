/* How long each study that the window offers takes to its first picture and to its last, on every
 * built-in model and every model of the zoo. Each starts with an empty cache. The speed of a shared
 * machine changes within minutes, so the unit is timed anew after each study that may be late.
 *
 * The arguments may name models, by a part of their name, and studies. */
#include "bench.h"
#include "document/catalogue.h"
#include "document/import.h"
#include "studies/equations/proposal/proposal.h"

#include <glob.h>
#include <stdio.h>

/* The targets, in units. A study is given up at the last number. */
#define FIRST_PICTURE 3
#define LAST_PICTURE 30
#define PROPOSAL 15
#define PATIENCE 60

/* More particles than these are the user's choice to wait for. */
#define USUAL_PARTICLES 1e5

typedef struct {
  double unit;
  GPtrArray *models, *studies; /* that were asked for */
  guint count, late_first, late_last;
  double worst_proposal;
} Table;

typedef struct {
  GTimer *timer;
  double first;
  GCancellable *cancellable;
  double patience;
  GAsyncQueue *done;
} Watch;

static void
on_progress (SfResult *result, gpointer data)
{
  Watch *watch = data;

  if (sf_figure_has_picture (result->figure))
    watch->first = fmin (watch->first, g_timer_elapsed (watch->timer, NULL));
}

static gpointer
cancel_when_late (gpointer data)
{
  const Watch *watch = data;

  if (!g_async_queue_timeout_pop (watch->done, (guint64) (watch->patience * G_USEC_PER_SEC)))
    g_cancellable_cancel (watch->cancellable);
  return NULL;
}

static void
time_study (Table *table, const SfStudy *study, const SfDocument *document, const char *model)
{
  g_autoptr (SfCache) cache = sf_cache_new ();
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();
  g_autoptr (GAsyncQueue) done = g_async_queue_new ();
  g_autoptr (GTimer) timer = g_timer_new ();
  Watch watch = { timer, INFINITY, cancellable, PATIENCE * table->unit, done };
  SfRequest request = { .document = document,
                        .settings = document->settings,
                        .cache = cache,
                        .wants_figure = TRUE,
                        .wants_draft = TRUE,
                        .on_progress = on_progress,
                        .data = &watch,
                        .cancellable = cancellable };
  GThread *watchdog = g_thread_new ("watchdog", cancel_when_late, &watch);

  request.settings.particles = fmin (request.settings.particles, USUAL_PARTICLES);
  sf_result_unref (sf_study_run (study, &request));

  g_timer_stop (timer);
  g_async_queue_push (done, done);
  g_thread_join (watchdog);
  if (g_timer_elapsed (timer, NULL) > FIRST_PICTURE * table->unit / 2)
    table->unit = bench_time_unit (1);

  double last = g_timer_elapsed (timer, NULL) / table->unit;
  double first = fmin (watch.first / table->unit, last);
  gboolean may_take_long = g_str_equal (model, "traffic") && g_str_equal (study->view, "Branch");
  gboolean is_late =
      (last > LAST_PICTURE || g_cancellable_is_cancelled (cancellable)) && !may_take_long;

  printf ("%-28s %-20s %6.1f %6.1f%s%s\n", model, study->name, first, last,
          g_cancellable_is_cancelled (cancellable) ? "+" : " ",
          first > FIRST_PICTURE || is_late ? " MISSED" : "");
  fflush (stdout);
  table->count++;
  table->late_first += first > FIRST_PICTURE;
  table->late_last += is_late ? 1 : 0;
}

static gboolean
is_wanted (const GPtrArray *parts, const char *name, gboolean is_whole)
{
  for (guint k = 0; k < parts->len; k++)
    if (is_whole ? g_str_equal (name, parts->pdata[k]) : strstr (name, parts->pdata[k]) != NULL)
      return TRUE;
  return parts->len == 0;
}

static void
time_model (Table *table, const char *model, const char *text)
{
  if (!is_wanted (table->models, model, FALSE))
    return;

  g_autoptr (SfDocument) document = test_document (text, "");

  if (!document->model->lifting) {
    g_autoptr (GTimer) timer = g_timer_new ();
    g_autofree char *proposed = sf_propose (document, NULL, NULL);
    double time = g_timer_elapsed (timer, NULL) / table->unit;

    printf ("%-28s %-20s %6s %6.1f %s\n", model, "propose", "", time,
            time > PROPOSAL ? " MISSED" : "");
    table->worst_proposal = fmax (table->worst_proposal, time);
    if (proposed) {
      sf_document_unref (document);
      document = test_document (proposed, "");
    }
  }
  for (const SfStudy *const *study = sf_studies; *study; study++)
    if (sf_study_is_offered (*study, document) && is_wanted (table->studies, (*study)->name, TRUE))
      time_study (table, *study, document, model);
}

static void
time_zoo (Table *table)
{
  glob_t paths;

  g_assert_cmpint (glob (SOURCES "/tests/zoo/*/*.ode", 0, NULL, &paths), ==, 0);
  for (gsize k = 0; k < paths.gl_pathc; k++) {
    g_autoptr (GFile) file = g_file_new_for_path (paths.gl_pathv[k]);
    g_autofree char *name = g_file_get_basename (file);
    g_autofree char *text = sf_import (file, NULL, NULL);

    time_model (table, name, text);
  }
  globfree (&paths);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);

  g_autoptr (GPtrArray) models = g_ptr_array_new ();
  g_autoptr (GPtrArray) studies = g_ptr_array_new ();
  g_auto (GStrv) names = sf_catalogue_list ();
  Table table = { .unit = bench_measure_unit (), .models = models, .studies = studies };

  for (int k = 1; k < argc; k++)
    g_ptr_array_add (sf_study_find (argv[k], NULL) ? studies : models, argv[k]);
  printf ("%-28s %-20s %6s %6s\n", "model", "study", "first", "last");
  for (guint k = 0; names[k]; k++) {
    g_autofree char *text = sf_catalogue_get (names[k]);

    time_model (&table, names[k], text);
  }
  time_zoo (&table);
  bench_report ("Studies", table.count, "");
  bench_at_most ("Those whose first picture takes over 3 units", table.late_first, 0, "");
  bench_at_most ("Those whose last picture takes over 30 units", table.late_last, 0, "");
  bench_at_most ("The slowest proposal", table.worst_proposal, PROPOSAL, "units");
  return bench_finish ();
}
