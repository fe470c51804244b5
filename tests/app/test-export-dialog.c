/* Exporting from the real window, and opening what was exported. */
#include "app/export/export-dialog.h"
#include "app/plot/data-window.h"
#include "command.h"
#include "document/export-options.h"
#include "driver.h"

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

    driver_activate (window, "win.export");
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

static SfExportDialog *
open_export (SfWindow *window)
{
  SfExportDialog *dialog;

  driver_activate (window, "win.export");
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
  driver_answer ("Replace", "close");

  g_autofree char *spared = test_read (path);

  g_assert_cmpstr (spared, ==, "precious");
  export_to (dialog, "kept");
  driver_answer ("Replace", "replace");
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
  /* Any frame counts as a file that exists. */
  gtk_spin_button_set_value (driver_find (dialog, GTK_TYPE_SPIN_BUTTON, "frames"), 3);
  write_scratch ("film-002.svg", "precious");
  export_to (dialog, "film.svg");
  driver_answer ("Replace", "close");
  gtk_window_destroy (GTK_WINDOW (dialog));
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
  wait_until (test_point (driver_result (window, 0), "field", 0).x > 1);
  g_signal_emit_by_name (driver_find (driver_panel (window, 0), GTK_TYPE_BUTTON, "reset"),
                         "clicked");
  g_assert_cmpfloat (test_point (driver_result (window, 0), "field", 0).x, <, -1);
  driver_close (window);
}

static void
test_tables_carry_warnings (void)
{
  SfWindow *window = driver_open ();

  driver_choose_model (window, "linear-gap");
  sf_session_set_setting (sf_window_get_session (window), "show", "convergence", NULL);
  sf_session_set_setting (sf_window_get_session (window), "delta", "-2", NULL);
  driver_settle (window);

  GtkWindow *table = sf_data_window_new (
      GTK_WINDOW (window), &(GPtrArray){ (gpointer[]){ driver_panel (window, 0) }, 1 });

  assert_contains (gtk_label_get_text (driver_find (table, GTK_TYPE_LABEL, "messages")),
                   "cannot run backward");
  gtk_window_destroy (table);

  /* This branch has a second note, after its doubts. */
  sf_open_document_set_text (
      sf_session_get_open_document (sf_window_get_session (window)),
      "[model]\npar k=0.1\nwiener w\nx' = -k*x + 0.001*w\ny' = -y\n[lifting]\n"
      "coord z=0\nx = z\ny = 1\n[restriction]\nr = expect(x + y)\n[study]\ntskip = 0.5\n"
      "delta = 2\nparticles = 20\nstep = 0.25\nshow = branch\n",
      NULL);
  driver_settle (window);

  SfExportDialog *dialog = open_export (window);
  GtkLabel *warning;

  adw_combo_row_set_selected (driver_find (dialog, ADW_TYPE_COMBO_ROW, "format"), SF_FORMAT_CSV);
  wait_until ((warning = driver_find (dialog, GTK_TYPE_LABEL, "warning")));
  assert_contains (gtk_label_get_text (warning), "Halve the step");
  assert_contains (gtk_label_get_text (warning), "does not confirm");
  gtk_window_destroy (GTK_WINDOW (dialog));
  driver_close (window);
}

static void
choose (SfExportDialog *dialog, const char *row, guint index)
{
  adw_combo_row_set_selected (driver_find (dialog, ADW_TYPE_COMBO_ROW, row), index);
}

static void
finish_export (SfWindow *window, SfExportDialog *dialog, const char *name)
{
  driver_settle (window);
  wait_until (gtk_widget_get_sensitive (driver_find (dialog, GTK_TYPE_BUTTON, "export_button")));
  export_to (dialog, name);
  wait_until (!driver_find_dialog (SF_TYPE_EXPORT_DIALOG));
}

static void
type_text (SfExportDialog *dialog, const char *panel, const char *key, const char *text)
{
  AdwExpanderRow *row;
  GtkEditable *entry;

  wait_until ((row = driver_find (dialog, ADW_TYPE_EXPANDER_ROW, panel)));
  adw_expander_row_set_expanded (row, TRUE);
  wait_until ((entry = driver_find (row, GTK_TYPE_ENTRY, key)));
  gtk_editable_set_text (entry, text);
}

static void
test_same_picture (void)
{
  SfWindow *window = driver_open ();

  g_signal_emit_by_name (sf_panel_get_canvas (driver_panel (window, 0)), "point-chosen", 0.25,
                         0.125);
  sf_canvas_set_zoom (sf_panel_get_canvas (driver_panel (window, 0)),
                      (SfZoom){ .x = { -1, 0.5 }, .y = { -0.5, 1 } });
  for (guint k = 0; k < 2; k++) {
    driver_settle (window);
    g_signal_emit_by_name (driver_find (driver_panel (window, k), GTK_TYPE_BUTTON, "pin"),
                           "clicked");
    driver_enter (window, "kappa", k == 0 ? "2" : "3");
  }

  SfExportDialog *dialog = open_export (window);

  choose (dialog, "figure", 2);
  choose (dialog, "format", SF_FORMAT_SVG);
  choose (dialog, "preset", 1 + SF_SIZE_PAGE);
  choose (dialog, "theme", SF_THEME_GREY);
  gtk_switch_set_active (driver_find (dialog, GTK_TYPE_SWITCH, "editable"), TRUE);
  type_text (dialog, "portrait", "title", "The plane");
  type_text (dialog, "convergence", "legend.pin1", "weaker binding");
  finish_export (window, dialog, "first.svg");

  /* Another export comes between, whose choices are remembered. */
  driver_choose_model (window, "linear-gap");
  dialog = open_export (window);
  choose (dialog, "figure", 0);
  choose (dialog, "preset", 1 + SF_SIZE_SLIDE);
  choose (dialog, "theme", SF_THEME_DARK);
  finish_export (window, dialog, "other.svg");
  driver_close (window);

  window = driver_open ();
  driver_open_file (window, "first.svg");
  finish_export (window, open_export (window), "second.svg");

  /* Cairo numbers its surfaces through the life of a program. */
  assert_succeeds ("grep -q '>The plane<' first.svg && grep -q '>weaker binding<' first.svg && "
                   "slowflow-cli figure first.svg -o third.svg && "
                   "sed -i '/<metadata>/d; s/surface[0-9]*//' first.svg second.svg third.svg && "
                   "diff first.svg second.svg >&2 && diff first.svg third.svg >&2");
  driver_close (window);
}

static void
test_copy_and_paste (void)
{
  SfWindow *window = driver_open ();
  SfDocumentList *documents = sf_window_get_documents (window);
  guint count = sf_document_list_count (documents);

  driver_enter (window, "kappa", "2.5");

  SfExportDialog *dialog = open_export (window);
  GtkLabel *summary = driver_find (dialog, GTK_TYPE_LABEL, "summary");

  choose (dialog, "figure", 1);
  choose (dialog, "format", SF_FORMAT_PNG);
  g_signal_emit_by_name (driver_find (dialog, GTK_TYPE_BUTTON, "copy_button"), "clicked");
  wait_until (strstr (gtk_label_get_text (summary), "Copied"));
  gtk_window_close (GTK_WINDOW (dialog));
  driver_activate (window, "win.paste");
  wait_until (sf_document_list_count (documents) > count);
  driver_settle (window);
  assert_contains (driver_text (window), "kappa=2.5");
  g_assert_cmpstr (sf_panel_get_study (driver_panel (window, 0))->name, ==, "convergence");
  driver_close (window);
}

static void
test_gif (void)
{
  SfWindow *window = driver_open ();
  SfExportDialog *dialog = open_export (window);

  choose (dialog, "figure", 0);
  choose (dialog, "format", SF_FORMAT_GIF);
  choose (dialog, "preset", 1 + SF_SIZE_COLUMN);
  gtk_spin_button_set_value (driver_find (dialog, GTK_TYPE_SPIN_BUTTON, "frames"), 5);

  /* The preview finds the range. */
  GtkEntry *low = driver_find (dialog, GTK_TYPE_ENTRY, "low"),
           *high = driver_find (dialog, GTK_TYPE_ENTRY, "high");

  wait_until (g_str_equal (gtk_entry_get_placeholder_text (low), "0"));
  choose (dialog, "animated", 2);
  gtk_editable_set_text (GTK_EDITABLE (low), "3");
  gtk_editable_set_text (GTK_EDITABLE (high), "1");
  assert_contains (gtk_label_get_text (driver_find (dialog, GTK_TYPE_LABEL, "problem")),
                   "the smaller one first");
  gtk_editable_set_text (GTK_EDITABLE (high), "4");
  finish_export (window, dialog, "talk");
  assert_contains (driver_text (window), "frames = 5\nanimate = kappa\nspan = 3:4\n");
  write_scratch ("talk.slowflow", driver_text (window));
  assert_succeeds ("test $(identify talk.gif | wc -l) = 5 && slowflow-cli figure talk.slowflow -o "
                   "again.gif && cmp talk.gif again.gif && "
                   "slowflow-cli figure talk.slowflow -o still.png && test -s still.png");
  driver_close (window);
}

static void
test_stopped (void)
{
  SfWindow *window = driver_open ();
  g_autofree char *text =
      test_text (test_model ("two-decays.slowflow"), "show=flow sweep=0:9:0.0001");

  sf_open_document_set_text (sf_session_get_open_document (sf_window_get_session (window)), text,
                             NULL);
  wait_until (sf_session_is_checked (sf_window_get_session (window)));

  SfRunner *runner = sf_panel_get_runner (driver_panel (window, 0));

  wait_until (sf_runner_has_fresh_result (runner) && sf_runner_get_result (runner)->progress > 0);
  sf_runner_stop (runner);
  wait_until (sf_runner_has_stopped_result (runner));
  for (SfFormat format = SF_FORMAT_PDF; format <= SF_FORMAT_CSV; format++) {
    SfExportDialog *dialog = open_export (window);
    GtkLabel *warning;

    choose (dialog, "format", format);
    wait_until ((warning = driver_find (dialog, GTK_TYPE_LABEL, "warning")));
    assert_contains (gtk_label_get_text (warning), "was stopped");
    finish_export (window, dialog, "part");
  }

  /* The rows are the first of the whole table. */
  write_scratch ("whole.slowflow", text);
  assert_succeeds (
      "test -s part.pdf && n=$(wc -l < part.csv) && test $n -gt 1 && test $n -lt 90002 && "
      "slowflow-cli flow whole.slowflow --sweep 0:9:0.0001 | head -n $n | cmp - part.csv");
  driver_close (window);
}

static void
test_wheel (void)
{
  SfWindow *window = driver_open ();
  SfExportDialog *dialog = open_export (window);

  adw_combo_row_set_selected (driver_find (dialog, ADW_TYPE_COMBO_ROW, "format"), SF_FORMAT_PNG);

  GtkSpinButton *width = driver_find (dialog, GTK_TYPE_SPIN_BUTTON, "width");
  GtkAdjustment *place = gtk_scrolled_window_get_vadjustment (
      GTK_SCROLLED_WINDOW (gtk_widget_get_ancestor (GTK_WIDGET (width), GTK_TYPE_SCROLLED_WINDOW)));
  double before = gtk_spin_button_get_value (width), x, y;

  wait_until (gtk_widget_get_width (GTK_WIDGET (width)) > 0);
  gtk_widget_translate_coordinates (GTK_WIDGET (width), GTK_WIDGET (dialog), 20, 10, &x, &y);
  driver_xdotool ("search --sync --onlyvisible --name ^Export$ mousemove --window %%1 %.0f %.0f "
                  "sleep 0.1 click --window 0 --repeat 2 5 sleep 0.2",
                  x, y);
  g_assert_cmpfloat (gtk_spin_button_get_value (width), ==, before);
  wait_until (gtk_adjustment_get_value (place) > 0);
  gtk_window_destroy (GTK_WINDOW (dialog));
  driver_close (window);
}

static void
assert_suggested_name (SfWindow *window, const char *expected)
{
  SfExportDialog *dialog = open_export (window);
  GtkWidget *button = driver_find (dialog, GTK_TYPE_BUTTON, "export_button");
  GtkFileChooser *chooser;

  adw_combo_row_set_selected (driver_find (dialog, ADW_TYPE_COMBO_ROW, "figure"), 0);
  adw_combo_row_set_selected (driver_find (dialog, ADW_TYPE_COMBO_ROW, "format"), SF_FORMAT_SVG);
  g_signal_emit_by_name (button, "clicked");
  wait_until ((chooser = driver_find_dialog (GTK_TYPE_FILE_CHOOSER)));

  g_autofree char *name = gtk_file_chooser_get_current_name (chooser);

  g_assert_cmpstr (name, ==, expected);
  gtk_window_close (GTK_WINDOW (chooser));
  wait_until (!driver_find_dialog (GTK_TYPE_FILE_CHOOSER));
  gtk_window_destroy (GTK_WINDOW (dialog));
}

static void
test_suggested_name (void)
{
  SfWindow *window = driver_open ();

  driver_save_as (window, "paper.slowflow");
  assert_suggested_name (window, "paper-portrait.svg");
  export_figure (window, 0, "third.png");

  SfOpenDocument *figure = driver_open_file (window, "third.png");

  assert_suggested_name (window, "third.svg");
  driver_enter (window, "delta", "10");

  /* Its own export is no change by something else. */
  export_figure (window, 0, "third.png");
  wait_until (!sf_open_document_is_modified (figure));
  assert_contains (driver_toast (window), "Exported to");
  driver_close (window);
}

int
main (int argc, char **argv)
{
  driver_init (&argc, &argv);
  g_test_add_func ("/export-dialog/exports-each-format", test_export);
  g_test_add_func ("/export-dialog/export-remembers-and-asks-before-replacing",
                   test_export_choices);
  g_test_add_func ("/export-dialog/a-figure-restores-its-panels-and-zoom",
                   test_figure_restores_view);
  g_test_add_func ("/export-dialog/the-zoom-of-a-reopened-portrait-can-be-reset",
                   test_portrait_zoom);
  g_test_add_func ("/export-dialog/tables-carry-the-warnings", test_tables_carry_warnings);
  g_test_add_func ("/export-dialog/a-reopened-figure-is-the-same-in-both-programs",
                   test_same_picture);
  g_test_add_func ("/export-dialog/a-copied-figure-can-be-pasted", test_copy_and_paste);
  g_test_add_func ("/export-dialog/a-gif-runs-through-a-chosen-range", test_gif);
  g_test_add_func ("/export-dialog/a-stopped-study-is-exported", test_stopped);
  g_test_add_func ("/export-dialog/the-wheel-scrolls-past-a-number", test_wheel);
  g_test_add_func ("/export-dialog/a-reopened-figure-keeps-its-name", test_suggested_name);
  return g_test_run ();
}
