/* What is set up in a panel of the real window: it is in the document, and so is kept. */
#include "driver.h"

static SfCanvas *
get_canvas (SfWindow *window, guint position)
{
  return sf_panel_get_canvas (driver_panel (window, position));
}

static const SfFrame *
get_frame (SfWindow *window, guint position)
{
  driver_settle (window);
  return &sf_canvas_get_picture (get_canvas (window, position))->frame;
}

static const SfSeries *
find_shown (SfWindow *window, guint position, const char *name)
{
  return test_series (&(SfResult){ .figure = sf_canvas_get_figure (get_canvas (window, position)) },
                      name);
}

static void
press (gpointer root, const char *name)
{
  g_signal_emit_by_name (driver_find (root, GTK_TYPE_BUTTON, name), "clicked");
}

static void
type_into (gpointer root, const char *name, const char *text)
{
  gtk_editable_set_text (driver_find (root, GTK_TYPE_ENTRY, name), text);
}

static GtkPopover *
open_part (SfWindow *window, guint position, SfCanvasPart part)
{
  driver_settle (window);
  g_signal_emit_by_name (get_canvas (window, position), "part-chosen", part);
  return driver_find (get_canvas (window, position), GTK_TYPE_POPOVER, NULL);
}

static void
pin (SfWindow *window, guint position)
{
  driver_settle (window);
  press (driver_panel (window, position), "pin");
  driver_settle (window);
}

static void
test_axis (void)
{
  SfWindow *window = driver_open ();
  const SfFrame *frame = get_frame (window, 1);

  g_assert_cmpint (sf_canvas_find_part (get_canvas (window, 1),
                                        (SfPoint){ 200, frame->area.y + frame->area.height + 15 }),
                   ==, SF_CANVAS_X_AXIS);
  g_assert_cmpint (sf_canvas_find_part (get_canvas (window, 1), (SfPoint){ 20, 200 }), ==,
                   SF_CANVAS_Y_AXIS);

  GtkPopover *popover = open_part (window, 1, SF_CANVAS_X_AXIS);

  type_into (popover, "xhigh", "20");
  g_assert_cmpfloat (get_frame (window, 1)->x.high, ==, 20);
  type_into (popover, "xlow", "30");
  assert_contains (gtk_label_get_text (driver_find (popover, GTK_TYPE_LABEL, "message")),
                   "must be below");
  g_assert_cmpfloat (get_frame (window, 1)->x.low, ==, 0);

  /* The limit 0 gives way to the first healing time that is positive. */
  gtk_check_button_set_active (driver_find (popover, GTK_TYPE_CHECK_BUTTON, "xlogarithmic"), TRUE);
  g_assert_true (get_frame (window, 1)->x.logarithmic);
  g_assert_cmpfloat (sf_scale_get_range (&get_frame (window, 1)->x).low, ==, 1);
  assert_contains (driver_text (window),
                   "convergence.zoom = 0:20,auto\nconvergence.xscale = log\n");
  press (popover, "xautomatic");
  gtk_popover_popdown (popover);
  assert_close (sf_scale_get_range (&get_frame (window, 1)->x).high, 60, 1e-9);
  driver_close (window);
}

static void
test_axis_of_a_branch (void)
{
  SfWindow *window = driver_open ();

  driver_choose_model (window, "hopf");
  driver_show_study (window, "branch", 0);

  GtkPopover *popover = open_part (window, 0, SF_CANVAS_X_AXIS);

  type_into (popover, "xlow", "-3");
  gtk_popover_popdown (popover);

  /* It is followed to the new limit. */
  const SfResult *result = driver_result (window, 0);

  assert_close (fmin (test_number (result, 0, "mu"), test_number (result, -1, "mu")), -3, 0.2);
  driver_close (window);
}

static void
test_texts (void)
{
  SfWindow *window = driver_open ();
  GtkMenuButton *button = driver_find (driver_panel (window, 0), GTK_TYPE_MENU_BUTTON, "texts");

  gtk_menu_button_popup (button);
  type_into (button, "title", "Healing of $x_1$");
  type_into (button, "ylabel", "complex");
  type_into (button, "legend.manifold", "");
  gtk_menu_button_popdown (button);
  driver_settle (window);
  g_assert_cmpstr (sf_canvas_get_picture (get_canvas (window, 0))->look.title, ==,
                   "Healing of <i>x</i><sub>1</sub>");
  g_assert_cmpstr (sf_canvas_get_figure (get_canvas (window, 0))->y.label, ==, "complex");
  g_assert_null (find_shown (window, 0, "manifold")->label);
  g_assert_null (sf_canvas_get_title (get_canvas (window, 1)));
  driver_activate (window, "win.undo");
  g_assert_cmpstr (find_shown (window, 0, "manifold")->label, ==, "slow manifold");
  driver_close (window);
}

static void
test_pins (void)
{
  SfWindow *window = driver_open ();
  SfPanel *panel = driver_panel (window, 1);
  GtkToggleButton *button = driver_find (panel, GTK_TYPE_TOGGLE_BUTTON, "pin");

  pin (window, 1);
  g_assert_true (gtk_toggle_button_get_active (button));
  driver_enter (window, "kappa", "2");
  pin (window, 1);
  driver_enter (window, "kappa", "3");
  pin (window, 1);
  g_assert_nonnull (find_shown (window, 1, "pin3"));
  pin (window, 1);
  g_assert_null (find_shown (window, 1, "pin3"));
  g_assert_false (gtk_toggle_button_get_active (button));
  g_assert_null (find_shown (window, 0, "pin1"));

  GtkMenuButton *list = driver_find (panel, GTK_TYPE_MENU_BUTTON, "pins");

  gtk_menu_button_popup (list);
  g_assert_cmpstr (gtk_editable_get_text (driver_find (list, GTK_TYPE_ENTRY, "legend.pin2")), ==,
                   "$κ$ = 2");
  press (list, "pin1");
  driver_settle (window);
  g_assert_null (find_shown (window, 1, "pin1"));
  g_assert_nonnull (find_shown (window, 1, "pin2"));
  driver_close (window);
}

static void
set_up_panels (SfWindow *window)
{
  g_signal_emit_by_name (get_canvas (window, 0), "point-chosen", 0.25, 0.125);
  sf_canvas_set_zoom (get_canvas (window, 0), (SfZoom){ .x = { -1, 0.5 }, .y = { -0.25, 1 } });
  pin (window, 1);
  driver_enter (window, "kappa", "2");
  driver_settle (window);
}

static void
check_panels (SfWindow *window)
{
  g_assert_cmpfloat (get_frame (window, 0)->y.low, ==, -0.25);
  g_assert_cmpfloat (test_point (driver_result (window, 0), "trajectories", 0).y, ==, 0.125);
  wait_until (find_shown (window, 1, "pin1"));
}

static void
test_switching (void)
{
  SfWindow *window = driver_open ();

  set_up_panels (window);
  driver_choose_model (window, "hopf");
  driver_show_study (window, "space", 0);
  driver_settle (window);
  g_assert_null (strstr (driver_text (window), "[p"));
  sf_canvas_set_zoom (get_canvas (window, 0), (SfZoom){ .camera = { 90, 10, 2 } });
  driver_settle (window);
  driver_choose_model (window, "michaelis-menten-rotated");
  check_panels (window);
  driver_choose_model (window, "hopf");
  g_assert_cmpfloat (get_frame (window, 0)->camera.azimuth, ==, 90);
  driver_close (window);
}

static void
test_saving (void)
{
  SfWindow *window = driver_open ();

  set_up_panels (window);
  driver_show_study (window, "flow", 0);
  driver_settle (window);
  driver_save_as (window, "kept.slowflow");
  driver_close (window);

  window = driver_open ();
  driver_open_file (window, "kept.slowflow");
  driver_settle (window);
  g_assert_cmpstr (sf_panel_get_study (driver_panel (window, 0))->name, ==, "flow");
  driver_show_study (window, "portrait", 0);
  check_panels (window);
  g_assert_false (
      sf_open_document_is_modified (sf_document_list_get_shown (sf_window_get_documents (window))));
  driver_close (window);
}

static void
test_zoom_is_undone (void)
{
  SfWindow *window = driver_open ();
  double before = get_frame (window, 0)->x.low;

  sf_canvas_set_zoom (get_canvas (window, 0), (SfZoom){ .x = { 1, 2 } });
  g_assert_cmpfloat (get_frame (window, 0)->x.low, ==, 1);
  driver_activate (window, "win.undo");
  g_assert_cmpfloat (get_frame (window, 0)->x.low, ==, before);
  g_assert_false (
      sf_open_document_is_modified (sf_document_list_get_shown (sf_window_get_documents (window))));
  driver_close (window);
}

static void
test_returning (void)
{
  SfWindow *window = driver_open ();
  g_autoptr (SfResult) first = sf_result_ref ((SfResult *) driver_result (window, 1));

  driver_show_study (window, "map", 0);
  driver_settle (window);
  driver_show_study (window, "convergence", 1);
  g_assert_true (driver_result (window, 1) == first);
  driver_choose_model (window, "linear-gap");
  g_assert_true (driver_result (window, 1) != first);
  driver_choose_model (window, "michaelis-menten-rotated");
  g_assert_true (driver_result (window, 1) == first);

  /* Neither does it depend on what is set up in the other panel. */
  g_signal_emit_by_name (get_canvas (window, 0), "point-chosen", 0.25, 0.125);
  sf_canvas_set_zoom (get_canvas (window, 0), (SfZoom){ .x = { 1, 2 } });
  g_assert_true (driver_result (window, 1) == first);
  driver_close (window);
}

static void
test_page_that_suits (void)
{
  SfWindow *window = driver_open ();

  sf_open_document_set_text (sf_session_get_open_document (sf_window_get_session (window)),
                             "par k=1\nx' = -k*x\n", NULL);
  g_assert_true (sf_figure_has_picture (driver_result (window, 0)->figure));
  driver_close (window);
}

/* With a real pointer: a drag is one step for Undo, and its numbers are short. */
static void
test_real_pointer (void)
{
  SfWindow *window = driver_open ();
  const SfFrame *frame = get_frame (window, 0);
  double width = frame->x.high - frame->x.low, low = frame->x.low, pixels = frame->area.width, x, y;
  GtkPopover *popover;

  gtk_widget_translate_coordinates (GTK_WIDGET (get_canvas (window, 0)), GTK_WIDGET (window),
                                    frame->area.x, frame->area.y + frame->area.height, &x, &y);
  driver_take_keyboard (window);
  driver_xdotool ("mousemove %.0f %.0f sleep 0.1 mousedown 1 sleep 0.1 mousemove_relative 20 0 "
                  "sleep 0.1 mousemove_relative 30 0 sleep 0.1 mouseup 1",
                  x + 100, y - 30);
  assert_close (get_frame (window, 0)->x.low, low - 50 * width / pixels, 0.002 * width);
  g_assert_true (g_regex_match_simple ("portrait.zoom = (-?[0-9.]{1,5}[:,\n]){4}",
                                       driver_text (window), 0, 0));
  driver_activate (window, "win.undo");
  g_assert_cmpfloat (get_frame (window, 0)->x.low, ==, low);

  driver_xdotool ("mousemove %.0f %.0f sleep 0.1 click 1", x + 100, y + 25);
  wait_until ((popover = driver_find (get_canvas (window, 0), GTK_TYPE_POPOVER, NULL)));
  driver_xdotool ("sleep 0.2 type -- -2");
  driver_xdotool ("key Return");
  wait_until (!gtk_widget_get_visible (GTK_WIDGET (popover)));
  g_assert_cmpfloat (get_frame (window, 0)->x.low, ==, -2);
  driver_close (window);
}

/* No branch goes along a forcing. Along a, the equilibrium is x = a. */
static void
test_failed_branch (void)
{
  SfWindow *window = driver_open ();

  sf_open_document_set_text (sf_session_get_open_document (sf_window_get_session (window)),
                             "par f=0, a=1\nx' = a - x + f*sin(t)\n", NULL);
  driver_settle (window);
  driver_show_study (window, "branch", 0);
  g_assert_nonnull (driver_result (window, 0)->error);
  assert_contains (driver_result (window, 0)->error->message, "Vary another parameter");

  GtkMenuButton *button = driver_find (driver_panel (window, 0), GTK_TYPE_MENU_BUTTON, "layers");

  g_assert_nonnull (button);
  gtk_menu_button_popup (button);
  gtk_drop_down_set_selected (driver_find (button, GTK_TYPE_DROP_DOWN, "parameter"), 1);
  gtk_menu_button_popdown (button);

  const SfResult *result = driver_result (window, 0);

  g_assert_no_error (result->error);
  assert_close (test_number (result, -1, "x"), test_number (result, -1, "a"), 1e-9);
  driver_close (window);
}

int
main (int argc, char **argv)
{
  driver_init (&argc, &argv);
  g_test_add_func ("/panel-state/an-axis-is-set-at-the-axis", test_axis);
  g_test_add_func ("/panel-state/a-branch-follows-its-axis", test_axis_of_a_branch);
  g_test_add_func ("/panel-state/texts-are-edited-for-each-panel", test_texts);
  g_test_add_func ("/panel-state/pins-are-added-and-removed", test_pins);
  g_test_add_func ("/panel-state/all-survives-switching-documents", test_switching);
  g_test_add_func ("/panel-state/all-survives-saving", test_saving);
  g_test_add_func ("/panel-state/a-zoom-is-undone", test_zoom_is_undone);
  g_test_add_func ("/panel-state/a-finished-study-is-not-computed-again", test_returning);
  g_test_add_func ("/panel-state/a-page-that-suits-is-shown", test_page_that_suits);
  g_test_add_func ("/panel-state/the-pointer-pans-and-opens-an-axis", test_real_pointer);
  g_test_add_func ("/panel-state/a-failed-branch-offers-its-parameter", test_failed_branch);
  return g_test_run ();
}
