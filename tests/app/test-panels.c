/* The panels of the real window: what they show, and what clicks in them do. */
#include "app/plot/data-window.h"
#include "app/plot/views.h"
#include "driver.h"

static void
test_portrait_input (void)
{
  SfWindow *window = driver_open ();
  SfCanvas *canvas = sf_panel_get_canvas (driver_panel (window, 0));

  g_signal_emit_by_name (canvas, "point-chosen", 0.25, 0.125);
  g_assert_cmpfloat (test_point (driver_result (window, 0), "trajectories", 0).y, ==, 0.125);
  g_signal_emit_by_name (canvas, "handle-moved", 0.3, 0.7);
  assert_contains (driver_text (window), "coord z=0.3\n");
  sf_canvas_set_zoom (canvas, (SfZoom){ .x = { 1, 2 }, .y = { -1, 0 } });
  g_assert_cmpfloat (test_point (driver_result (window, 0), "field", 0).x, >, 1);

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
  driver_show_study (window, "branch", 0);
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
  driver_show_study (window, "space", 0);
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

/* Shows each study that suits the window's model and is not in `shown` yet, and adds it there. */
static void
show_new_studies (SfWindow *window, GHashTable *shown)
{
  GtkStack *views = driver_find (window, GTK_TYPE_STACK, "views");
  const SfDocument *document = sf_session_get_document (sf_window_get_session (window));

  for (const SfStudy *const *study = sf_studies; *study; study++) {
    if (!(*study)->view || g_hash_table_contains (shown, *study))
      continue;
    if (!sf_study_suits (*study, document, NULL)) {
      g_assert_false (sf_views_show (views, *study, 0));
      continue;
    }
    g_test_message ("%s is shown", (*study)->name);
    driver_show_study (window, (*study)->name, 0);

    const SfResult *result = driver_result (window, 0);
    const SfPicture *picture =
        sf_canvas_get_picture (sf_panel_get_canvas (driver_panel (window, 0)));

    g_assert_true (sf_panel_get_study (driver_panel (window, 0)) == *study);
    g_assert_no_error (result->error);
    g_assert_nonnull (result->figure);
    g_assert_nonnull (picture->texture);
    g_hash_table_add (shown, (gpointer) *study);
  }
}

static void
test_every_view (void)
{
  /* Between them, they suit every study. */
  static const char *const models[] = {
    "michaelis-menten-rotated", "hopf",          "reaction-diffusion", "double-well-gauss",
    "ornstein-uhlenbeck",       "slow-fast-sde", "heat-bath"
  };
  g_autoptr (GHashTable) shown = g_hash_table_new (NULL, NULL);
  SfWindow *window = driver_open ();
  SfSession *session = sf_window_get_session (window);

  for (gsize i = 0; i < G_N_ELEMENTS (models); i++) {
    driver_choose_model (window, models[i]);
    wait_until (sf_session_is_checked (session));

    /* Many particles take minutes with a sanitizer. */
    if (sf_session_get_document (session)->model->is_random) {
      sf_session_set_setting (session, "particles", "4000", NULL);
      wait_until (sf_session_is_checked (session));
    }
    g_assert_no_error (sf_session_get_error (session));
    show_new_studies (window, shown);
  }
  for (const SfStudy *const *study = sf_studies; *study; study++)
    if ((*study)->view && !g_hash_table_contains (shown, *study))
      g_error ("No model here suits the study %s. Add one that does.", (*study)->name);
  driver_close (window);
}

int
main (int argc, char **argv)
{
  driver_init (&argc, &argv);
  g_test_add_func ("/panels/portrait-takes-clicks-drags-and-choices", test_portrait_input);
  g_test_add_func ("/panels/a-click-on-a-branch-shows-the-state", test_branch_point);
  g_test_add_func ("/panels/space-turns-and-does-without-opengl", test_space);
  g_test_add_func ("/panels/data-can-be-read-as-a-table", test_data_table);
  g_test_add_func ("/panels/every-view-shows-a-figure", test_every_view);
  return g_test_run ();
}
