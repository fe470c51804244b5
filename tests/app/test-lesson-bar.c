/* Lessons and presentations in the real window. */
#include "app/lessons/lesson-bar.h"
#include "driver.h"

#include <unistd.h>

static void
test_lesson (void)
{
  SfWindow *window = driver_open ();
  GtkLabel *shown;

  driver_start_lesson (window, 3);
  driver_settle (window);
  assert_contains (driver_text (window), "tskip = 0");
  g_assert_true (
      gtk_widget_has_css_class (driver_find (window, SF_TYPE_SLIDER, "tskip"), "highlighted"));
  g_assert_null (driver_find (window, GTK_TYPE_LABEL, "answer"));
  g_signal_emit_by_name (driver_find (window, GTK_TYPE_BUTTON, "next"), "clicked");
  shown = driver_find (window, GTK_TYPE_LABEL, "answer");
  wait_until (strstr (gtk_label_get_text (shown), "−0.59"));
  g_assert_nonnull (driver_find (window, GTK_TYPE_LABEL, "question"));

  /* The numbers follow the sliders, words that they belie give way, and the step can be had back.
   */
  driver_enter (window, "delta", "1");
  wait_until (!strstr (gtk_label_get_text (shown), "−0.59"));
  driver_enter (window, "tskip", "20");
  wait_until (strstr (gtk_label_get_text (shown), "no longer holds"));
  g_signal_emit_by_name (driver_find (window, GTK_TYPE_BUTTON, "restore"), "clicked");
  wait_until (strstr (gtk_label_get_text (shown), "−0.59"));

  driver_activate (window, "win.present");
  g_assert_null (driver_find (window, SF_TYPE_SLIDER, "kappa"));
  driver_activate (window, "win.present");
  g_assert_nonnull (driver_find (window, SF_TYPE_SLIDER, "kappa"));
  driver_close (window);
}

static void
test_presentation_fits (void)
{
  SfWindow *window = driver_open ();

  /* As on a screen of 1024 × 768, for there is no window manager to make it full. */
  driver_resize (window, 1024, 768);
  driver_start_lesson (window, 0);
  driver_settle (window);
  driver_activate (window, "win.present");
  g_assert_true (
      gtk_widget_has_css_class (driver_find (window, SF_TYPE_SLIDER, "eps"), "highlighted"));
  for (int step = 0; step < 24; step++) {
    GtkWidget *next = driver_find (window, GTK_TYPE_BUTTON, "next");
    graphene_rect_t bounds;

    gtk_widget_activate_action (GTK_WIDGET (window), "win.set-playing", "b", FALSE);
    driver_settle (window);
    wait_until (!strstr (
        gtk_label_get_text (driver_find (window, GTK_TYPE_LABEL, step % 2 ? "answer" : "question")),
        "…"));
    driver_settle (window);
    g_assert_true (gtk_widget_compute_bounds (next, GTK_WIDGET (window), &bounds));
    g_assert_cmpfloat (bounds.origin.x, >, 512);
    g_assert_cmpfloat (bounds.origin.x + bounds.size.width, <=, 1024);
    g_assert_cmpint (gtk_widget_get_height (GTK_WIDGET (window)), <=, 768);
    g_signal_emit_by_name (next, "clicked");
  }

  /* Those steps do not reach the later lessons, and the last takes too long. */
  for (int lesson = 0; lesson < 9; lesson++) {
    int width;

    driver_start_lesson (window, lesson);
    driver_settle (window);
    gtk_widget_measure (GTK_WIDGET (window), GTK_ORIENTATION_HORIZONTAL, -1, &width, NULL, NULL,
                        NULL);
    g_assert_cmpint (width, <=, 1024);
  }
  driver_close (window);
}

/* The linker sends each call of sf_document_new() through here. Both counts are atomic. */
static int compilations, compilations_on_main_thread;

/* NOLINTBEGIN(bugprone-reserved-identifier) */
__typeof__ (sf_document_new) __real_sf_document_new, __wrap_sf_document_new;

SfDocument *
__wrap_sf_document_new (const char *text, GCancellable *cancellable, GError **error)
{
  g_atomic_int_inc (&compilations);
  if (gettid () == getpid ())
    g_atomic_int_inc (&compilations_on_main_thread);
  return __real_sf_document_new (text, cancellable, error);
}
/* NOLINTEND(bugprone-reserved-identifier) */

static const char *
get_heading (SfWindow *window)
{
  return gtk_label_get_text (
      driver_find (driver_find (window, SF_TYPE_LESSON_BAR, NULL), GTK_TYPE_LABEL, "heading"));
}

static void
test_loading (void)
{
  SfWindow *window = driver_open ();

  g_atomic_int_set (&compilations, 0);
  g_atomic_int_set (&compilations_on_main_thread, 0);
  driver_start_lesson (window, 0);
  g_assert_true (gtk_widget_activate_action (GTK_WIDGET (window), "win.gallery", "i", 2));
  driver_settle (window);
  assert_contains (get_heading (window), "Michaelis-Menten · 3 of");
  g_assert_cmpint (g_atomic_int_get (&compilations), >, 0);
  g_assert_cmpint (g_atomic_int_get (&compilations_on_main_thread), ==, 0);
  driver_close (window);
}

/* A load holds the lesson bar until its callback has run. */
static void
test_superseded (void)
{
  SfWindow *window = driver_open ();
  GObject *bar = gtk_widget_get_template_child (GTK_WIDGET (window), SF_TYPE_WINDOW, "lesson");
  int references = g_atomic_int_get (&bar->ref_count);

  g_assert_true (gtk_widget_activate_action (GTK_WIDGET (window), "win.lesson", "i", 0));
  driver_choose_model (window, "linear-gap");
  wait_until (g_atomic_int_get (&bar->ref_count) == references);
  g_assert_false (gtk_widget_get_visible (GTK_WIDGET (bar)));

  /* Nor does a lesson start in a window that has been closed. */
  g_assert_true (gtk_widget_activate_action (GTK_WIDGET (window), "win.lesson", "i", 0));
  driver_close (window);
}

static void
test_next_lesson (void)
{
  g_auto (GStrv) names = sf_lesson_list ();
  g_autoptr (SfLesson) second = sf_lesson_get (names[1]);
  SfWindow *window = driver_open ();

  driver_start_lesson (window, 0);

  GtkButton *next = driver_find (window, GTK_TYPE_BUTTON, "next");

  while (!g_str_equal (gtk_button_get_label (next), "_Next Lesson")) {
    g_assert_cmpstr (gtk_button_get_label (next), !=, "_Finish");
    g_signal_emit_by_name (next, "clicked");
  }
  g_signal_emit_by_name (next, "clicked");
  driver_settle (window);
  g_assert_true (g_str_has_prefix (get_heading (window), sf_lesson_get_title (second)));
  driver_close (window);
}

int
main (int argc, char **argv)
{
  driver_init (&argc, &argv);
  g_test_add_func ("/lesson-bar/a-lesson-has-live-numbers-and-can-be-presented", test_lesson);
  g_test_add_func ("/lesson-bar/lessons-fit-a-small-projector", test_presentation_fits);
  g_test_add_func ("/lesson-bar/are-compiled-off-the-main-thread", test_loading);
  g_test_add_func ("/lesson-bar/the-last-choice-wins", test_superseded);
  g_test_add_func ("/lesson-bar/the-last-step-leads-to-the-next-lesson", test_next_lesson);
  return g_test_run ();
}
