/* Seeded random use of the window. Any warning is fatal, and the sanitizers see the rest. */
#include "app/document/finished-results.h"
#include "app/plot/views.h"
#include "app/window/chooser.h"
#include "bench.h"
#include "document/catalogue.h"
#include "driver.h"

#include <malloc.h>

#define ACTIONS 150
#define ROUND 500
#define MOST_GROWTH 4 /* MB */

#ifdef __SANITIZE_ADDRESS__
size_t __sanitizer_get_current_allocated_bytes (void);
#endif

/*
 * GTK complains of a popover whose button is off the screen. So that button must be in sight, and
 * no change of the text may be on its way that could move it.
 */
static gboolean
stays_in_sight (GtkWidget *button)
{
  GtkWidget *window = GTK_WIDGET (gtk_widget_get_root (button)), *picked = NULL;
  double x, y;

  if (gtk_widget_translate_coordinates (button, window, gtk_widget_get_width (button) / 2.0,
                                        gtk_widget_get_height (button) / 2.0, &x, &y))
    picked = gtk_widget_pick (window, x, y, GTK_PICK_DEFAULT);
  return picked && gtk_widget_is_ancestor (picked, button) &&
         sf_session_is_checked (sf_window_get_session (SF_WINDOW (window)));
}

static void
gather (GtkWidget *widget, GPtrArray *found)
{
  if (!gtk_widget_get_mapped (widget) || !gtk_widget_is_sensitive (widget) ||
      (GTK_IS_MENU_BUTTON (widget) && !stays_in_sight (widget)) || ADW_IS_HEADER_BAR (widget))
    return;
  if (SF_IS_CANVAS (widget) || GTK_IS_BUTTON (widget) || GTK_IS_RANGE (widget) ||
      GTK_IS_DROP_DOWN (widget) || GTK_IS_TEXT_VIEW (widget) || GTK_IS_EXPANDER (widget) ||
      GTK_IS_ENTRY (widget) || GTK_IS_CHECK_BUTTON (widget))
    g_ptr_array_add (found, widget);
  for (GtkWidget *child = gtk_widget_get_first_child (widget); child && !GTK_IS_DROP_DOWN (widget);
       child = gtk_widget_get_next_sibling (child))
    gather (child, found);
}

static void
type (GtkTextBuffer *buffer, GRand *random)
{
  static const char *const pieces[] = { "",   "1", "-",    "^9", "/0",        "*1e300", "(",
                                        "\n", "²", "<b>&", "+t", "sqrt(-1)*", "[model]" };
  GtkTextIter start, end;

  gtk_text_buffer_get_iter_at_offset (
      buffer, &start, g_rand_int_range (random, 0, gtk_text_buffer_get_char_count (buffer) + 1));
  end = start;
  gtk_text_iter_forward_chars (&end, g_rand_int_range (random, 0, 2));
  gtk_text_buffer_delete (buffer, &start, &end);
  gtk_text_buffer_insert (buffer, &start,
                          pieces[g_rand_int_range (random, 0, G_N_ELEMENTS (pieces))], -1);
}

static void
drag (GtkWidget *canvas, GRand *random)
{
  g_autoptr (GListModel) controllers = gtk_widget_observe_controllers (canvas);

  for (guint i = 0; i < g_list_model_get_n_items (controllers); i++) {
    g_autoptr (GObject) controller = g_list_model_get_item (controllers, i);

    if (!GTK_IS_GESTURE_DRAG (controller))
      continue;
    g_signal_emit_by_name (controller, "drag-begin",
                           g_rand_double (random) * gtk_widget_get_width (canvas),
                           g_rand_double (random) * gtk_widget_get_height (canvas));
    if (g_rand_boolean (random))
      g_signal_emit_by_name (controller, "drag-update", g_rand_double_range (random, -300, 300),
                             g_rand_double_range (random, -300, 300));
    g_signal_emit_by_name (controller, "drag-end", 0.0, 0.0);
  }
}

static void
use (GtkWidget *widget, GRand *random)
{
  static const char *const entries[] = { "", "0", "-3", "1e-30", "7", "1e99", "$\\a_{ # \"<" };
  GtkAdjustment *range =
      GTK_IS_RANGE (widget) ? gtk_range_get_adjustment (GTK_RANGE (widget)) : NULL;
  gboolean handled;

  if (SF_IS_CANVAS (widget))
    drag (widget, random);
  else if (range)
    g_signal_emit_by_name (widget, "change-value", GTK_SCROLL_JUMP,
                           g_rand_double_range (random, gtk_adjustment_get_lower (range),
                                                gtk_adjustment_get_upper (range)),
                           &handled);
  else if (GTK_IS_TEXT_VIEW (widget))
    type (gtk_text_view_get_buffer (GTK_TEXT_VIEW (widget)), random);
  else if (GTK_IS_ENTRY (widget))
    gtk_editable_set_text (GTK_EDITABLE (widget),
                           entries[g_rand_int (random) % G_N_ELEMENTS (entries)]);
  else if (GTK_IS_DROP_DOWN (widget))
    gtk_drop_down_set_selected (
        GTK_DROP_DOWN (widget),
        g_rand_int (random) %
            g_list_model_get_n_items (gtk_drop_down_get_model (GTK_DROP_DOWN (widget))));
  else if (GTK_IS_BUTTON (widget))
    g_signal_emit_by_name (widget, "clicked");
  else
    gtk_widget_activate (widget);
}

static void
use_chooser (SfWindow *window, GRand *random)
{
  const char query[] = { (char) g_rand_int_range (random, 'a', 'z' + 1), '\0' };

  gtk_widget_activate_action (GTK_WIDGET (window), "win.choose", NULL);

  GtkPopover *chooser = driver_find (window, SF_TYPE_CHOOSER, NULL);
  GtkEditable *search = driver_find (chooser, GTK_TYPE_SEARCH_ENTRY, NULL);

  gtk_editable_set_text (search, query);
  g_signal_emit_by_name (search, "activate");
  gtk_popover_popdown (chooser);
}

static void
act (SfWindow *window, GRand *random)
{
  g_autoptr (GPtrArray) widgets = g_ptr_array_new ();
  g_auto (GStrv) models = sf_catalogue_list ();
  GtkWidget *popover = driver_find (window, GTK_TYPE_POPOVER, NULL);
  int choice = g_rand_int_range (random, 0, 100);
  guint studies = 0;

  while (sf_studies[studies])
    studies++;
  gather (popover ? popover : GTK_WIDGET (window), widgets);

  /* While a popover is open, nothing else can be reached. */
  if (popover && choice < 30)
    gtk_popover_popdown (GTK_POPOVER (popover));
  else if (popover && widgets->len > 0)
    use (widgets->pdata[g_rand_int (random) % widgets->len], random);
  else if (choice < 5)
    driver_choose_model (window, models[g_rand_int (random) % g_strv_length (models)]);
  else if (choice < 25)
    sf_views_show (driver_find (window, GTK_TYPE_STACK, "views"),
                   sf_studies[g_rand_int (random) % MAX (studies, 1)], g_rand_int (random) % 2);
  else if (choice < 27)
    driver_start_lesson (window, g_rand_int_range (random, 0, 10));
  else if (choice < 30)
    use_chooser (window, random);
  else if (choice < 45)
    g_action_group_activate_action (
        G_ACTION_GROUP (window), (const char *[]){ "undo", "redo", "revert" }[MIN (choice % 4, 2)],
        NULL);
  else if (widgets->len > 0)
    use (widgets->pdata[g_rand_int (random) % widgets->len], random);
}

/* A software driver keeps tens of megabytes for each context, more or less as its last frame was.
 */
static void
release_opengl (GtkWidget *widget)
{
  if (GTK_IS_GL_AREA (widget) && !gtk_widget_get_mapped (widget))
    gtk_widget_unrealize (widget);
  for (GtkWidget *child = gtk_widget_get_first_child (widget); child;
       child = gtk_widget_get_next_sibling (child))
    release_opengl (child);
}

/* The megabytes in use, once the window is back where it began and what it may keep is dropped. */
static double
measure_heap (SfWindow *window)
{
  gtk_widget_activate_action (GTK_WIDGET (window), "win.set-playing", "b", FALSE);
  driver_choose_model (window, "linear-gap");
  g_action_group_activate_action (G_ACTION_GROUP (window), "revert", NULL);
  wait_until (sf_session_is_checked (sf_window_get_session (window)));
  driver_show_study (window, "portrait", 0);
  driver_settle (window);
  release_opengl (GTK_WIDGET (window));
  sf_finished_results_clear (sf_window_get_session (window));
  sf_cache_drop (sf_session_get_cache (sf_window_get_session (window)), "");
#ifdef __SANITIZE_ADDRESS__
  return (double) __sanitizer_get_current_allocated_bytes () / (1 << 20);
#else
  return (double) (mallinfo2 ().uordblks + mallinfo2 ().hblkhd) / (1 << 20);
#endif
}

/* The driver is loaded at its first use, and stays. */
static void
start_opengl (SfWindow *window)
{
  driver_choose_model (window, "hopf");
  driver_settle (window);
  driver_show_study (window, "space", 0);
  driver_settle (window);
}

static void
test_monkey (void)
{
  g_autoptr (GArray) heaps = g_array_new (FALSE, FALSE, sizeof (double));
  g_autoptr (GRand) random = g_rand_new_with_seed (11);
  const char *wanted = g_getenv ("MONKEY_SECONDS");
  gint64 end = g_get_monotonic_time () +
               (wanted ? g_ascii_strtoll (wanted, NULL, 10) : 0) * G_TIME_SPAN_SECOND;
  SfWindow *window = driver_open ();

  if (wanted)
    start_opengl (window);
  for (int count = 1; count <= ACTIONS || g_get_monotonic_time () < end; count++) {
    gint64 next =
        g_get_monotonic_time () + g_rand_int_range (random, 0, 120) * G_TIME_SPAN_MILLISECOND;

    act (window, random);
    wait_until (g_get_monotonic_time () > next);
    if (count % ROUND != 0)
      continue;

    double heap = measure_heap (window);

    g_array_append_val (heaps, heap);
    g_test_message ("%d actions: %.1f MB in use, %.0f MB resident", count, heap,
                    bench_memory ("VmRSS"));
  }

  /* The first half of a long run fills the caches of fonts, shaders and Undo. */
  for (guint k = heaps->len / 2; k < heaps->len && heaps->len >= 10; k++)
    g_assert_cmpfloat (g_array_index (heaps, double, k), <,
                       g_array_index (heaps, double, heaps->len / 2) + MOST_GROWTH);

  /* After all that, it still gives the right answer. */
  g_assert_true (gtk_widget_activate_action (GTK_WIDGET (window), "win.new", "s", "ode"));
  gtk_widget_activate_action (GTK_WIDGET (window), "win.set-playing", "b", FALSE);
  wait_until (sf_session_is_checked (sf_window_get_session (window)));
  driver_show_study (window, "trajectory", 0);
  driver_settle (window);

  g_autoptr (SfResult) expected = test_run ("trajectory", driver_text (window), "");

  g_assert_cmpfloat (test_number (driver_result (window, 0), -1, "x"), ==,
                     test_number (expected, -1, "x"));
  sf_drafts_remove_all (sf_window_get_drafts (window));
  driver_close (window);
}

int
main (int argc, char **argv)
{
  driver_init (&argc, &argv);
  g_test_add_func ("/monkey/random-use-does-no-harm", test_monkey);
  return g_test_run ();
}
