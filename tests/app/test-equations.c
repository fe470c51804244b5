/* The typeset equations and the button that proposes a lifting, in the real window. */
#include "app/editor/editor.h"
#include "app/equations/equation-band.h"
#include "app/equations/equation-list.h"
#include "app/equations/equation-row.h"
#include "app/equations/math-layout.h"
#include "driver.h"

#define DECAYS "[model]\npar eps=0.1\n\nx' = -eps*x  # slow\ny' = x^2 - y\ninit x=1\n"
#define LIFTED DECAYS "[lifting]\ncoord z=1\nx = z\ny = 0\n[restriction]\nr = x\n"

static GtkWidget *
get_row (SfWindow *window, guint index)
{
  GtkWidget *row = driver_find (window, SF_TYPE_EQUATION_ROW, NULL);

  while (row && index-- > 0)
    row = gtk_widget_get_next_sibling (row);
  return row && SF_IS_EQUATION_ROW (row) ? row : NULL;
}

static gboolean
says (gpointer widget, GtkAccessibleProperty property, const char *text)
{
  g_autofree char *other =
      widget ? gtk_test_accessible_check_property (widget, property, text) : NULL;

  return widget && !other;
}

static gboolean
row_reads (SfWindow *window, guint index, const char *text)
{
  return says (get_row (window, index), GTK_ACCESSIBLE_PROPERTY_LABEL, text);
}

static void
set_text (SfWindow *window, const char *text)
{
  sf_open_document_set_text (sf_session_get_open_document (sf_window_get_session (window)), text,
                             NULL);
}

/* `first` is how its first equation reads. */
static void
show_text (SfWindow *window, const char *text, const char *first)
{
  set_text (window, text);
  wait_until (row_reads (window, 0, first));
  driver_settle (window);
}

static graphene_rect_t
get_bounds (SfWindow *window, gpointer widget)
{
  graphene_rect_t bounds;

  g_assert_true (gtk_widget_compute_bounds (widget, GTK_WIDGET (window), &bounds));
  return bounds;
}

static double
get_bottom (SfWindow *window, gpointer widget)
{
  graphene_rect_t bounds = get_bounds (window, widget);

  return bounds.origin.y + bounds.size.height;
}

static void
click (SfWindow *window, const char *button)
{
  g_signal_emit_by_name (driver_find (window, GTK_TYPE_BUTTON, button), "clicked");
  driver_settle (window);
}

static char *
read_clipboard (SfWindow *window)
{
  g_auto (GValue) value = G_VALUE_INIT;

  g_value_init (&value, G_TYPE_STRING);
  g_assert_true (gdk_content_provider_get_value (
      gdk_clipboard_get_content (gtk_widget_get_clipboard (GTK_WIDGET (window))), &value, NULL));
  return g_value_dup_string (&value);
}

static void
test_editing (void)
{
  SfWindow *window = driver_open ();
  GtkTextIter cursor;

  show_text (window, LIFTED, "x′ = −ε · x");
  g_assert_true (row_reads (window, 1, "y′ = x^2 − y"));
  g_assert_null (driver_find (window, SF_TYPE_EDITOR, "model"));

  g_signal_emit_by_name (get_row (window, 0), "clicked");
  wait_until (GTK_IS_TEXT_VIEW (gtk_window_get_focus (GTK_WINDOW (window))));

  GtkTextBuffer *buffer =
      gtk_text_view_get_buffer (GTK_TEXT_VIEW (gtk_window_get_focus (GTK_WINDOW (window))));
  GtkWidget *list = driver_find (window, SF_TYPE_EQUATION_LIST, NULL);

  gtk_text_buffer_get_iter_at_mark (buffer, &cursor, gtk_text_buffer_get_insert (buffer));
  g_assert_cmpint (gtk_text_iter_get_line (&cursor), ==, 2);

  /* While the line is unfinished, what stands there is marked as old, and cannot be copied. */
  gdk_clipboard_set_text (gtk_widget_get_clipboard (list), "before");
  gtk_text_buffer_insert_at_cursor (buffer, "/", -1);
  wait_until (gtk_widget_has_css_class (list, "outdated"));
  click (window, "copy");

  g_autofree char *kept = read_clipboard (window);

  g_assert_cmpstr (kept, ==, "before");
  gtk_text_buffer_insert_at_cursor (buffer, "2", -1);
  wait_until (row_reads (window, 0, "x′ = −(ε · x)/2"));
  g_assert_false (gtk_widget_has_css_class (list, "outdated"));
  assert_contains (driver_text (window), "x' = -eps*x/2  # slow\n");

  click (window, "copy");

  g_autofree char *all = read_clipboard (window);

  g_assert_cmpstr (all, ==,
                   "\\begin{align*}\n  \\dot{x} &= -\\frac{\\varepsilon\\,x}{2} \\\\\n  \\dot{y} "
                   "&= x^{2} - y\n\\end{align*}\n");
  gtk_widget_grab_focus (get_row (window, 1));
  gtk_widget_activate_action (get_row (window, 1), "equation.copy", NULL);

  g_autofree char *one = read_clipboard (window);

  g_assert_cmpstr (one, ==, "\\begin{align*}\n  \\dot{y} &= x^{2} - y\n\\end{align*}\n");

  /* A model is shown even where it has outgrown its lifting. */
  driver_type (window, "model", "u' = -u");
  wait_until (row_reads (window, 0, "u′ = −u"));
  g_assert_nonnull (sf_session_get_error (sf_window_get_session (window)));
  driver_close (window);
}

static void
count_call (int *calls)
{
  ++*calls;
}

static void
test_sliders (void)
{
  SfWindow *window = driver_open ();
  SfSession *session = sf_window_get_session (window);
  g_autoptr (SfSessionEquations) equations = sf_session_equations_new (session);
  int changes = 0;

  g_signal_connect_swapped (equations, "changed", G_CALLBACK (count_call), &changes);
  show_text (window, LIFTED, "x′ = −ε · x");
  wait_until (g_atomic_int_get (&changes) == 1);
  driver_enter (window, "eps", "0.2");
  driver_settle (window);
  driver_enter (window, "z", "0.5");
  driver_settle (window);
  g_assert_cmpint (changes, ==, 1);
  driver_close (window);
}

static void
test_room (void)
{
  SfWindow *window = driver_open ();
  g_autoptr (GString) text = g_string_new ("[model]\npar a=1\nx0' = -x0\n");

  driver_resize (window, 1024, 700);
  wait_until (row_reads (window, 0, "v′ = slow + fast"));
  driver_settle (window);
  g_assert_null (driver_find (window, GTK_TYPE_BUTTON, "more-equations"));
  g_assert_cmpfloat (get_bottom (window, driver_find (window, SF_TYPE_SLIDER, "z")), <, 700);

  for (int k = 1; k < 50; k++)
    g_string_append_printf (text, "x%d' = a*(x%d - x%d)/(1 + x0^2)\n", k, k - 1, k);
  show_text (window, text->str, "x′_0 = −x_0");
  g_assert_cmpfloat (get_bottom (window, driver_find (window, SF_TYPE_SLIDER, "a")), <, 700);

  /* Tab passes all equations at once. */
  gtk_widget_grab_focus (get_row (window, 0));
  gtk_widget_child_focus (GTK_WIDGET (window), GTK_DIR_DOWN);
  g_assert_true (gtk_widget_is_focus (get_row (window, 1)));
  gtk_widget_child_focus (GTK_WIDGET (window), GTK_DIR_TAB_FORWARD);
  g_assert_true (gtk_widget_is_focus (driver_find (window, GTK_TYPE_BUTTON, "more-equations")));

  click (window, "more-equations");
  g_assert_true (row_reads (window, 49, "x′_49 = (a · (x_48 − x_49))/(1 + x_0^2)"));
  g_assert_true (gtk_widget_get_mapped (get_row (window, 49)));
  driver_close (window);
}

static SfMathBox *
lay_out_first (const char *text, double em, double width)
{
  PangoContext *context = pango_font_map_create_context (pango_cairo_font_map_get_default ());
  SfSource source = { .parts[SF_SOURCE_MODEL] = { text, text + strlen (text), 1 }, .preset = "" };
  g_autoptr (GPtrArray) equations = sf_equations_new (&source, FALSE);
  g_autoptr (GPtrArray) boxes =
      sf_math_lay_out (context, em, width, (SfEquation **) equations->pdata, 1);

  g_object_unref (context);
  return g_ptr_array_steal_index (boxes, 0);
}

static void
test_breaking (void)
{
  static const char *const models[] = {
    "x' = a*x + b*x^2 + c*x^3 + d*x^4 + e*x^5 + f*x^6 + g*x^7 + h*x^8",
    "x' = rate*(a*x + b*x^2 + c*x^3 + d*x^4 + e*x^5 + f*x^6 + g*x^7)^2",
    "x' = sqrt(1/(a*x + b*x^2 + c*x^3 + d*x^4 + e*x^5 + f*x^6 + g*x^7))",
    "x' = if(x > threshold + margin)then(a*x + b*x^2 + c*x^3)else(0)",
  };

  for (gsize k = 0; k < G_N_ELEMENTS (models); k++) {
    g_autoptr (SfMathBox) wide = lay_out_first (models[k], 16, 2000);
    g_autoptr (SfMathBox) narrow = lay_out_first (models[k], 16, 260);

    g_assert_cmpfloat (wide->width, >, 260);
    g_assert_cmpfloat (narrow->width, <=, 260);
    g_assert_cmpfloat (sf_math_box_get_height (narrow), >, sf_math_box_get_height (wide) + 12);
  }
}

static double
measure_ink (const char *text, double scale)
{
  g_autoptr (SfMathBox) box = lay_out_first (text, 20, 400);
  GtkSnapshot *snapshot = gtk_snapshot_new ();
  cairo_surface_t *surface = cairo_image_surface_create (CAIRO_FORMAT_A8, 400, 200);
  cairo_t *cr = cairo_create (surface);
  double ink = 0;

  sf_math_box_draw (box, snapshot, 70, 50, scale, &(GdkRGBA){ 0, 0, 0, 1 });

  g_autoptr (GskRenderNode) node = gtk_snapshot_free_to_node (snapshot);

  gsk_render_node_draw (node, cr);
  cairo_surface_flush (surface);
  for (int k = 0; k < 200 * cairo_image_surface_get_stride (surface); k++)
    ink += cairo_image_surface_get_data (surface)[k] / 255.0;
  cairo_destroy (cr);
  cairo_surface_destroy (surface);
  return ink;
}

/* Without its dot, a differential equation would be an algebraic one. The dot is 3 pixels wide. */
static void
test_scaled_drawing (void)
{
  for (int scale = 1; scale <= 3; scale++)
    assert_close (measure_ink ("x' = 1", scale) - measure_ink ("x = 1", scale),
                  G_PI * pow (1.5 * scale, 2), 0.5 * scale * scale);
}

static gboolean
press (SfWindow *window, guint key, GdkModifierType modifiers)
{
  g_autoptr (GListModel) controllers = gtk_widget_observe_controllers (GTK_WIDGET (window));
  gboolean is_handled = FALSE;

  for (guint k = 0; k < g_list_model_get_n_items (controllers) && !is_handled; k++) {
    g_autoptr (GtkEventController) controller = g_list_model_get_item (controllers, k);

    if (GTK_IS_EVENT_CONTROLLER_KEY (controller) &&
        gtk_event_controller_get_propagation_phase (controller) == GTK_PHASE_CAPTURE)
      g_signal_emit_by_name (controller, "key-pressed", key, 0, modifiers, &is_handled);
  }
  driver_settle (window);
  return is_handled;
}

static void
test_presentation (void)
{
  SfWindow *window = driver_open ();

  driver_resize (window, 1280, 720);
  show_text (window, LIFTED, "x′ = −ε · x");
  driver_activate (window, "win.present");

  GtkWidget *band = driver_find (window, SF_TYPE_EQUATION_BAND, NULL);

  g_assert_true (
      says (band, GTK_ACCESSIBLE_PROPERTY_DESCRIPTION,
            "Model:\nx′ = −ε · x\ny′ = x^2 − y\nLifting:\nx = z\ny = 0\nRestriction:\nr = x\n"));
  g_assert_cmpint (gtk_widget_get_height (band), >, 60);
  g_assert_cmpint (gtk_widget_get_height (band), <, 720 / 4);
  g_assert_cmpfloat (get_bottom (window, band), <=,
                     get_bounds (window, driver_panel (window, 0)).origin.y);

  g_assert_false (press (window, GDK_KEY_e, GDK_CONTROL_MASK));
  g_assert_true (press (window, GDK_KEY_e, 0));
  g_assert_false (gtk_widget_get_mapped (band));
  click (window, "band-switch");
  g_assert_true (gtk_widget_get_mapped (band));
  g_assert_true (press (window, GDK_KEY_Escape, 0));
  g_assert_false (gtk_widget_get_mapped (band));
  g_assert_false (press (window, GDK_KEY_e, 0));
  driver_close (window);
}

static void
test_proposal (void)
{
  static const char *const texts[] = {
    LIFTED,
    DECAYS,
    DECAYS "[lifting]\ncoord z=1\nx = z +\n[restriction]\nr = x\n",
    DECAYS "[lifting]\ncoord z=1\nx = z\ny = 0\n[restriction]\nr = gone\n",
    DECAYS "[lifting]\ncoord old[1..2]=1\nu = old1\n[set]\nold2 = 3\neps = 0.05\n[sliders]\nold1 = "
           "0:9\n# mine\neps = 0:1\n",
  };
  SfWindow *window = driver_open ();
  SfSession *session = sf_window_get_session (window);

  for (gsize k = 0; k < G_N_ELEMENTS (texts); k++) {
    set_text (window, texts[k]);
    wait_until (sf_session_is_checked (session));

    GtkWidget *button = driver_find (window, GTK_TYPE_BUTTON, "propose");

    g_assert_cmpint (gtk_widget_has_css_class (button, "suggested-action"), ==, k > 0);
    g_signal_emit_by_name (button, "clicked");
    wait_until (!g_str_equal (driver_text (window), texts[k]) && sf_session_is_checked (session));
    g_assert_no_error (sf_session_get_error (session));
    g_assert_cmpuint (sf_session_get_document (session)->model->coords.n, ==, 1);
  }
  g_assert_null (strstr (driver_text (window), "old"));
  assert_contains (driver_text (window), "[set]\neps = 0.05\n");
  assert_contains (driver_text (window), "[sliders]\n# mine\neps = 0:1\n");
  driver_activate (window, "win.undo");
  g_assert_cmpstr (driver_text (window), ==, texts[G_N_ELEMENTS (texts) - 1]);
  driver_close (window);
}

int
main (int argc, char **argv)
{
  driver_init (&argc, &argv);
  g_test_add_func ("/equations/a-click-edits-and-a-button-copies", test_editing);
  g_test_add_func ("/equations/sliders-leave-them-alone", test_sliders);
  g_test_add_func ("/equations/they-leave-room-for-the-sliders", test_room);
  g_test_add_func ("/equations/long-ones-are-broken-to-fit", test_breaking);
  g_test_add_func ("/equations/strokes-are-drawn-at-any-scale", test_scaled_drawing);
  g_test_add_func ("/equations/a-presentation-shows-and-hides-them", test_presentation);
  g_test_add_func ("/equations/a-lifting-can-always-be-proposed", test_proposal);
  return g_test_run ();
}
