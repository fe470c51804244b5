#include "app/layers.h"

static void
on_layer_toggled (GtkCheckButton *button, SfSession *session)
{
  const char *name = gtk_widget_get_name (GTK_WIDGET (button));
  const SfDocument *document = sf_session_get_document (session);
  g_auto (GStrv) hidden = g_strsplit_set (document ? document->settings.hide : "", ", ", -1);
  g_autoptr (GString) list = g_string_new (gtk_check_button_get_active (button) ? "" : name);

  for (guint i = 0; hidden[i]; i++)
    if (*hidden[i] && g_ascii_strcasecmp (hidden[i], name) != 0)
      g_string_append_printf (list, list->len ? ", %s" : "%s", hidden[i]);
  sf_session_set_setting (session, "hide", list->str, NULL);
}

static const char *
get_choice (GtkDropDown *choice)
{
  return gtk_string_object_get_string (gtk_drop_down_get_selected_item (choice));
}

static void
on_axis_chosen (GtkDropDown *choice, GParamSpec *pspec, SfSession *session)
{
  GtkDropDown *other = g_object_get_data (G_OBJECT (choice), "other");
  guint before = GPOINTER_TO_UINT (g_object_get_data (G_OBJECT (choice), "before"));
  gboolean across = g_str_equal (gtk_widget_get_name (GTK_WIDGET (choice)), "xaxis");

  g_object_set_data (G_OBJECT (choice), "before",
                     GUINT_TO_POINTER (gtk_drop_down_get_selected (choice)));

  /* Choosing the other axis's variable swaps the two. */
  if (gtk_drop_down_get_selected (choice) == gtk_drop_down_get_selected (other))
    gtk_drop_down_set_selected (other, before);
  sf_session_set_setting (session, "xaxis", get_choice (across ? choice : other), session);
  sf_session_set_setting (session, "yaxis", get_choice (across ? other : choice), session);
  sf_session_set_setting (session, across ? "xrange" : "yrange", "auto", session);
}

static void
add_axes (GtkBox *box, SfSession *session, const SfFigure *figure)
{
  const SfQuantities *states = &sf_session_get_document (session)->model->states;
  GtkGrid *grid =
      g_object_new (GTK_TYPE_GRID, "row-spacing", 6, "column-spacing", 12, "margin-top", 6, NULL);
  GtkWidget *choices[2];

  for (int k = 0; k < 2; k++) {
    GtkWidget *label = gtk_label_new_with_mnemonic (k == 0 ? _ ("_Across") : _ ("_Up"));
    int index = sf_quantities_find (states, k == 0 ? figure->x.variable : figure->y.variable);

    choices[k] = gtk_drop_down_new_from_strings ((const char *const *) states->names);
    g_object_set (choices[k], "name", k == 0 ? "xaxis" : "yaxis", "selected", MAX (index, 0),
                  "hexpand", TRUE, NULL);
    g_object_set_data (G_OBJECT (choices[k]), "before", GINT_TO_POINTER (MAX (index, 0)));
    g_object_set (label, "xalign", 0.0, "mnemonic-widget", choices[k], NULL);
    gtk_grid_attach (grid, label, 0, k, 1, 1);
    gtk_grid_attach (grid, choices[k], 1, k, 1, 1);
  }
  for (int k = 0; k < 2; k++) {
    g_object_set_data (G_OBJECT (choices[k]), "other", choices[1 - k]);
    g_signal_connect_object (choices[k], "notify::selected", G_CALLBACK (on_axis_chosen), session,
                             0);
  }
  gtk_box_append (box, GTK_WIDGET (grid));
}

static void
on_parameter_chosen (GtkDropDown *choice, GParamSpec *pspec, SfSession *session)
{
  sf_session_set_setting (session, "parameter", get_choice (choice), session);
  sf_session_set_setting (session, "range", "auto", session);
}

static void
add_parameters (GtkBox *box, SfSession *session, const SfFigure *figure)
{
  const SfQuantities *parameters = &sf_session_get_document (session)->model->parameters;
  GtkWidget *choice = gtk_drop_down_new_from_strings ((const char *const *) parameters->names);

  g_object_set (choice, "name", "parameter", "selected",
                MAX (sf_quantities_find (parameters, figure->parameter), 0), NULL);
  g_signal_connect_object (choice, "notify::selected", G_CALLBACK (on_parameter_chosen), session,
                           0);
  gtk_box_append (box, g_object_new (GTK_TYPE_LABEL, "label", _ ("_Parameter to Vary"),
                                     "use-underline", TRUE, "mnemonic-widget", choice, "xalign",
                                     0.0, "margin-bottom", 4, NULL));
  gtk_box_append (box, choice);
}

GtkWidget *
sf_layers_new (SfSession *session, const SfFigure *figure)
{
  const SfDocument *document = sf_session_get_document (session);
  GtkBox *box =
      g_object_new (GTK_TYPE_BOX, "orientation", GTK_ORIENTATION_VERTICAL, "spacing", 2, NULL);

  for (guint i = 0; document && figure && i < figure->layers->len; i++) {
    const SfLayer *layer = &g_array_index (figure->layers, SfLayer, i);
    GtkWidget *button =
        g_object_new (GTK_TYPE_CHECK_BUTTON, "label", layer->label, "name", layer->name, "active",
                      !sf_list_contains (document->settings.hide, layer->name), NULL);

    g_signal_connect_object (button, "toggled", G_CALLBACK (on_layer_toggled), session, 0);
    gtk_box_append (box, button);
  }
  if (document && figure && figure->x.variable)
    add_axes (box, session, figure);
  if (document && figure && figure->parameter)
    add_parameters (box, session, figure);
  return g_object_new (GTK_TYPE_POPOVER, "child", box, NULL);
}
