#include "app/editor/choice-row.h"

#include "app/widgets/accessibility.h"

static const SfSettingKey *
get_key (GtkWidget *list)
{
  return g_object_get_data (G_OBJECT (list), "setting");
}

static void
on_selected (GtkWidget *list, GParamSpec *property, SfSession *session)
{
  const SfSettingKey *key = get_key (list);
  g_auto (GStrv) words = g_strsplit (key->placeholder, "|", -1);
  guint index = gtk_drop_down_get_selected (GTK_DROP_DOWN (list));

  if (index < g_strv_length (words))
    sf_session_set_setting (session, key->name, words[index], NULL);
}

GtkWidget *
sf_choice_row_new (SfSession *session, const SfSettingKey *key, GtkSizeGroup *labels)
{
  g_auto (GStrv) titles = g_strsplit (_ (key->choices), "|", -1);
  GtkWidget *row = g_object_new (GTK_TYPE_BOX, "spacing", 8, "margin-bottom", 2, NULL);
  GtkWidget *label = g_object_new (GTK_TYPE_LABEL, "label", _ (key->symbol), "xalign", 0.0, NULL);
  GtkWidget *list = gtk_drop_down_new_from_strings ((const char *const *) titles);

  g_object_set (list, "name", key->name, "hexpand", TRUE, "tooltip-text", _ (key->help), NULL);
  g_object_set_data_full (G_OBJECT (list), "setting", g_memdup2 (key, sizeof *key), g_free);
  sf_accessibility_set_name (list, _ (key->symbol));
  g_signal_connect_object (list, "notify::selected", G_CALLBACK (on_selected), session, 0);
  gtk_size_group_add_widget (labels, label);
  gtk_box_append (GTK_BOX (row), label);
  gtk_box_append (GTK_BOX (row), list);
  return row;
}

void
sf_choice_row_select (GtkWidget *row, guint value)
{
  GtkWidget *list = gtk_widget_get_last_child (row);

  g_signal_handlers_block_matched (list, G_SIGNAL_MATCH_FUNC, 0, 0, NULL, on_selected, NULL);
  gtk_drop_down_set_selected (GTK_DROP_DOWN (list), value);
  g_signal_handlers_unblock_matched (list, G_SIGNAL_MATCH_FUNC, 0, 0, NULL, on_selected, NULL);
}
