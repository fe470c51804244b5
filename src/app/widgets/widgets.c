#include "app/widgets/widgets.h"

#include "app/widgets/accessibility.h"
#include "base/typeset.h"

#define TOOLTIP "sf-tooltip"

void
sf_widget_unparent_children (GtkWidget *widget)
{
  for (GtkWidget *child; (child = gtk_widget_get_first_child (widget));)
    gtk_widget_unparent (child);
}

static gboolean
show_tooltip (GtkWidget *widget, int x, int y, gboolean by_keyboard, GtkTooltip *tooltip)
{
  const char *markup = g_object_get_data (G_OBJECT (widget), TOOLTIP);

  gtk_tooltip_set_markup (tooltip, markup);
  return markup && *markup;
}

void
sf_widget_update_tooltip (GtkWidget *widget, const char *markup)
{
  if (g_strcmp0 (markup, g_object_get_data (G_OBJECT (widget), TOOLTIP)) == 0)
    return;

  g_autofree char *text = markup ? sf_markup_to_text (markup) : NULL;

  if (!gtk_widget_get_has_tooltip (widget)) {
    gtk_widget_set_has_tooltip (widget, TRUE);
    g_signal_connect (widget, "query-tooltip", G_CALLBACK (show_tooltip), NULL);
  }
  g_object_set_data_full (G_OBJECT (widget), TOOLTIP, g_strdup (markup), g_free);
  sf_accessibility_set_description (widget, text);
  if (gtk_widget_get_state_flags (widget) & GTK_STATE_FLAG_PRELIGHT)
    gtk_widget_trigger_tooltip_query (widget);
}

void
sf_label_update (GtkLabel *label, const char *text)
{
  if (!g_str_equal (gtk_label_get_label (label), text))
    gtk_label_set_label (label, text);
}

void
sf_label_set_short_markup (GtkLabel *label, const char *markup)
{
  gtk_label_set_ellipsize (label,
                           strstr (markup, "<su") ? PANGO_ELLIPSIZE_NONE : PANGO_ELLIPSIZE_END);
  gtk_label_set_markup (label, markup);
}

static void
set_up_choice (GtkListItemFactory *factory, GtkListItem *item, GtkExpression *text)
{
  GtkWidget *label = g_object_new (GTK_TYPE_LABEL, "ellipsize", PANGO_ELLIPSIZE_END,
                                   "max-width-chars", 32, "xalign", 0.0, NULL);

  gtk_expression_bind (gtk_expression_ref (text), label, "label", item);
  gtk_list_item_set_child (item, label);
}

static void
release_expression (gpointer expression, GClosure *closure)
{
  gtk_expression_unref (expression);
}

void
sf_drop_down_ellipsize (GtkDropDown *list, GType type, const char *property)
{
  g_autoptr (GtkListItemFactory) factory = gtk_signal_list_item_factory_new ();

  g_signal_connect_data (
      factory, "setup", G_CALLBACK (set_up_choice),
      gtk_property_expression_new (
          type, gtk_property_expression_new (GTK_TYPE_LIST_ITEM, NULL, "item"), property),
      release_expression, 0);
  gtk_drop_down_set_list_factory (list, gtk_drop_down_get_factory (list));
  gtk_drop_down_set_factory (list, factory);
}

void
sf_widget_ignore_wheel (GtkWidget *widget)
{
  if (!GTK_IS_SCALE (widget) && !GTK_IS_SPIN_BUTTON (widget)) {
    for (GtkWidget *child = gtk_widget_get_first_child (widget); child;
         child = gtk_widget_get_next_sibling (child))
      sf_widget_ignore_wheel (child);
    return;
  }

  g_autoptr (GListModel) controllers = gtk_widget_observe_controllers (widget);

  for (guint k = 0; k < g_list_model_get_n_items (controllers); k++) {
    g_autoptr (GObject) controller = g_list_model_get_item (controllers, k);

    if (GTK_IS_EVENT_CONTROLLER_SCROLL (controller))
      gtk_event_controller_set_propagation_phase (GTK_EVENT_CONTROLLER (controller),
                                                  GTK_PHASE_NONE);
  }
}

GtkEventController *
sf_widget_add_key (GtkWidget *widget, guint key, GdkModifierType modifiers,
                   GtkShortcutAction *action)
{
  GtkEventController *keys = gtk_shortcut_controller_new ();

  gtk_shortcut_controller_add_shortcut (
      GTK_SHORTCUT_CONTROLLER (keys),
      gtk_shortcut_new (gtk_keyval_trigger_new (key, modifiers), action));
  gtk_widget_add_controller (widget, keys);
  return keys;
}

void
sf_window_close_on_escape (GtkWindow *window)
{
  sf_widget_add_key (GTK_WIDGET (window), GDK_KEY_Escape, 0, gtk_named_action_new ("window.close"));
}
