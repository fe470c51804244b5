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
  return g_test_run ();
}
