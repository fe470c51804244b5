#include "app/export/export-texts.h"

#include "app/forms/texts-form.h"
#include "app/widgets/widgets.h"

#include <adwaita.h>

/* Under this key, the box has the texts that its rows were made for. */
#define TEXTS "sf-texts"

static char *
list_texts (SfPanel *const *panels, guint count)
{
  GString *texts = g_string_new (NULL);

  for (guint k = 0; k < count; k++) {
    SfFormTarget target = sf_panel_view_get_target (sf_panel_get_view (panels[k]));

    g_string_append_printf (texts, "%s\n", target.panel);
    for (guint i = 0; target.figure && i < target.figure->series->len; i++)
      if (sf_series_is_in_legend (target.figure->series->pdata[i]))
        g_string_append (texts, ((const SfSeries *) target.figure->series->pdata[i])->label);
  }
  return g_string_free (texts, FALSE);
}

static GtkWidget *
make_row (SfPanel *panel, const SfFormTarget *target, gboolean names_panel)
{
  AdwExpanderRow *row = g_object_new (
      ADW_TYPE_EXPANDER_ROW, "name", target->panel, "title", _ ("Title, Labels and Legend"),
      "subtitle", names_panel ? _ (sf_panel_get_study (panel)->title) : "", NULL);

  adw_expander_row_add_row (row, g_object_new (GTK_TYPE_LIST_BOX_ROW, "child",
                                               sf_texts_form_new (target), "activatable", FALSE,
                                               "focusable", FALSE, NULL));
  return GTK_WIDGET (row);
}

void
sf_export_texts_update (GtkBox *box, SfPanel *const *panels, guint count)
{
  g_autofree char *texts = list_texts (panels, count);

  if (g_strcmp0 (texts, g_object_get_data (G_OBJECT (box), TEXTS)) == 0)
    return;

  AdwPreferencesGroup *group = g_object_new (ADW_TYPE_PREFERENCES_GROUP, NULL);

  g_object_set_data_full (G_OBJECT (box), TEXTS, g_steal_pointer (&texts), g_free);
  sf_widget_unparent_children (GTK_WIDGET (box));
  gtk_box_append (box, GTK_WIDGET (group));
  for (guint k = 0; k < count; k++) {
    SfFormTarget target = sf_panel_view_get_target (sf_panel_get_view (panels[k]));

    if (target.figure)
      adw_preferences_group_add (group, make_row (panels[k], &target, count > 1));
  }
}
