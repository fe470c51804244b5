/* How the window responds while a slider is dragged, and what it costs at rest. */
#include "app/jobs/worker.h"
#include "bench.h"
#include "driver.h"

#include <stdlib.h>
#include <time.h>

#define FRAMES 300

typedef struct {
  GtkRange *scale;
  GArray *busy; /* per frame, in ms */
  double since;
} Drag;

static gint64 woke, busy_time;

/* The main thread counts as busy whenever it is not waiting in poll(). */
static int
timed_poll (GPollFD *fds, guint count, int timeout)
{
  busy_time += woke ? g_get_monotonic_time () - woke : 0;

  int ready = g_poll (fds, count, timeout);

  woke = g_get_monotonic_time ();
  return ready;
}

static gboolean
on_frame (GtkWidget *widget, GdkFrameClock *clock, gpointer data)
{
  Drag *drag = data;
  GtkAdjustment *adjustment = gtk_range_get_adjustment (drag->scale);
  double low = gtk_adjustment_get_lower (adjustment), high = gtk_adjustment_get_upper (adjustment);
  double busy = (double) busy_time / 1000 - drag->since;

  drag->since += busy;
  g_array_append_val (drag->busy, busy);
  gtk_range_set_value (drag->scale,
                       low + (high - low) * (0.35 + 0.3 * sin (0.05 * drag->busy->len)));
  return drag->busy->len < FRAMES;
}

static void
measure_drag (SfWindow *window, const char *slider)
{
  g_autoptr (GArray) busy = g_array_new (FALSE, FALSE, sizeof (double));
  Drag drag = { driver_find (driver_find (window, SF_TYPE_SLIDER, slider), GTK_TYPE_SCALE, NULL),
                busy, 0 };
  g_autofree char *what =
      g_strdup_printf ("Main thread in a frame while %s is dragged, 95th percentile", slider);

  woke = busy_time = 0;
  gtk_widget_add_tick_callback (GTK_WIDGET (window), on_frame, &drag, NULL);
  while (busy->len < FRAMES)
    g_main_context_iteration (NULL, TRUE);
  g_array_sort (busy, sf_compare_doubles);
  bench_at_most (what, g_array_index (busy, double, FRAMES * 95 / 100), 16, "ms");
  driver_settle (window);
}

static void
run_long_study (SfWorker *worker, gpointer data, GCancellable *cancellable)
{
  const char *const *job = data;
  g_autoptr (SfDocument) document = test_document (job[1], job[2]);
  g_autoptr (SfCache) cache = sf_cache_new ();
  SfRequest request = { .document = document,
                        .settings = document->settings,
                        .cache = cache,
                        .wants_figure = TRUE,
                        .cancellable = cancellable };

  sf_result_unref (sf_study_run (sf_study_find (job[0], NULL), &request));
}

static void
measure_cancellation (void)
{
  static const char *const jobs[][3] = {
    { "convergence", "michaelis-menten-rotated", "sweep=0:900:0.01" },
    { "portrait", "michaelis-menten-rotated", "" },
    { "convergence", "davis-skodje", "gamma=1e6" },
    { "convergence",
      "[model]\nu0=0\nu201=0\nu[1..200]'=4e4*(u[j-1]-2*u[j]+u[j+1])-u[j]^3\n[lifting]\ncoord "
      "a=1\nu[1..200]=a\n[restriction]\nr=u100",
      "" },
  };
  double worst = 0;

  for (gsize i = 0; i < 10 * G_N_ELEMENTS (jobs); i++) {
    SfWorker *worker = sf_worker_new ("bench", NULL, NULL, NULL);

    sf_worker_submit (worker, run_long_study, (gpointer) jobs[i / 10], NULL);
    g_usleep (1000 + 2000 * (i % 10) * (i % 10));

    gint64 start = g_get_monotonic_time ();

    sf_worker_free (worker);
    worst = fmax (worst, (double) (g_get_monotonic_time () - start) / 1000);
  }
  bench_at_most ("Longest wait for a superseded job to stop", worst, 20, "ms");
}

static void
rest (guint milliseconds)
{
  g_autoptr (GMainLoop) loop = g_main_loop_new (NULL, FALSE);

  g_timeout_add_once (milliseconds, (GSourceOnceFunc) g_main_loop_quit, loop);
  g_main_loop_run (loop);
}

int
main (int argc, char **argv)
{
  driver_init (&argc, &argv);

  GtkWidget *empty = g_object_new (GTK_TYPE_WINDOW, "default-width", 1360, "default-height", 800,
                                   "visible", TRUE, NULL);

  rest (1000);

  double bare = bench_memory ("VmRSS");

  gtk_window_destroy (GTK_WINDOW (empty));

  SfWindow *window = driver_open ();

  g_main_context_set_poll_func (NULL, timed_poll);
  measure_drag (window, "tskip");
  measure_drag (window, "eps");
  gtk_window_set_focus (GTK_WINDOW (window), NULL);
  rest (3000);

  clock_t start = clock ();

  rest (3000);
  bench_at_most ("Processor use at rest", 100.0 * (double) (clock () - start) / CLOCKS_PER_SEC / 3,
                 0.1, "%");
  bench_at_most ("Memory beyond an empty GTK window", bench_memory ("VmRSS") - bare, 150, "MB");
  measure_cancellation ();
  driver_close (window);
  return bench_finish ();
}
