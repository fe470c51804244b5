#include "app/forms/form.h"

#include "app/widgets/accessibility.h"
#include "base/markup-source.h"
#include "document/panel-settings.h"

#define ROWS "sf-rows"

/* In pixels: it fits below a panel's bar in the smallest window. */
#define TALLEST_POPOVER 520

typedef struct {
  SfFormTarget target;
  char *key;
  char *own;
  GtkEditable *entry;
  GtkWidget *reset;
} TextEntry;

void
sf_form_write (const SfFormTarget *target, const char *key, const char *value, gconstpointer source)
{
  g_autofree char *text = g_strdup (sf_session_get_text (target->session));

  sf_panel_settings_write (&text, target->panel, key, value);
  sf_open_document_set_text (sf_session_get_open_document (target->session), text, source);
}

static void
text_entry_free (gpointer data)
{
  TextEntry *self = data;

  g_free (self->key);
  g_free (self->own);
  g_free (self);
}

static void
on_text_changed (TextEntry *self)
{
  const char *text = gtk_editable_get_text (self->entry);
  gboolean is_own = g_str_equal (text, self->own);

  gtk_widget_set_sensitive (self->reset, !is_own);
  sf_form_write (&self->target, self->key, is_own ? NULL : text, self);
}

static void
reset_text (TextEntry *self)
{
  gtk_widget_grab_focus (GTK_WIDGET (self->entry));
  gtk_editable_set_text (self->entry, self->own);
}

static void
close_popover (GtkWidget *entry)
{
  GtkWidget *popover = gtk_widget_get_ancestor (entry, GTK_TYPE_POPOVER);

  if (popover)
    gtk_popover_popdown (GTK_POPOVER (popover));
}

GtkWidget *
sf_form_new_text_entry (const SfFormTarget *target, const char *key, const char *own,
                        const char *name)
{
  const char *given =
      sf_panel_settings_get (sf_session_get_document (target->session), target->panel, key);
  GtkBox *box =
      g_object_new (GTK_TYPE_BOX, "css-classes", (const char *[]){ "linked", NULL }, NULL);
  g_autofree char *reset_name = g_strdup_printf (_ ("Reset: %s"), name);
  TextEntry *self = g_new (TextEntry, 1);

  *self = (TextEntry){ .target = *target, .key = g_strdup (key), .own = sf_text_from_markup (own) };
  self->entry = g_object_new (GTK_TYPE_ENTRY, "name", key, "text", given ? given : self->own,
                              "hexpand", TRUE, "width-chars", 12, "max-width-chars", 30,
                              "placeholder-text", _ ("None"), "tooltip-text",
                              _ ("Text between dollar signs is set as mathematics, such as "
                                 "$t_skip$. An empty text is left out."),
                              NULL);
  self->reset = g_object_new (GTK_TYPE_BUTTON, "icon-name", "edit-undo-symbolic", "tooltip-text",
                              _ ("Use the Automatic Text"), "sensitive", given != NULL, NULL);
  sf_accessibility_set_name (self->entry, name);
  sf_accessibility_set_name (self->reset, reset_name);
  g_object_set_data_full (G_OBJECT (box), "sf-text-entry", self, text_entry_free);
  g_signal_connect_swapped (self->entry, "changed", G_CALLBACK (on_text_changed), self);
  g_signal_connect (self->entry, "activate", G_CALLBACK (close_popover), NULL);
  g_signal_connect_swapped (self->reset, "clicked", G_CALLBACK (reset_text), self);
  gtk_box_append (box, GTK_WIDGET (self->entry));
  gtk_box_append (box, self->reset);
  return GTK_WIDGET (box);
}

GtkGrid *
sf_form_new_grid (void)
{
  return g_object_new (GTK_TYPE_GRID, "row-spacing", 6, "column-spacing", 12, "css-classes",
                       (const char *[]){ "form", NULL }, NULL);
}

static int
take_row (GtkGrid *grid)
{
  int row = GPOINTER_TO_INT (g_object_get_data (G_OBJECT (grid), ROWS));

  g_object_set_data (G_OBJECT (grid), ROWS, GINT_TO_POINTER (row + 1));
  return row;
}

void
sf_form_add_heading (GtkGrid *grid, const char *heading)
{
  sf_form_add_row (grid, NULL,
                   g_object_new (GTK_TYPE_LABEL, "label", heading, "xalign", 0.0, "css-classes",
                                 (const char *[]){ "heading", NULL }, NULL));
}

void
sf_form_add_row (GtkGrid *grid, const char *title, GtkWidget *control)
{
  int row = take_row (grid);

  if (title)
    gtk_grid_attach (grid, g_object_new (GTK_TYPE_LABEL, "label", title, "xalign", 0.0, NULL), 0,
                     row, 1, 1);
  gtk_grid_attach (grid, control, title ? 1 : 0, row, title ? 1 : 2, 1);
}

GtkWidget *
sf_form_new_popover (GtkWidget *form)
{
  GtkWidget *viewport =
      g_object_new (GTK_TYPE_VIEWPORT, "child", form, "scroll-to-focus", TRUE, NULL);
  GtkWidget *scroller =
      g_object_new (GTK_TYPE_SCROLLED_WINDOW, "child", viewport, "hscrollbar-policy",
                    GTK_POLICY_NEVER, "propagate-natural-width", TRUE, "propagate-natural-height",
                    TRUE, "max-content-height", TALLEST_POPOVER, "focusable", FALSE, NULL);

  return g_object_new (GTK_TYPE_POPOVER, "child", scroller, "has-arrow",
                       gdk_display_is_composited (gdk_display_get_default ()), NULL);
}
