/* The window as a whole, its sliders and its editors. */
#include "app/editor/editor.h"
#include "app/widgets/readouts.h"
#include "driver.h"
#include "steppers/table.h"

static void
test_start (void)
{
  SfWindow *window = driver_open ();

  assert_close (driver_lifted_y (window), -0.01668806197280658, 1e-12);
  assert_close (test_number (driver_result (window, 1), 20, "z"), -0.006448080054859953, 1e-12);
  assert_contains (gtk_label_get_text (driver_find (driver_find (window, SF_TYPE_READOUTS, NULL),
                                                    GTK_TYPE_LABEL, NULL)),
                   "−0.016688062");
  g_assert_nonnull (
      sf_canvas_get_picture (sf_panel_get_canvas (driver_panel (window, 1)))->texture);

  int width, height;

  gtk_widget_measure (GTK_WIDGET (window), GTK_ORIENTATION_HORIZONTAL, -1, &width, NULL, NULL,
                      NULL);
  gtk_widget_measure (GTK_WIDGET (window), GTK_ORIENTATION_VERTICAL, 1024, &height, NULL, NULL,
                      NULL);
  g_assert_cmpint (width, <=, 1024);
  g_assert_cmpint (height, <=, 700);
  driver_close (window);
}

static void
test_models (void)
{
  SfWindow *window = driver_open ();

  driver_enter (window, "tskip", "10");
  driver_choose_model (window, "michaelis-menten");
  assert_close (driver_lifted_y (window), -0.08751562972713444, 1e-12);
  driver_choose_model (window, "linear-gap");
  driver_settle (window);
  g_assert_nonnull (driver_find (window, SF_TYPE_SLIDER, "gap"));
  g_assert_null (driver_find (window, SF_TYPE_SLIDER, "eps"));
  driver_choose_model (window, "michaelis-menten-rotated");
  assert_close (driver_lifted_y (window), -0.006677532562365393, 1e-12);
  driver_close (window);
}

static void
test_sliders (void)
{
  SfWindow *window = driver_open ();
  /* Held, so that a new result cannot get its address. */
  g_autoptr (SfResult) curve = sf_result_ref ((SfResult *) driver_result (window, 1));
  g_autofree char *original = g_strdup (driver_text (window));

  gtk_range_set_value (
      driver_find (driver_find (window, SF_TYPE_SLIDER, "tskip"), GTK_TYPE_SCALE, NULL), 20.004);
  assert_close (driver_lifted_y (window), -0.006448080054859953, 1e-12);
  g_assert_cmpfloat (sf_canvas_get_cursor (sf_panel_get_canvas (driver_panel (window, 1))), ==, 20);
  g_assert_true (driver_result (window, 1) == curve);

  g_signal_emit_by_name (sf_panel_get_canvas (driver_panel (window, 1)), "cursor-moved", 30.0);
  assert_close (driver_lifted_y (window), -0.006447972018052123, 1e-12);
  g_assert_cmpfloat (sf_slider_get_value (driver_find (window, SF_TYPE_SLIDER, "tskip")), ==, 30);

  driver_enter (window, "eps", "0,5");
  assert_contains (driver_text (window), "eps=0.01,");
  driver_enter (window, "eps", "0.02");
  assert_contains (driver_text (window), "eps=0.02,");
  driver_enter (window, "delta", "0");
  assert_close (driver_lifted_y (window), -0.1, 1e-13);

  driver_activate (window, "win.undo");
  g_assert_cmpfloat (sf_slider_get_value (driver_find (window, SF_TYPE_SLIDER, "delta")), ==, 25);
  driver_activate (window, "win.reset");
  g_assert_cmpstr (driver_text (window), ==, original);
  driver_close (window);
}

static void
test_stepper_list (void)
{
  SfWindow *window = driver_open ();
  SfSession *session = sf_window_get_session (window);

  /* Only one stepper can run an ODE. */
  g_assert_null (driver_find (window, GTK_TYPE_DROP_DOWN, "stepper"));
  driver_choose_model (window, "double-well-gauss");
  wait_until (sf_session_is_checked (session));

  static const char *const steppers[] = { "fokker-planck", "ensemble" };
  GtkDropDown *list = driver_find (window, GTK_TYPE_DROP_DOWN, "stepper");
  guint first = gtk_drop_down_get_selected (list);

  g_assert_cmpuint (g_list_model_get_n_items (gtk_drop_down_get_model (list)), ==, 2);
  for (guint k = 1; k <= 2; k++) {
    gtk_drop_down_set_selected (list, (first + k) % 2);
    wait_until (sf_session_is_checked (session));

    const SfDocument *document = sf_session_get_document (session);

    g_assert_no_error (sf_session_get_error (session));
    g_assert_cmpstr (sf_steppers_choose (document->model, &document->settings)->name, ==,
                     steppers[k % 2]);
    list = driver_find (window, GTK_TYPE_DROP_DOWN, "stepper");
    g_assert_cmpuint (gtk_drop_down_get_selected (list), ==, (first + k) % 2);
  }
  driver_close (window);
}

static void
test_play_and_best (void)
{
  SfWindow *window = driver_open ();
  SfSlider *slider = driver_find (window, SF_TYPE_SLIDER, "tskip");

  gtk_widget_activate_action (GTK_WIDGET (window), "win.play", NULL);
  wait_until (sf_slider_get_value (slider) > 6);
  g_signal_emit_by_name (driver_find (window, GTK_TYPE_BUTTON, "use_best"), "clicked");
  g_assert_false (sf_slider_is_playing (slider));
  assert_close (driver_lifted_y (window), -0.006447971974074362, 1e-13);
  driver_close (window);
}

static void
test_lifting (void)
{
  SfWindow *window = driver_open ();
  GtkTextBuffer *buffer = driver_buffer (window, "lifting");
  GtkWidget *editor = driver_find (window, SF_TYPE_EDITOR, "lifting");
  GtkTextTag *underline =
      gtk_text_tag_table_lookup (gtk_text_buffer_get_tag_table (buffer), "error");
  GtkTextIter place;

  driver_type (window, "lifting", "coord z=-0.1\nv = z\nw = lamda");
  assert_close (driver_lifted_y (window), -0.01668806197280658, 1e-12);
  assert_contains (gtk_label_get_text (driver_find (editor, GTK_TYPE_LABEL, "message")),
                   "Did you mean “lambda”?");
  gtk_text_buffer_get_iter_at_line_offset (buffer, &place, 2, 4);
  g_assert_true (gtk_text_iter_starts_tag (&place, underline));

  /* The same line with its coordinate doubled. */
  driver_type (window, "lifting", "coord s=-0.2\nv = s/2\nw = lambda\n");
  assert_close (test_number (driver_result (window, 1), 5, "s"), 2 * -0.01668806197280658, 1e-12);
  g_assert_null (driver_find (editor, GTK_TYPE_LABEL, "message"));
  g_assert_nonnull (driver_find (window, SF_TYPE_SLIDER, "s"));
  g_assert_cmpint (gtk_text_buffer_get_line_count (buffer), ==, 4);
  driver_close (window);
}

static gboolean
is_cursor_in_window (GtkTextView *view)
{
  GdkRectangle cursor;
  graphene_point_t place;
  GtkWidget *window = GTK_WIDGET (gtk_widget_get_root (GTK_WIDGET (view)));

  gtk_text_view_get_cursor_locations (view, NULL, &cursor, NULL);
  gtk_text_view_buffer_to_window_coords (view, GTK_TEXT_WINDOW_WIDGET, 0, cursor.y, NULL,
                                         &cursor.y);
  return gtk_widget_compute_point (GTK_WIDGET (view), window,
                                   &GRAPHENE_POINT_INIT (0, (float) cursor.y), &place) &&
         place.y < (float) gtk_widget_get_height (window);
}

static void
test_cursor_stays_in_view (void)
{
  SfWindow *window = driver_open ();

  gtk_expander_set_expanded (driver_find (window, GTK_TYPE_EXPANDER, "whole_expander"), TRUE);

  GtkTextView *view =
      driver_find (driver_find (window, SF_TYPE_EDITOR, "whole"), GTK_TYPE_TEXT_VIEW, NULL);

  wait_until (gtk_widget_get_height (GTK_WIDGET (view)) > 400);
  gtk_widget_grab_focus (GTK_WIDGET (view));
  g_signal_emit_by_name (view, "move-cursor", GTK_MOVEMENT_BUFFER_ENDS, 1, FALSE);
  g_assert_false (is_cursor_in_window (view));
  wait_until (is_cursor_in_window (view));
  driver_close (window);
}

static void
add_line (GtkTextBuffer *buffer)
{
  GtkTextIter start;

  gtk_text_buffer_get_start_iter (buffer, &start);
  gtk_text_buffer_insert (buffer, &start, "# more\n", -1);
}

/* A text that changes after the layout of a frame finds its new height while it is drawn. */
static void
test_late_change (void)
{
  SfWindow *window = driver_open ();
  GtkTextBuffer *buffer = driver_buffer (window, "lifting");
  GtkScrolledWindow *pane =
      driver_find (driver_find (window, SF_TYPE_EDITOR, "lifting"), GTK_TYPE_SCROLLED_WINDOW, NULL);
  GdkFrameClock *clock = gtk_widget_get_frame_clock (GTK_WIDGET (window));

  gtk_scrolled_window_set_overlay_scrolling (pane, FALSE);

  gulong handler = g_signal_connect_data (clock, "layout", G_CALLBACK (add_line), buffer, NULL,
                                          G_CONNECT_SWAPPED | G_CONNECT_AFTER);

  wait_until (gtk_text_buffer_get_line_count (buffer) > 80);
  g_signal_handler_disconnect (clock, handler);
  driver_settle (window);
  g_assert_true (gtk_widget_get_mapped (gtk_scrolled_window_get_vscrollbar (pane)));
  driver_close (window);
}

static void
test_close_while_busy (void)
{
  SfWindow *window = driver_open ();
  SfRunner *runner = sf_panel_get_runner (driver_panel (window, 1));
  gpointer session = sf_window_get_session (window);

  sf_session_set_setting (session, "sweep", "0:900:0.01", NULL);
  wait_until (driver_find (window, GTK_TYPE_BUTTON, "stop"));
  g_signal_emit_by_name (driver_find (window, GTK_TYPE_BUTTON, "stop"), "clicked");
  g_assert_false (sf_runner_is_busy (runner));
  g_signal_emit_by_name (driver_find (window, GTK_TYPE_BUTTON, "resume"), "clicked");
  g_assert_true (sf_runner_is_busy (runner));

  g_object_add_weak_pointer (session, &session);
  gtk_window_close (GTK_WINDOW (window));
  driver_answer ("Save Changes?", "discard");
  wait_until (g_atomic_pointer_get (&session) == NULL);
}

/* A redraw may cut off whatever lies above the bounds of a text, which makes a minus of it. */
static void
test_glyph_bounds (void)
{
  enum {
    SIDE = 64
  };
  g_autoptr (GtkWidget) label = g_object_ref_sink (gtk_label_new (NULL));

  for (int pixels = 10; pixels <= 24; pixels++) {
    g_autofree char *markup = g_strdup_printf ("<span font='Monospace %dpx'>=</span>", pixels);
    g_autoptr (PangoLayout) layout = gtk_widget_create_pango_layout (label, NULL);
    cairo_surface_t *surface = cairo_image_surface_create (CAIRO_FORMAT_A8, SIDE, SIDE);
    cairo_t *cr = cairo_create (surface);
    PangoRectangle ink;
    int first = 0;

    pango_layout_set_markup (layout, markup, -1);
    pango_layout_get_pixel_extents (layout, &ink, NULL);
    pango_cairo_show_layout (cr, layout);
    cairo_surface_flush (surface);
    while (first < SIDE * SIDE && cairo_image_surface_get_data (surface)[first] == 0)
      first++;
    g_assert_cmpint (first / SIDE, >=, ink.y);
    g_assert_cmpint (first / SIDE, <, ink.y + ink.height);
    cairo_destroy (cr);
    cairo_surface_destroy (surface);
  }
}

int
main (int argc, char **argv)
{
  driver_init (&argc, &argv);
  g_test_add_func ("/window/opens-on-the-rotated-model", test_start);
  g_test_add_func ("/window/changing-model-keeps-edits", test_models);
  g_test_add_func ("/window/sliders-move-the-plots", test_sliders);
  g_test_add_func ("/window/run-with-offers-the-steppers-that-suit", test_stepper_list);
  g_test_add_func ("/window/play-and-use-best", test_play_and_best);
  g_test_add_func ("/window/bad-then-good-lifting", test_lifting);
  g_test_add_func ("/window/the-sidebar-follows-the-cursor", test_cursor_stays_in_view);
  g_test_add_func ("/window/a-late-change-of-text-draws-no-warning", test_late_change);
  g_test_add_func ("/window/closes-in-the-middle-of-a-computation", test_close_while_busy);
  g_test_add_func ("/window/an-equals-sign-lies-within-its-bounds", test_glyph_bounds);
  return g_test_run ();
}
