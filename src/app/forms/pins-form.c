#include "app/forms/pins-form.h"

#include "app/widgets/accessibility.h"
#include "document/panel-settings.h"
#include "document/pins.h"

typedef struct {
  SfFormTarget target;
  guint first;
  guint last;
} Removal;

static void
on_remove (GtkWidget *button, const Removal *self)
{
  g_autofree char *text = g_strdup (sf_session_get_text (self->target.session));

  for (guint number = self->first; number <= self->last; number++)
    sf_pins_remove (&text, self->target.panel, number);
  gtk_popover_popdown (GTK_POPOVER (gtk_widget_get_ancestor (button, GTK_TYPE_POPOVER)));
  gtk_widget_grab_focus (GTK_WIDGET (self->target.canvas));
  sf_open_document_set_text (sf_session_get_open_document (self->target.session), text, NULL);
}

static GtkWidget *
connect_removal (GtkWidget *button, const SfFormTarget *target, guint first, guint last)
{
  Removal *removal = g_memdup2 (&(Removal){ *target, first, last }, sizeof (Removal));

  g_object_set_data_full (G_OBJECT (button), "sf-removal", removal, g_free);
  g_signal_connect (button, "clicked", G_CALLBACK (on_remove), removal);
  return button;
}

/* NULL if the pin is not drawn. */
static const char *
find_label (const SfFigure *figure, const char *name)
{
  for (guint k = 0; figure && k < figure->series->len; k++) {
    const SfSeries *series = figure->series->pdata[k];

    if (series->label && g_str_equal (series->name, name))
      return series->label;
  }
  return NULL;
}

static void
add_pin (GtkGrid *grid, const SfFormTarget *target, guint number)
{
  g_autofree char *name = g_strdup_printf ("pin%u", number);
  g_autofree char *key = g_strconcat (SF_LEGEND_PREFIX, name, NULL);
  g_autofree char *title = g_strdup_printf (_ ("Pin %u"), number);
  g_autofree char *action = g_strdup_printf (_ ("Remove Pin %u"), number);
  const char *label = find_label (target->figure, name);
  GtkBox *box = g_object_new (GTK_TYPE_BOX, "spacing", 6, NULL);
  GtkWidget *button = g_object_new (GTK_TYPE_BUTTON, "name", name, "icon-name",
                                    "user-trash-symbolic", "tooltip-text", action, NULL);

  sf_accessibility_set_name (button, action);
  gtk_box_append (box, label ? sf_form_new_text_entry (target, key, label, title)
                             : g_object_new (GTK_TYPE_LABEL, "label", _ ("Not drawn on these axes"),
                                             "hexpand", TRUE, "xalign", 0.0, "css-classes",
                                             (const char *[]){ "dim-label", NULL }, NULL));
  gtk_box_append (box, connect_removal (button, target, number, number));
  sf_form_add_row (grid, title, GTK_WIDGET (box));
}

GtkWidget *
sf_pins_form_new (const SfFormTarget *target)
{
  const GArray *pins = sf_session_get_document (target->session)->pins;
  GtkGrid *grid = sf_form_new_grid ();

  for (guint i = 0; i < pins->len; i++)
    if (g_str_equal (g_array_index (pins, SfPinnedText, i).panel, target->panel))
      add_pin (grid, target, g_array_index (pins, SfPinnedText, i).number);
  sf_form_add_row (
      grid, NULL,
      connect_removal (g_object_new (GTK_TYPE_BUTTON, "name", "remove-pins", "label",
                                     _ ("_Remove All Pins"), "use-underline", TRUE, NULL),
                       target, 1, SF_MOST_PINS));
  return GTK_WIDGET (grid);
}
