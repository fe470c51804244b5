/* The real window, with GTK's warnings fatal. */
#include "app/editor/editor.h"
#include "app/export/export-dialog.h"
#include "app/plot/data-window.h"
#include "app/plot/views.h"
#include "app/widgets/markdown.h"
#include "app/widgets/readouts.h"
#include "command.h"
#include "driver.h"
#include "export/export-options.h"

static double
shown_y (SfWindow *window)
{
  return sf_series_at (test_series (driver_result (window, 0), "lifted_y"), 0).x;
}

static void
activate (SfWindow *window, const char *action)
{
  g_assert_true (gtk_widget_activate_action (GTK_WIDGET (window), action, NULL));
  driver_settle (window);
}

static void
test_start (void)
{
  SfWindow *window = driver_open ();

  assert_close (shown_y (window), -0.01668806197280658, 1e-12);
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
  assert_close (shown_y (window), -0.08751562972713444, 1e-12);
  driver_choose_model (window, "linear-gap");
  driver_settle (window);
  g_assert_nonnull (driver_find (window, SF_TYPE_SLIDER, "gap"));
  g_assert_null (driver_find (window, SF_TYPE_SLIDER, "eps"));
  driver_choose_model (window, "michaelis-menten-rotated");
  assert_close (shown_y (window), -0.006677532562365393, 1e-12);
  driver_close (window);
}

static void
test_sliders (void)
{
  SfWindow *window = driver_open ();
  const SfResult *curve = driver_result (window, 1);
  g_autofree char *original = g_strdup (driver_text (window));

  gtk_range_set_value (
      driver_find (driver_find (window, SF_TYPE_SLIDER, "tskip"), GTK_TYPE_SCALE, NULL), 20.004);
  assert_close (shown_y (window), -0.006448080054859953, 1e-12);
  g_assert_cmpfloat (sf_canvas_get_cursor (sf_panel_get_canvas (driver_panel (window, 1))), ==, 20);
  g_assert_true (driver_result (window, 1) == curve);

  g_signal_emit_by_name (sf_panel_get_canvas (driver_panel (window, 1)), "cursor-moved", 30.0);
  assert_close (shown_y (window), -0.006447972018052123, 1e-12);
  g_assert_cmpfloat (sf_slider_get_value (driver_find (window, SF_TYPE_SLIDER, "tskip")), ==, 30);

  driver_enter (window, "eps", "0,5");
  assert_contains (driver_text (window), "eps=0.01,");
  driver_enter (window, "eps", "0.02");
  assert_contains (driver_text (window), "eps=0.02,");
  driver_enter (window, "delta", "0");
  assert_close (shown_y (window), -0.1, 1e-13);

  activate (window, "win.undo");
  g_assert_cmpfloat (sf_slider_get_value (driver_find (window, SF_TYPE_SLIDER, "delta")), ==, 25);
  activate (window, "win.reset");
  g_assert_cmpstr (driver_text (window), ==, original);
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
  g_assert_false (
      gtk_toggle_button_get_active (driver_find (window, GTK_TYPE_TOGGLE_BUTTON, "play")));
  assert_close (shown_y (window), -0.006447971974074362, 1e-13);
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
  assert_close (shown_y (window), -0.01668806197280658, 1e-12);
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
test_portrait_input (void)
{
  SfWindow *window = driver_open ();
  SfCanvas *canvas = sf_panel_get_canvas (driver_panel (window, 0));

  g_signal_emit_by_name (canvas, "point-chosen", 0.25, 0.125);
  g_assert_cmpfloat (sf_series_at (test_series (driver_result (window, 0), "trajectories"), 0).y,
                     ==, 0.125);
  g_signal_emit_by_name (canvas, "handle-moved", 0.3, 0.7);
  assert_contains (driver_text (window), "coord z=0.3\n");
  sf_canvas_set_zoom (canvas, (SfZoom){ .x = { 1, 2 }, .y = { -1, 0 } });
  g_assert_cmpfloat (sf_series_at (test_series (driver_result (window, 0), "field"), 0).x, >, 1);

  GtkMenuButton *layers = driver_find (driver_panel (window, 0), GTK_TYPE_MENU_BUTTON, "layers");

  gtk_menu_button_popup (layers);
  gtk_check_button_set_active (driver_find (layers, GTK_TYPE_CHECK_BUTTON, "field"), FALSE);
  gtk_drop_down_set_selected (driver_find (layers, GTK_TYPE_DROP_DOWN, "xaxis"), 1);
  gtk_menu_button_popdown (layers);
  g_assert_null (test_series (driver_result (window, 0), "field"));
  g_assert_cmpstr (driver_result (window, 0)->figure->y.variable, ==, "v");
  driver_close (window);
}

static void
test_branch_point (void)
{
  SfWindow *window = driver_open ();

  driver_choose_model (window, "hopf");
  g_assert_true (sf_views_show (driver_find (window, GTK_TYPE_STACK, "views"),
                                sf_study_find ("branch", NULL), 0));
  driver_settle (window);
  g_signal_emit_by_name (sf_panel_get_canvas (driver_panel (window, 0)), "point-chosen", 0.008,
                         0.0);
  assert_contains (
      gtk_label_get_text (driver_find (
          driver_find (driver_panel (window, 0), GTK_TYPE_POPOVER, NULL), GTK_TYPE_LABEL, NULL)),
      "Hopf");
  g_signal_emit_by_name (sf_panel_get_canvas (driver_panel (window, 0)), "point-chosen", -0.5, 0.0);
  g_assert_cmpuint (
      sf_canvas_get_figure (driver_find (window, SF_TYPE_CANVAS, "detail"))->series->len, ==, 6);
  g_signal_emit_by_name (driver_find (window, GTK_TYPE_BUTTON, "go-to-point"), "clicked");
  assert_contains (driver_text (window), "mu=-0.5,");
  assert_contains (driver_text (window), "a=0, b=0");
  driver_close (window);
}

static void
test_space (void)
{
  SfWindow *window = driver_open ();

  driver_choose_model (window, "hopf");
  driver_settle (window);
  g_assert_true (sf_views_show (driver_find (window, GTK_TYPE_STACK, "views"),
                                sf_study_find ("space", NULL), 0));
  driver_settle (window);

  SfCanvas *canvas = sf_panel_get_canvas (driver_panel (window, 0));

  sf_canvas_set_zoom (canvas, (SfZoom){ .camera = { 90, 0, 1 } });
  driver_settle (window);
  assert_close (sf_canvas_get_picture (canvas)->frame.steps[0].x, 0, 1e-9);

  /* Without OpenGL, the picture has to hold the parts too. */
  g_signal_emit_by_name (driver_find (canvas, GTK_TYPE_GL_AREA, NULL), "failed");
  driver_settle (window);
  g_assert_false (sf_canvas_get_picture (canvas)->look.omits_parts);
  g_assert_false (gtk_widget_get_visible (gtk_widget_get_first_child (GTK_WIDGET (canvas))));
  driver_close (window);
}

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

  activate (window, "win.present");
  g_assert_null (driver_find (window, SF_TYPE_SLIDER, "kappa"));
  activate (window, "win.present");
  g_assert_nonnull (driver_find (window, SF_TYPE_SLIDER, "kappa"));
  driver_close (window);
}

static void
test_pin (void)
{
  SfWindow *window = driver_open ();

  gtk_toggle_button_set_active (
      driver_find (driver_panel (window, 1), GTK_TYPE_TOGGLE_BUTTON, "pin"), TRUE);
  gtk_toggle_button_set_active (
      driver_find (driver_panel (window, 0), GTK_TYPE_TOGGLE_BUTTON, "pin"), TRUE);
  sf_canvas_set_zoom (sf_panel_get_canvas (driver_panel (window, 0)),
                      (SfZoom){ .x = { -1, 0 }, .y = { 0, 1 } });
  sf_canvas_set_zoom (sf_panel_get_canvas (driver_panel (window, 0)),
                      (SfZoom){ .x = { -2, 0 }, .y = { 0, 2 } });
  driver_enter (window, "kappa", "2");
  driver_settle (window);
  assert_contains (test_series (&(SfResult){ .figure = sf_canvas_get_figure (
                                                 sf_panel_get_canvas (driver_panel (window, 1))) },
                                "pinned")
                       ->label,
                   "<i>κ</i> = 1");
  driver_choose_model (window, "linear-gap");
  driver_settle (window);
  g_assert_false (gtk_toggle_button_get_active (
      driver_find (driver_panel (window, 1), GTK_TYPE_TOGGLE_BUTTON, "pin")));
  driver_close (window);
}

static void
test_data_table (void)
{
  SfWindow *window = driver_open ();
  sf_session_set_setting (sf_window_get_session (window), "sweep", "0:30:1", NULL);

  /* It opens before there is a result. */
  GtkWindow *table = sf_data_window_new (
      GTK_WINDOW (window), &(GPtrArray){ (gpointer[]){ driver_panel (window, 1) }, 1 });

  gtk_window_present (table);
  wait_until (driver_find (table, GTK_TYPE_COLUMN_VIEW, NULL));
  g_assert_cmpuint (g_list_model_get_n_items (G_LIST_MODEL (gtk_column_view_get_model (
                        driver_find (table, GTK_TYPE_COLUMN_VIEW, NULL)))),
                    ==, 31);
  gtk_window_destroy (table);
  driver_close (window);
}

static void
test_every_view (void)
{
  SfWindow *window = driver_open ();

  for (const SfStudy *const *study = sf_studies; *study; study++)
    if (sf_views_show (driver_find (window, GTK_TYPE_STACK, "views"), *study,
                       (guint) (*study)->opens_in_right_panel)) {
      const SfResult *result = driver_result (window, (guint) (*study)->opens_in_right_panel);

      g_test_message ("%s", (*study)->name);
      g_assert_no_error (result->error);
      g_assert_nonnull (result->figure);
    }
  driver_close (window);
}

static void
test_export (void)
{
  static const char *const cases[][2] = {
    { "a.png", "\x89PNG" }, { "a.svg", "<?xml" }, { "a.pdf", "%PDF" }, { "a.csv", "tskip,z,error0" }
  };
  SfWindow *window = driver_open ();

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *path = test_path (cases[i][0]);
    g_autoptr (GFile) file = g_file_new_for_path (path);
    SfExportDialog *dialog;

    activate (window, "win.export");
    wait_until ((dialog = driver_find_dialog (SF_TYPE_EXPORT_DIALOG)));
    adw_combo_row_set_selected (driver_find (dialog, ADW_TYPE_COMBO_ROW, "figure"), 1);
    adw_combo_row_set_selected (driver_find (dialog, ADW_TYPE_COMBO_ROW, "format"), i);
    sf_export_dialog_write (dialog, file);
    wait_until (!driver_find_dialog (SF_TYPE_EXPORT_DIALOG));

    g_autofree char *contents = test_read (path);

    g_assert_true (g_str_has_prefix (contents, cases[i][1]));
  }
  driver_close (window);
}

static void
answer (const char *heading, const char *response)
{
  AdwMessageDialog *dialog;

  wait_until ((dialog = driver_find_dialog (ADW_TYPE_MESSAGE_DIALOG)));
  assert_contains (adw_message_dialog_get_heading (dialog), heading);
  g_object_ref (dialog);
  adw_message_dialog_response (dialog, response);
  gtk_window_destroy (GTK_WINDOW (dialog));
  g_object_unref (dialog);
}

static SfExportDialog *
open_export (SfWindow *window)
{
  SfExportDialog *dialog;

  activate (window, "win.export");
  wait_until ((dialog = driver_find_dialog (SF_TYPE_EXPORT_DIALOG)));
  return dialog;
}

static void
export_to (SfExportDialog *dialog, const char *name)
{
  g_autofree char *path = test_path (name);
  g_autoptr (GFile) file = g_file_new_for_path (path);

  sf_export_dialog_write (dialog, file);
}

static void
export_figure (SfWindow *window, guint figure, const char *name)
{
  SfExportDialog *dialog = open_export (window);

  adw_combo_row_set_selected (driver_find (dialog, ADW_TYPE_COMBO_ROW, "figure"), figure);
  export_to (dialog, name);
  wait_until (!driver_find_dialog (SF_TYPE_EXPORT_DIALOG));
}

static void
test_export_choices (void)
{
  SfWindow *window = driver_open ();
  SfExportDialog *dialog = open_export (window);
  g_autofree char *path = test_path ("kept.svg");

  adw_combo_row_set_selected (driver_find (dialog, ADW_TYPE_COMBO_ROW, "figure"), 2);
  adw_combo_row_set_selected (driver_find (dialog, ADW_TYPE_COMBO_ROW, "format"), SF_FORMAT_CSV);
  g_assert_false (
      gtk_widget_get_sensitive (driver_find (dialog, GTK_TYPE_BUTTON, "export_button")));
  adw_combo_row_set_selected (driver_find (dialog, ADW_TYPE_COMBO_ROW, "format"), SF_FORMAT_SVG);
  gtk_spin_button_set_value (driver_find (dialog, GTK_TYPE_SPIN_BUTTON, "width"), 123);
  g_assert_true (g_file_set_contents (path, "precious", -1, NULL));

  /* The name gets its ending, and then is that of a file about which nobody has asked. */
  export_to (dialog, "kept");
  answer ("Replace", "close");

  g_autofree char *spared = test_read (path);

  g_assert_cmpstr (spared, ==, "precious");
  export_to (dialog, "kept");
  answer ("Replace", "replace");
  wait_until (!driver_find_dialog (SF_TYPE_EXPORT_DIALOG));

  g_autofree char *replaced = test_read (path);

  assert_contains (replaced, "<svg");
  dialog = open_export (window);
  g_assert_cmpuint (adw_combo_row_get_selected (driver_find (dialog, ADW_TYPE_COMBO_ROW, "figure")),
                    ==, 2);
  g_assert_cmpuint (adw_combo_row_get_selected (driver_find (dialog, ADW_TYPE_COMBO_ROW, "format")),
                    ==, SF_FORMAT_SVG);
  g_assert_cmpfloat (
      gtk_spin_button_get_value (driver_find (dialog, GTK_TYPE_SPIN_BUTTON, "width")), ==, 123);
  /* A label belongs to its figure, and any frame counts as a file that exists. */
  GtkEditable *label = driver_find (dialog, GTK_TYPE_ENTRY, "x_label");

  gtk_editable_set_text (label, "a | b");
  adw_combo_row_set_selected (driver_find (dialog, ADW_TYPE_COMBO_ROW, "figure"), 0);
  g_assert_cmpstr (gtk_editable_get_text (label), ==, "");
  adw_combo_row_set_selected (driver_find (dialog, ADW_TYPE_COMBO_ROW, "figure"), 2);
  g_assert_cmpstr (gtk_editable_get_text (label), ==, "a | b");
  gtk_spin_button_set_value (driver_find (dialog, GTK_TYPE_SPIN_BUTTON, "frames"), 3);
  write_scratch ("film-002.svg", "precious");
  export_to (dialog, "film.svg");
  answer ("Replace", "close");
  gtk_window_destroy (GTK_WINDOW (dialog));
  driver_close (window);
}

static void
test_tables_carry_warnings (void)
{
  SfWindow *window = driver_open ();

  sf_session_set_setting (sf_window_get_session (window), "show", "branch", NULL);
  driver_settle (window);

  GtkWindow *table = sf_data_window_new (
      GTK_WINDOW (window), &(GPtrArray){ (gpointer[]){ driver_panel (window, 0) }, 1 });

  assert_contains (gtk_label_get_text (driver_find (table, GTK_TYPE_LABEL, "messages")),
                   "does not confirm");
  gtk_window_destroy (table);

  /* This branch has a second note, after its doubts. */
  sf_open_document_set_text (
      sf_session_get_open_document (sf_window_get_session (window)),
      "[model]\npar k=0.1\nwiener w\nx' = -k*x + 0.001*w\ny' = -y\n[lifting]\n"
      "coord z=0\nx = z\ny = 1\n[restriction]\nr = expect(x + y)\n[study]\ntskip = 0.5\n"
      "delta = 2\nparticles = 20\nshow = branch\n",
      NULL);
  driver_settle (window);

  SfExportDialog *dialog = open_export (window);
  GtkLabel *warning;

  adw_combo_row_set_selected (driver_find (dialog, ADW_TYPE_COMBO_ROW, "format"), SF_FORMAT_CSV);
  wait_until ((warning = driver_find (dialog, GTK_TYPE_LABEL, "warning")));
  assert_contains (gtk_label_get_text (warning), "one sample");
  assert_contains (gtk_label_get_text (warning), "does not confirm");
  gtk_window_destroy (GTK_WINDOW (dialog));
  driver_close (window);
}

static void
test_portrait_zoom (void)
{
  SfWindow *window = driver_open ();
  g_autofree char *path = test_path ("near.png");
  g_autoptr (GFile) file = g_file_new_for_path (path);

  sf_canvas_set_zoom (sf_panel_get_canvas (driver_panel (window, 0)),
                      (SfZoom){ .x = { 1, 2 }, .y = { -1, 0 } });
  driver_settle (window);
  export_figure (window, 0, "near.png");
  sf_opener_open (sf_window_get_opener (window), file);
  wait_until (strstr (driver_text (window), "zoom"));
  wait_until (sf_series_at (test_series (driver_result (window, 0), "field"), 0).x > 1);
  g_signal_emit_by_name (driver_find (driver_panel (window, 0), GTK_TYPE_BUTTON, "reset"),
                         "clicked");
  g_assert_cmpfloat (sf_series_at (test_series (driver_result (window, 0), "field"), 0).x, <, -1);
  driver_close (window);
}

static void
test_figure_restores_view (void)
{
  SfWindow *window = driver_open ();
  g_autofree char *path = test_path ("view.svg");
  g_autoptr (GFile) file = g_file_new_for_path (path);

  /* These two are at home on different pages. */
  driver_choose_model (window, "hopf");
  sf_session_set_setting (sf_window_get_session (window), "show", "branch, map", NULL);
  driver_settle (window);
  g_assert_cmpstr (sf_panel_get_study (driver_panel (window, 0))->name, ==, "branch");
  g_assert_cmpstr (sf_panel_get_study (driver_panel (window, 1))->name, ==, "map");
  sf_canvas_set_zoom (sf_panel_get_canvas (driver_panel (window, 1)),
                      (SfZoom){ .x = { 1, 2 }, .y = { -3, 4 } });
  driver_settle (window);
  export_figure (window, 2, "view.svg");
  driver_close (window);

  window = driver_open ();
  sf_opener_open (sf_window_get_opener (window), file);
  wait_until (strstr (driver_text (window), "zoom"));
  driver_settle (window);
  g_assert_cmpstr (sf_panel_get_study (driver_panel (window, 1))->name, ==, "map");
  g_assert_cmpfloat (sf_canvas_get_zoom (sf_panel_get_canvas (driver_panel (window, 1))).y.high, ==,
                     4);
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
  activate (window, "win.present");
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

static void
test_manual_markup (void)
{
  static const char *const cases[][2] = {
    { "**Use Best** and *this*", "Use Best and this" },
    { "`a*b*c < d` & Φ_*, y_*", "a*b*c < d & Φ∗, y∗" },
    { "see [the `flow` study](command-line.md#studies)", "see the flow study" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *markup = sf_markdown_to_markup (cases[i][0]);
    g_autoptr (GtkWidget) label = g_object_ref_sink (gtk_label_new (NULL));

    gtk_label_set_markup (GTK_LABEL (label), markup);
    g_assert_cmpstr (gtk_label_get_text (GTK_LABEL (label)), ==, cases[i][1]);
  }
}

static void
test_files (void)
{
  SfWindow *window = driver_open ();
  g_autofree char *path = test_path ("mine.slowflow");
  g_autoptr (GFile) file = g_file_new_for_path (path);
  g_autoptr (GFile) impossible = g_file_get_child (file, "below");

  driver_enter (window, "tskip", "10");
  g_assert_true (sf_saver_save_as (sf_window_get_saver (window), file));
  driver_enter (window, "tskip", "20");
  g_assert_false (sf_saver_save_as (sf_window_get_saver (window), impossible));
  answer ("Could Not Be Saved", "close");
  gtk_window_close (GTK_WINDOW (window));
  answer ("Save Changes?", "cancel");
  activate (window, "win.save");
  driver_close (window);

  window = driver_open ();
  sf_opener_open (sf_window_get_opener (window), impossible);
  answer ("Could Not Be Opened", "close");
  sf_opener_open (sf_window_get_opener (window), file);
  wait_until (
      sf_open_document_get_file (sf_session_get_open_document (sf_window_get_session (window))));
  assert_close (shown_y (window), -0.006448080054859953, 1e-12);
  assert_contains (driver_text (window), "# substrate");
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
  answer ("Save Changes?", "discard");
  wait_until (g_atomic_pointer_get (&session) == NULL);
}

int
main (int argc, char **argv)
{
  driver_init (&argc, &argv);
  g_test_add_func ("/window/opens-on-the-rotated-model", test_start);
  g_test_add_func ("/window/changing-model-keeps-edits", test_models);
  g_test_add_func ("/window/sliders-move-the-plots", test_sliders);
  g_test_add_func ("/window/play-and-use-best", test_play_and_best);
  g_test_add_func ("/window/bad-then-good-lifting", test_lifting);
  g_test_add_func ("/window/portrait-takes-clicks-drags-and-choices", test_portrait_input);
  g_test_add_func ("/window/every-view-shows-a-figure", test_every_view);
  g_test_add_func ("/window/exports-each-format", test_export);
  g_test_add_func ("/window/saves-and-opens", test_files);
  g_test_add_func ("/window/closes-in-the-middle-of-a-computation", test_close_while_busy);
  g_test_add_func ("/window/a-click-on-a-branch-shows-the-state", test_branch_point);
  g_test_add_func ("/window/space-turns-and-does-without-opengl", test_space);
  g_test_add_func ("/window/a-lesson-has-live-numbers-and-can-be-presented", test_lesson);
  g_test_add_func ("/window/a-pin-says-what-differed", test_pin);
  g_test_add_func ("/window/data-can-be-read-as-a-table", test_data_table);
  g_test_add_func ("/window/export-remembers-and-asks-before-replacing", test_export_choices);
  g_test_add_func ("/window/a-figure-restores-its-panels-and-zoom", test_figure_restores_view);
  g_test_add_func ("/window/lessons-fit-a-small-projector", test_presentation_fits);
  g_test_add_func ("/window/the-manual-shows-no-markup", test_manual_markup);
  g_test_add_func ("/window/the-zoom-of-a-reopened-portrait-can-be-reset", test_portrait_zoom);
  g_test_add_func ("/window/the-sidebar-follows-the-cursor", test_cursor_stays_in_view);
  g_test_add_func ("/window/a-late-change-of-text-draws-no-warning", test_late_change);
  g_test_add_func ("/window/tables-carry-the-warnings", test_tables_carry_warnings);
  return g_test_run ();
}
