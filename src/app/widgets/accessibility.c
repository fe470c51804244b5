#include "app/widgets/accessibility.h"

#define DESCRIPTION "sf-description"
#define IS_FIXED "sf-name-is-fixed"

void
sf_accessibility_set_name (gpointer widget, const char *name)
{
  gtk_accessible_update_property (widget, GTK_ACCESSIBLE_PROPERTY_LABEL, name, -1);
}

void
sf_accessibility_set_description (gpointer widget, const char *description)
{
  const char *wanted = description && *description ? description : NULL;

  if (g_strcmp0 (wanted, g_object_get_data (widget, DESCRIPTION)) == 0)
    return;
  g_object_set_data_full (widget, DESCRIPTION, g_strdup (wanted), g_free);
  if (wanted)
    gtk_accessible_update_property (widget, GTK_ACCESSIBLE_PROPERTY_DESCRIPTION, wanted, -1);
  else
    gtk_accessible_reset_property (widget, GTK_ACCESSIBLE_PROPERTY_DESCRIPTION);
}

/* GTK 4.8 names a button with a mnemonic twice over, “_Export… Export…”, and has one with an icon
 * labelled by “GtkImage”. */
static void
fix_button_name (GtkButton *button)
{
  if (gtk_button_get_icon_name (button))
    gtk_accessible_reset_relation (GTK_ACCESSIBLE (button), GTK_ACCESSIBLE_RELATION_LABELLED_BY);
  if (gtk_button_get_use_underline (button) && gtk_button_get_label (button) &&
      strchr (gtk_button_get_label (button), '_'))
    gtk_accessible_reset_property (GTK_ACCESSIBLE (button), GTK_ACCESSIBLE_PROPERTY_LABEL);
}

/* The focus goes to a button inside the list, which has neither its name nor its choice. */
static void
fix_drop_down_name (GtkDropDown *list)
{
  GtkWidget *button = gtk_widget_get_first_child (GTK_WIDGET (list));
  GObject *item = gtk_drop_down_get_selected_item (list);
  GtkExpression *expression = gtk_drop_down_get_expression (list);
  g_auto (GValue) choice = G_VALUE_INIT;

  gtk_accessible_update_relation (GTK_ACCESSIBLE (button), GTK_ACCESSIBLE_RELATION_LABELLED_BY,
                                  list, NULL, -1);
  if (GTK_IS_STRING_OBJECT (item))
    sf_accessibility_set_description (button,
                                      gtk_string_object_get_string (GTK_STRING_OBJECT (item)));
  else if (item && expression && gtk_expression_evaluate (expression, item, &choice))
    sf_accessibility_set_description (button, g_value_get_string (&choice));
}

static gboolean
on_map (GSignalInvocationHint *hint, guint n_values, const GValue *values, gpointer data)
{
  GObject *widget = g_value_get_object (values);

  if (!(GTK_IS_BUTTON (widget) || GTK_IS_DROP_DOWN (widget)) ||
      g_object_get_data (widget, IS_FIXED))
    return TRUE;
  g_object_set_data (widget, IS_FIXED, widget);
  if (GTK_IS_BUTTON (widget)) {
    g_signal_connect (widget, "notify::label", G_CALLBACK (fix_button_name), NULL);
    g_signal_connect (widget, "notify::icon-name", G_CALLBACK (fix_button_name), NULL);
    fix_button_name (GTK_BUTTON (widget));
  } else {
    g_signal_connect (widget, "notify::selected-item", G_CALLBACK (fix_drop_down_name), NULL);
    fix_drop_down_name (GTK_DROP_DOWN (widget));
  }
  return TRUE;
}

static GObjectGetPropertyFunc get_tag_property;

/* GTK 4.8 crashes when a screen reader asks about coloured text: if a tag says that it sets a
 * colour, GTK reads a property that can only be written. So no tag says so. Drawing does not ask.
 */
static void
get_property_hiding_colours (GObject *tag, guint id, GValue *value, GParamSpec *property)
{
  if (g_str_equal (property->name, "foreground-set") ||
      g_str_equal (property->name, "background-set"))
    g_value_set_boolean (value, FALSE);
  else
    get_tag_property (tag, id, value, property);
}

void
sf_accessibility_init (void)
{
  GObjectClass *tags = g_type_class_ref (GTK_TYPE_TEXT_TAG);
  g_autoptr (GTypeClass) widgets = g_type_class_ref (GTK_TYPE_WIDGET);

  get_tag_property = tags->get_property;
  tags->get_property = get_property_hiding_colours;
  g_signal_add_emission_hook (g_signal_lookup ("map", G_TYPE_FROM_CLASS (widgets)), 0, on_map, NULL,
                              NULL);
}
