#include "app/plot/layers-popover.h"

#include "app/widgets/dialogs.h"
#include "document/edit.h"
#include "document/panel-settings.h"
#include "figure/scene.h"
#include "studies/panel-figure.h"
#include "studies/panels.h"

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

static const char *const axis_keys[][2] = { { "xaxis", "xrange" },
                                            { "yaxis", "yrange" },
                                            { "zaxis", "zrange" } };

/* A view and the texts of an axis belong to what was along it. */
static void
forget_axes (const SfFormTarget *target, gboolean keeps_starts, gconstpointer source)
{
  const SfFigure *figure = sf_canvas_get_figure (target->canvas);
  g_autofree char *text = g_strdup (sf_session_get_text (target->session));

  if (!figure || !figure->scene)
    sf_panels_write_zoom (&text, sf_session_get_document (target->session), target->panel,
                          (SfZoom){ 0 });
  for (gsize k = 0; k < G_N_ELEMENTS (sf_label_keys); k++)
    sf_panel_settings_write (&text, target->panel, sf_label_keys[k], NULL);

  g_autofree char *without_starts = sf_edit_remove_entry (text, SF_SECTION_STUDY, "starts");

  sf_open_document_set_text (sf_session_get_open_document (target->session),
                             keeps_starts ? text : without_starts, source);
}

typedef struct {
  SfFormTarget target;
  guint count;
  GtkDropDown *lists[3];
  guint chosen[3];
} Axes;

static void
on_axis_chosen (GtkDropDown *list, GParamSpec *pspec, Axes *axes)
{
  guint own = 0, now = gtk_drop_down_get_selected (list);

  while (own + 1 < axes->count && axes->lists[own] != list)
    own++;

  guint before = axes->chosen[own];

  /* Choosing another axis's variable swaps the two. */
  axes->chosen[own] = now;
  for (guint k = 0; k < axes->count; k++)
    if (k != own && axes->chosen[k] == now)
      gtk_drop_down_set_selected (axes->lists[k], before);
  for (guint k = 0; k < axes->count; k++)
    sf_session_set_setting (axes->target.session, axis_keys[k][0], get_choice (axes->lists[k]),
                            axes);
  sf_session_set_setting (axes->target.session, axis_keys[own][1], "auto", axes);
  forget_axes (&axes->target, FALSE, axes);
}

static void
add_row (GtkGrid *grid, int row, const char *title, GtkWidget *control)
{
  gtk_grid_attach (grid,
                   g_object_new (GTK_TYPE_LABEL, "label", title, "use-underline", TRUE,
                                 "mnemonic-widget", control, "xalign", 0.0, NULL),
                   0, row, 1, 1);
  gtk_grid_attach (grid, control, 1, row, 1, 1);
  gtk_widget_set_hexpand (control, TRUE);
}

static GtkGrid *
add_grid (GtkBox *box)
{
  GtkGrid *grid =
      g_object_new (GTK_TYPE_GRID, "row-spacing", 6, "column-spacing", 12, "margin-top", 6, NULL);

  gtk_box_append (box, GTK_WIDGET (grid));
  return grid;
}

static void
add_axes (GtkGrid *grid, const SfFormTarget *target, const SfAxis *shown, guint count)
{
  g_assert (count <= G_N_ELEMENTS (axis_keys));

  const SfQuantities *states = &sf_session_get_document (target->session)->model->states;
  const char *titles[] = { _ ("_Across"), count == 3 ? _ ("_Deep") : _ ("_Up"), _ ("_Up") };
  Axes *axes = g_memdup2 (&(Axes){ .target = *target, .count = count }, sizeof (Axes));

  g_object_set_data_full (G_OBJECT (grid), "axes", axes, g_free);
  for (guint k = 0; k < count; k++) {
    GtkWidget *list = gtk_drop_down_new_from_strings ((const char *const *) states->names);

    axes->lists[k] = GTK_DROP_DOWN (list);
    axes->chosen[k] = (guint) MAX (sf_quantities_find (states, shown[k].variable), 0);
    g_object_set (list, "name", axis_keys[k][0], "selected", axes->chosen[k], NULL);
    g_signal_connect (list, "notify::selected", G_CALLBACK (on_axis_chosen), axes);
    add_row (grid, (int) k, titles[k], list);
  }
}

static void
on_parameter_chosen (GtkDropDown *choice, GParamSpec *pspec, const SfFormTarget *target)
{
  sf_session_set_setting (target->session, "parameter", get_choice (choice), choice);
  sf_session_set_setting (target->session, "range", "auto", choice);
  forget_axes (target, TRUE, choice);
}

static void
clear_entry (GtkEditable *entry)
{
  gtk_editable_set_text (entry, "");
}

static void
on_range_typed (GtkWidget *entry, SfSession *session)
{
  const char *typed = gtk_editable_get_text (GTK_EDITABLE (entry)),
             *range = *typed ? typed : "auto";
  SfSettings trial = sf_settings_default ();
  g_autoptr (GError) error = NULL;

  if (sf_settings_set (&trial, "range", range, &error))
    sf_session_set_setting (session, "range", range, NULL);
  else
    sf_show_toast (entry, error->message);
}

static void
add_parameters (GtkGrid *grid, const SfFormTarget *target)
{
  SfSession *session = target->session;
  const SfFigure *figure = target->figure;
  const SfDocument *document = sf_session_get_document (session);
  const SfQuantities *parameters = &document->model->parameters;
  const char *varied = figure ? figure->parameter : document->settings.parameter;
  SfRange shown = figure ? figure->x.range : document->settings.range;
  GtkWidget *choice = gtk_drop_down_new_from_strings ((const char *const *) parameters->names);
  g_autofree char *range = sf_range_is_set (shown) ? sf_range_format (shown) : g_strdup ("");
  GtkWidget *entry = g_object_new (GTK_TYPE_ENTRY, "name", "range", "text", range, "width-chars",
                                   14, "placeholder-text", _ ("Auto"), "tooltip-text",
                                   _ ("From and to, such as 0:2. Enter applies it."), NULL);

  g_object_set (choice, "name", "parameter", "selected",
                MAX (sf_quantities_find (parameters, varied), 0), NULL);
  g_object_set_data_full (G_OBJECT (choice), "sf-target", g_memdup2 (target, sizeof *target),
                          g_free);
  g_signal_connect (choice, "notify::selected", G_CALLBACK (on_parameter_chosen),
                    g_object_get_data (G_OBJECT (choice), "sf-target"));
  g_signal_connect_swapped (choice, "notify::selected", G_CALLBACK (clear_entry), entry);
  g_signal_connect_object (entry, "activate", G_CALLBACK (on_range_typed), session, 0);
  add_row (grid, 0, _ ("_Parameter to Vary"), choice);
  add_row (grid, 1, _ ("_Range"), entry);
}

GtkWidget *
sf_layers_popover_new (const SfFormTarget *target)
{
  SfSession *session = target->session;
  const SfFigure *figure = target->figure;
  const SfDocument *document = sf_session_get_document (session);
  GtkBox *box =
      g_object_new (GTK_TYPE_BOX, "orientation", GTK_ORIENTATION_VERTICAL, "spacing", 2, NULL);

  if (document && !figure && document->model->parameters.n > 0)
    add_parameters (add_grid (box), target);
  if (!document || !figure)
    return g_object_new (GTK_TYPE_POPOVER, "child", box, NULL);

  for (guint i = 0; i < figure->layers->len; i++) {
    const SfLayer *layer = &g_array_index (figure->layers, SfLayer, i);
    GtkWidget *button =
        g_object_new (GTK_TYPE_CHECK_BUTTON, "label", layer->label, "name", layer->name, "active",
                      !sf_list_contains (document->settings.hide, layer->name), NULL);

    g_signal_connect_object (button, "toggled", G_CALLBACK (on_layer_toggled), session, 0);
    gtk_box_append (box, button);
  }
  if (figure->x.variable)
    add_axes (add_grid (box), target, (SfAxis[]){ figure->x, figure->y }, 2);
  if (figure->scene)
    add_axes (add_grid (box), target, figure->scene->axes, figure->scene->n_axes);
  if (figure->parameter)
    add_parameters (add_grid (box), target);
  return g_object_new (GTK_TYPE_POPOVER, "child", box, NULL);
}
