/* The controls at a slider, Reset, and the buttons at an editor's error. */
#include "app/editor/controls.h"
#include "app/editor/editor.h"
#include "app/editor/fix-buttons.h"
#include "app/editor/sidebar.h"
#include "app/widgets/slider-popover.h"
#include "driver.h"

static void
wait_for_check (SfWindow *window)
{
  wait_until (sf_session_is_checked (sf_window_get_session (window)));
}

static void
activate (SfWindow *window, const char *action)
{
  g_assert_true (gtk_widget_activate_action (GTK_WIDGET (window), action, NULL));
  wait_for_check (window);
}

static SfSlider *
find_slider (SfWindow *window, const char *name)
{
  SfSlider *slider = driver_find (window, SF_TYPE_SLIDER, name);

  g_assert_nonnull (slider);
  return slider;
}

static double
get_value (SfWindow *window, const char *name)
{
  wait_for_check (window);
  return sf_slider_get_value (find_slider (window, name));
}

static GtkWidget *
open_options (SfWindow *window, const char *name)
{
  GtkMenuButton *button = driver_find (find_slider (window, name), GTK_TYPE_MENU_BUTTON, NULL);

  gtk_menu_button_popup (button);
  return GTK_WIDGET (gtk_menu_button_get_popover (button));
}

static void
enter_end (SfWindow *window, GtkWidget *options, const char *end, const char *text)
{
  GtkEditable *entry = driver_find (options, GTK_TYPE_ENTRY, end);

  gtk_editable_set_text (entry, text);
  g_signal_emit_by_name (entry, "activate");
  wait_for_check (window);
}

static void
check (SfWindow *window, GtkWidget *options, const char *name)
{
  gtk_check_button_set_active (driver_find (options, GTK_TYPE_CHECK_BUTTON, name), TRUE);
  wait_for_check (window);
}

/* The first visible label below `root` with this text, or NULL. */
static GtkWidget *
find_label (gpointer root, const char *text)
{
  if (!gtk_widget_get_visible (root))
    return NULL;
  if (GTK_IS_LABEL (root) && g_str_equal (gtk_label_get_text (root), text))
    return root;

  GtkWidget *found = NULL;

  for (GtkWidget *child = gtk_widget_get_first_child (root); child && !found;
       child = gtk_widget_get_next_sibling (child))
    found = find_label (child, text);
  return found;
}

static void
click (SfWindow *window, gpointer root, const char *text)
{
  wait_for_check (window);

  GtkWidget *label = find_label (root, text);

  if (!label)
    g_error ("There is no button “%s” for:\n%s", text, driver_text (window));
  g_signal_emit_by_name (gtk_widget_get_ancestor (label, GTK_TYPE_BUTTON), "clicked");
  wait_for_check (window);
}

static GtkWidget *
wait_for_editor (SfWindow *window, const char *name)
{
  GtkWidget *editor;

  wait_until ((editor = driver_find (window, SF_TYPE_EDITOR, name)) &&
              gtk_widget_get_mapped (editor));
  return editor;
}

/* Types over the first `old` in an editor. */
static void
retype (SfWindow *window, const char *editor, const char *old, const char *new)
{
  GtkTextBuffer *buffer = driver_buffer (window, editor);
  GtkTextIter first, start, end;

  gtk_text_buffer_get_start_iter (buffer, &first);
  g_assert_true (gtk_text_iter_forward_search (&first, old, 0, &start, &end, NULL));
  gtk_text_buffer_delete (buffer, &start, &end);
  gtk_text_buffer_insert (buffer, &start, new, -1);
  wait_for_check (window);
}

static void
test_range (void)
{
  SfWindow *window = driver_open ();
  g_autofree char *original = g_strdup (driver_text (window));
  GtkWidget *options = open_options (window, "kappa");

  /* The ends go together only once both are typed. The value then moves into the range. */
  enter_end (window, options, "low", "5");
  g_assert_nonnull (find_label (options, "The range must end above its start."));
  g_assert_cmpstr (driver_text (window), ==, original);
  enter_end (window, options, "high", "500");
  assert_contains (driver_text (window), "kappa = 5:500\n");
  assert_contains (driver_text (window), "kappa=5,");
  activate (window, "win.undo");
  g_assert_cmpstr (driver_text (window), ==, original);
  g_assert_nonnull (find_label (find_slider (window, "kappa"), "0.7…3"));
  activate (window, "win.redo");

  /* Half-way along a logarithmic slider is the geometric mean. */
  check (window, options, "logarithmic");
  assert_contains (driver_text (window), "kappa = 5:500 log\n");

  GtkRange *scale = driver_find (find_slider (window, "kappa"), GTK_TYPE_SCALE, NULL);
  GtkAdjustment *ends = gtk_range_get_adjustment (scale);

  gtk_range_set_value (scale,
                       (gtk_adjustment_get_lower (ends) + gtk_adjustment_get_upper (ends)) / 2);
  g_assert_cmpfloat (get_value (window, "kappa"), ==, 50);
  click (window, options, "Automatic");
  g_assert_null (strstr (driver_text (window), "kappa = "));
  g_assert_false (sf_slider_get_range (find_slider (window, "kappa")).logarithmic);
  gtk_popover_popdown (GTK_POPOVER (options));

  options = open_options (window, "perturbation");
  enter_end (window, options, "low", "-1");
  g_assert_nonnull (find_label (options, "This cannot be less than 0."));
  enter_end (window, options, "low", "1e-6");
  assert_contains (driver_text (window), "perturbation = 1e-06:0.1 log\n");
  g_assert_cmpfloat (sf_slider_get_range (find_slider (window, "perturbation")).range.low, ==,
                     1e-6);
  g_assert_cmpfloat (get_value (window, "perturbation"), ==, 0);
  driver_close (window);
}

static void
test_healing_range (void)
{
  SfWindow *window = driver_open ();
  GtkWidget *options = open_options (window, "tskip");

  enter_end (window, options, "high", "30");
  assert_contains (driver_text (window), "sweep = 0:30:0.5\n");
  g_assert_cmpfloat (test_number (driver_result (window, 1), -1, "tskip"), ==, 30);
  check (window, options, "logarithmic");
  assert_contains (driver_text (window), "sweep = 0:30:0.5\n");
  assert_contains (driver_text (window), "tskip = 0.03:30 log\n");
  g_assert_true (sf_slider_get_range (find_slider (window, "tskip")).logarithmic);
  click (window, options, "Automatic");
  g_assert_null (strstr (driver_text (window), "sweep"));
  g_assert_null (strstr (driver_text (window), "30 log"));
  driver_close (window);
}

static void
test_playback (void)
{
  const struct {
    SfPlayMode mode;
    double after_one, after_two; /* steps of 1.5 s */
    gboolean goes_on;
  } cases[] = {
    { SF_PLAY_ONCE, 0.875, 1, FALSE },
    { SF_PLAY_LOOP, 0.875, 0.25, TRUE },
    { SF_PLAY_BACK_AND_FORTH, 0.875, 0.75, TRUE },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    SfPlayback playback = { .mode = cases[i].mode, .seconds = 4 };

    sf_playback_start (&playback, 0.5);
    g_assert_true (sf_playback_advance (&playback, 1.5));
    g_assert_cmpfloat (playback.share, ==, cases[i].after_one);
    g_assert_cmpint (sf_playback_advance (&playback, 1.5), ==, cases[i].goes_on);
    g_assert_cmpfloat (playback.share, ==, cases[i].after_two);
  }
}

static SfSlider *
play (SfWindow *window, const char *name, const char *mode)
{
  GtkWidget *options = open_options (window, name);

  check (window, options, mode);
  gtk_spin_button_set_value (driver_find (options, GTK_TYPE_SPIN_BUTTON, NULL), 1);
  gtk_popover_popdown (GTK_POPOVER (options));
  gtk_toggle_button_set_active (
      driver_find (find_slider (window, name), GTK_TYPE_TOGGLE_BUTTON, "play"), TRUE);
  return find_slider (window, name);
}

static void
test_play (void)
{
  SfWindow *window = driver_open ();
  g_autofree char *original = g_strdup (driver_text (window));
  SfSlider *kappa = play (window, "kappa", "once");

  wait_until (!sf_slider_is_playing (kappa));
  assert_contains (driver_text (window), "kappa=3,");
  activate (window, "win.reset");

  /* Two play together, and turn round. A touch stops only the one that is touched. */
  SfSlider *lambda = play (window, "lambda", "back_and_forth");

  play (window, "kappa", "loop");
  wait_until (sf_slider_get_value (kappa) > 2);
  wait_until (sf_slider_get_value (kappa) < 1.5);
  wait_until (sf_slider_get_value (lambda) < 0.4);
  gtk_range_set_value (driver_find (kappa, GTK_TYPE_SCALE, NULL), 2.9);
  g_assert_false (sf_slider_is_playing (kappa));
  wait_until (sf_slider_get_value (lambda) > 0.6);
  assert_contains (driver_text (window), "kappa=2.9,");
  activate (window, "win.reset");
  g_assert_false (sf_slider_is_playing (lambda));
  g_assert_cmpstr (driver_text (window), ==, original);
  driver_close (window);
}

static void
test_groups (void)
{
  SfWindow *window = driver_open ();
  GtkWidget *controls = driver_find (window, SF_TYPE_CONTROLS, NULL);
  static const char *const groups[][2] = { { "The Point", "z" },
                                           { "The Step", "delta" },
                                           { "The Model", "eps" } };

  for (gsize i = 0; i < G_N_ELEMENTS (groups); i++)
    g_assert_true (gtk_widget_get_next_sibling (find_label (controls, groups[i][0])) ==
                   GTK_WIDGET (find_slider (window, groups[i][1])));
  g_assert_nonnull (find_label (find_slider (window, "kappa"), "Michaelis constant"));
  retype (window, "lifting", "z: value of v", "z: where it starts");
  g_assert_nonnull (find_label (find_slider (window, "z"), "where it starts"));

  /* The range of a coordinate that is renamed is left over, and is removed from here. */
  driver_type (window, "lifting", "coord s=0\nv = s\nw = 0.5");
  click (window, controls, "Remove the Range");
  g_assert_null (strstr (driver_text (window), "z = "));
  g_assert_null (driver_find (controls, SF_TYPE_FIX_BUTTONS, NULL));
  driver_close (window);
}

static void
test_reset (void)
{
  SfWindow *window = driver_open ();

  sf_sidebar_edit_model (driver_find (window, SF_TYPE_SIDEBAR, NULL));
  wait_for_editor (window, "model");
  retype (window, "model", "lambda=0.5", "lambda=0.5, added=3, twice=2*added");
  driver_enter (window, "added", "4");
  driver_enter (window, "eps", "0.02");
  retype (window, "model", "kappa=1", "kappa=2");
  driver_enter (window, "kappa", "2.5");
  activate (window, "win.reset");
  assert_contains (driver_text (window), "eps=0.01, kappa=2, lambda=0.5, added=3, twice=2*added");

  /* Undo takes back the new start with the typing. */
  while (!strstr (driver_text (window), "kappa=1,"))
    activate (window, "win.undo");
  driver_enter (window, "kappa", "1.5");
  activate (window, "win.reset");
  g_assert_cmpfloat (get_value (window, "kappa"), ==, 1);
  driver_close (window);
}

static void
test_own_model (void)
{
  SfWindow *window = driver_open ();
  SfSession *session = sf_window_get_session (window);

  g_assert_true (gtk_widget_activate_action (GTK_WIDGET (window), "win.new", "s", "ode"));
  wait_for_check (window);

  GtkWidget *editor = wait_for_editor (window, "model");

  driver_type (window, "model", "v' = v - v^3/3 - w\nw' = eps(v + a");
  click (window, editor, "Write eps*(v + a");
  click (window, editor, "Add Sliders for eps, a");
  assert_contains (driver_text (window), "par eps=0.01, a=1\n");
  activate (window, "win.undo");
  assert_contains (driver_text (window), "[model]\nv' = v - v^3/3 - w\nw' = eps*(v + a\n");
  activate (window, "win.redo");
  click (window, editor, "Close It at the End of the Line");
  retype (window, "model", "+ a)", "+ a - aw)");
  click (window, editor, "Write a*w");
  click (window, driver_find (window, SF_TYPE_EDITOR, "lifting"), "Propose a Lifting");
  wait_until (!sf_session_get_error (session));
  g_assert_cmpfloat (get_value (window, "a"), ==, 1);

  /* Nothing of the template is left to mislead. */
  const SfDocument *document = sf_session_get_document (session);

  g_assert_cmpuint (document->warnings->len, ==, 0);
  g_assert_false (sf_range_is_set (document->settings.range));
  g_assert_null (driver_find (window, SF_TYPE_FIX_BUTTONS, NULL));
  driver_close (window);
}

static void
test_other_editors (void)
{
  SfWindow *window = driver_open ();

  retype (window, "lifting", "w = 0.5", "w = lamda");
  click (window, driver_find (window, SF_TYPE_EDITOR, "lifting"), "Write lambda");
  retype (window, "restriction", "r = v", "r = c*v");
  click (window, driver_find (window, SF_TYPE_EDITOR, "restriction"), "Add Slider for c");
  g_assert_cmpfloat (get_value (window, "c"), ==, 1);
  gtk_expander_set_expanded (driver_find (window, GTK_TYPE_EXPANDER, "whole_expander"), TRUE);

  GtkWidget *whole = wait_for_editor (window, "whole");

  retype (window, "whole", "delta = 25", "dleta = 25");
  click (window, whole, "Write delta");

  /* λ is 0.5 and c is 1, so this is the step that the window opened with. */
  assert_close (driver_lifted_y (window), -0.01668806197280658, 1e-12);
  driver_close (window);
}

static gboolean
move_focus_back (SfWindow *window, GtkWidget *into)
{
  g_signal_emit_by_name (window, "move-focus", GTK_DIR_TAB_BACKWARD);
  return gtk_widget_is_ancestor (gtk_window_get_focus (GTK_WINDOW (window)), into);
}

static void
test_shift_tab (void)
{
  SfWindow *window = driver_open ();
  GtkWidget *lifting = driver_find (window, SF_TYPE_EDITOR, "lifting");
  GtkWidget *restriction = driver_find (window, SF_TYPE_EDITOR, "restriction");

  gtk_widget_grab_focus (restriction);
  g_assert_true (move_focus_back (window, lifting));
  g_assert_false (move_focus_back (window, lifting));

  /* From a button at the error, it goes to the text first. */
  retype (window, "restriction", "r = v", "r = c*v");
  driver_settle (window);
  gtk_widget_child_focus (driver_find (restriction, SF_TYPE_FIX_BUTTONS, NULL),
                          GTK_DIR_TAB_FORWARD);
  g_assert_true (GTK_IS_BUTTON (gtk_window_get_focus (GTK_WINDOW (window))));
  g_assert_true (move_focus_back (window, driver_find (restriction, GTK_TYPE_FRAME, NULL)));
  g_assert_false (move_focus_back (window, restriction));
  driver_close (window);
}

static void
test_wheel (void)
{
  SfWindow *window = driver_open ();
  GtkWidget *scale = driver_find (find_slider (window, "z"), GTK_TYPE_SCALE, NULL);
  GtkAdjustment *place = gtk_scrolled_window_get_vadjustment (
      GTK_SCROLLED_WINDOW (gtk_widget_get_ancestor (scale, GTK_TYPE_SCROLLED_WINDOW)));
  double before = get_value (window, "z"), x, y;

  gtk_widget_translate_coordinates (scale, GTK_WIDGET (window), 40, 10, &x, &y);
  driver_xdotool ("mousemove %.0f %.0f sleep 0.1 click --repeat 2 5 sleep 0.2", x, y);
  g_assert_cmpfloat (get_value (window, "z"), ==, before);
  wait_until (gtk_adjustment_get_value (place) > 0);
  driver_close (window);
}

/* No lifting can be proposed for an undamped oscillator. */
static void
test_model_without_gap (void)
{
  SfWindow *window = driver_open ();

  gtk_widget_activate_action (GTK_WIDGET (window), "win.new", "s", "ode");
  wait_for_check (window);
  driver_type (window, "model", "par k=2\nv' = k*w\nw' = -k*v\ninit v=1");
  wait_for_check (window);

  g_autofree char *before = g_strdup (driver_text (window));

  activate (window, "win.propose");
  wait_until (strstr (driver_toast (window), "no spectral gap"));
  driver_settle (window);
  g_assert_no_error (sf_session_get_error (sf_window_get_session (window)));
  g_assert_cmpfloat (get_value (window, "k"), ==, 2);
  g_assert_true (sf_figure_has_picture (driver_result (window, 0)->figure));
  activate (window, "win.undo");
  g_assert_cmpstr (driver_text (window), ==, before);
  driver_close (window);
}

int
main (int argc, char **argv)
{
  driver_init (&argc, &argv);

  /* It comes first: once a window has been destroyed with a popover open, no wheel arrives. */
  g_test_add_func ("/sliders/the-wheel-scrolls-past-them", test_wheel);
  g_test_add_func ("/sliders/range-and-scale-are-written-into-the-document", test_range);
  g_test_add_func ("/sliders/the-range-of-the-healing-time-is-the-sweep", test_healing_range);
  g_test_add_func ("/sliders/play-ends-starts-over-or-turns-round", test_playback);
  g_test_add_func ("/sliders/play-until-they-are-touched", test_play);
  g_test_add_func ("/sliders/are-grouped-and-described", test_groups);
  g_test_add_func ("/sliders/reset-returns-to-what-was-typed", test_reset);
  g_test_add_func ("/sliders/from-new-to-a-model-with-typos", test_own_model);
  g_test_add_func ("/sliders/every-editor-offers-fixes", test_other_editors);
  g_test_add_func ("/sliders/shift-tab-leaves-an-editor", test_shift_tab);
  g_test_add_func ("/sliders/a-model-without-a-gap-loses-the-old-lifting", test_model_without_gap);
  return g_test_run ();
}
