/* Warnings, their remedies, periods and the data table, in the real window. */
#include "app/plot/data-window.h"
#include "app/plot/notice.h"
#include "driver.h"

static SfWindow *
open_text (const char *model, const char *options)
{
  SfWindow *window = driver_open ();
  g_autofree char *text = test_text (model, options);

  sf_open_document_set_text (sf_session_get_open_document (sf_window_get_session (window)), text,
                             NULL);
  driver_settle (window);
  driver_show_study (window, "portrait", 0);
  driver_settle (window);
  return window;
}

static SfNotice *
find_notice (SfWindow *window, const char *name)
{
  return driver_find (driver_panel (window, 0), SF_TYPE_NOTICE, name);
}

static const char *
get_label (SfNotice *notice, const char *name)
{
  GtkLabel *label = driver_find (notice, GTK_TYPE_LABEL, name);

  return label ? gtk_label_get_text (label) : NULL;
}

static void
test_remedy_and_undo (void)
{
  SfWindow *window = open_text (test_model ("van-der-pol.slowflow"), "");
  g_autofree char *before = g_strdup (driver_text (window));
  SfNotice *notice = find_notice (window, "notice");

  g_assert_cmpstr (get_label (notice, "headline"), ==, "Step δ too long");
  g_assert_null (get_label (notice, "details"));
  gtk_toggle_button_set_active (driver_find (notice, GTK_TYPE_TOGGLE_BUTTON, "unfold"), TRUE);
  assert_contains (get_label (notice, "details"), "Newton’s method finds no y");

  g_assert_cmpstr (get_label (notice, "remedy_label"), ==, "Set δ = 0.3");
  g_signal_emit_by_name (driver_find (notice, GTK_TYPE_BUTTON, "remedy"), "clicked");
  driver_settle (window);
  g_assert_cmpstr (sf_notice_get_text (notice), ==, "");
  g_assert_true (isfinite (driver_lifted_y (window)));

  driver_activate (window, "win.undo");
  g_assert_cmpstr (driver_text (window), ==, before);
  driver_close (window);
}

static void
test_proposal (void)
{
  SfWindow *window = open_text ("[model]\nx' = -0.1*x\ny' = -5*y\ninit x=1, y=1\n"
                                "[lifting]\ncoord z=1\nx = 1\ny = z\n[restriction]\nr = x+y\n",
                                "tskip=200");
  g_autofree char *before = g_strdup (driver_text (window));
  SfNotice *notice = find_notice (window, "notice");

  g_assert_cmpstr (get_label (notice, "headline"), ==, "Unsuitable lifting");
  wait_until (driver_find (notice, GTK_TYPE_BUTTON, "remedy"));
  g_signal_emit_by_name (driver_find (notice, GTK_TYPE_BUTTON, "remedy"), "clicked");
  wait_until (!g_str_equal (driver_text (window), before));
  driver_settle (window);
  g_assert_cmpstr (sf_notice_get_text (notice), ==, "");

  driver_activate (window, "win.undo");
  g_assert_cmpstr (driver_text (window), ==, before);
  driver_close (window);
}

/* No lifting heals in an undamped oscillator. Finding that out takes a few milliseconds. */
static void
test_no_proposal (void)
{
  SfWindow *window = open_text (test_model ("harmonic-oscillator.slowflow"), "tskip=exact");
  SfNotice *failure = find_notice (window, "failure");
  gint64 end = g_get_monotonic_time () + G_TIME_SPAN_SECOND;

  wait_until (g_get_monotonic_time () > end);
  g_assert_cmpstr (get_label (failure, "headline"), ==, "No spectral gap");
  g_assert_null (driver_find (failure, GTK_TYPE_BUTTON, "remedy"));
  driver_close (window);
}

static gboolean
keep_dragging (gpointer session)
{
  double delta = sf_session_get_document (session)->settings.delta;

  sf_session_set_setting (session, "delta", delta == 0.2 ? "0.25" : "0.2", session);
  return G_SOURCE_CONTINUE;
}

static void
test_room_is_kept (void)
{
  SfWindow *window = open_text (test_model ("van-der-pol.slowflow"), "");
  SfSession *session = sf_window_get_session (window);
  GtkWidget *canvas = GTK_WIDGET (sf_panel_get_canvas (driver_panel (window, 0)));
  SfNotice *notice = find_notice (window, "notice");
  int height = gtk_widget_get_height (canvas);

  sf_session_set_setting (session, "delta", "0.9", session);
  keep_dragging (session);

  guint drag = g_timeout_add (50, keep_dragging, session);

  wait_until (*sf_notice_get_text (notice) == '\0');
  g_assert_true (gtk_widget_get_visible (GTK_WIDGET (notice)));
  g_assert_cmpfloat (gtk_widget_get_opacity (GTK_WIDGET (notice)), ==, 0);
  g_source_remove (drag);
  wait_until (gtk_widget_get_height (canvas) > height);
  g_assert_null (find_notice (window, "notice"));
  driver_close (window);
}

static void
test_stopped (void)
{
  SfWindow *window = driver_open ();
  SfPanel *panel = driver_panel (window, 0);

  sf_runner_restart (sf_panel_get_runner (panel));
  sf_runner_stop (sf_panel_get_runner (panel));
  g_assert_cmpstr (get_label (driver_find (panel, SF_TYPE_NOTICE, NULL), "headline"), ==,
                   "Stopped before the end");
  driver_close (window);
}

static void
test_period (void)
{
  SfWindow *window =
      open_text ("[model]\nx' = x*(1-x^2-y^2)-2*y\ny' = y*(1-x^2-y^2)+2*x\n", "starts=0.2,0.1");

  g_assert_cmpstr (test_series (driver_result (window, 0), "period")->text, ==, "period 3.1416");
  g_assert_nonnull (test_series (driver_result (window, 0), "times"));
  driver_close (window);
}

static void
collect_labels (GtkWidget *widget, GString *text)
{
  if (GTK_IS_LABEL (widget))
    g_string_append_printf (text, "%s|", gtk_label_get_text (GTK_LABEL (widget)));
  for (GtkWidget *child = gtk_widget_get_first_child (widget); child;
       child = gtk_widget_get_next_sibling (child))
    collect_labels (child, text);
}

/* Each number is in two parts, which meet at its decimal point. */
static void
test_table (void)
{
  SfWindow *window = open_text (
      "[model]\nx' = -x\ny' = -5*y\n[lifting]\ncoord z=1\nx = z\ny = 1\n[restriction]\nr = x+y\n",
      "time=0.3 rows=3");
  g_autoptr (GString) text = g_string_new (NULL);

  driver_show_study (window, "map", 0);
  driver_settle (window);

  GtkWindow *table = sf_data_window_new (
      GTK_WINDOW (window), &(GPtrArray){ (gpointer[]){ driver_panel (window, 0) }, 1 });

  gtk_window_present (table);
  wait_until (driver_find (table, GTK_TYPE_COLUMN_VIEW, NULL));
  wait_until (gtk_widget_get_width (driver_find (table, GTK_TYPE_COLUMN_VIEW, NULL)) > 0);
  collect_labels (GTK_WIDGET (table), text);

  /* exp(−0.3) + exp(−1.5) = 0.96394838… */
  assert_contains (text->str, "|0|.3|0|.963948|");
  gtk_window_destroy (table);
  driver_close (window);
}

static void
test_click (void)
{
  SfWindow *window = open_text (test_model ("van-der-pol.slowflow"), "");
  SfNotice *notice = find_notice (window, "notice");
  GtkWidget *headline = driver_find (notice, GTK_TYPE_LABEL, "headline");
  double x, y;

  wait_until (gtk_widget_get_width (headline) > 0);
  gtk_widget_translate_coordinates (headline, GTK_WIDGET (window), 20, 8, &x, &y);
  driver_xdotool ("mousemove %.0f %.0f sleep 0.1 click 1", x, y);
  wait_until (get_label (notice, "details"));
  driver_close (window);
}

int
main (int argc, char **argv)
{
  driver_init (&argc, &argv);
  g_test_add_func ("/notices/a-remedy-helps-and-is-undone-in-one-step", test_remedy_and_undo);
  g_test_add_func ("/notices/a-lifting-is-offered", test_proposal);
  g_test_add_func ("/notices/no-lifting-is-offered-where-none-heals", test_no_proposal);
  g_test_add_func ("/notices/the-plot-stays-during-a-drag", test_room_is_kept);
  g_test_add_func ("/notices/a-stop-is-told", test_stopped);
  g_test_add_func ("/notices/a-closed-trajectory-has-its-period", test_period);
  g_test_add_func ("/notices/the-table-is-rounded", test_table);
  g_test_add_func ("/notices/a-click-on-the-line-unfolds-it", test_click);
  return g_test_run ();
}
