#include "app/window/help.h"

#include "app/widgets/accessibility.h"
#include "app/widgets/markdown.h"
#include "app/widgets/widgets.h"
#include "base/base.h"
#include "document/catalogue.h"

#define HELP "sf-help"

typedef struct {
  GtkWindow *window;
  GtkWidget *back;
  GPtrArray *history; /* the pages so far; the last is shown */
} Help;

static void
help_free (gpointer data)
{
  g_ptr_array_unref (((Help *) data)->history);
  g_free (data);
}

static gboolean
on_link (GtkWidget *label, const char *uri)
{
  g_autofree char *page = g_strndup (uri, strcspn (uri, "."));

  sf_help_show (gtk_window_get_transient_for (GTK_WINDOW (gtk_widget_get_root (label))), page);
  return TRUE;
}

static void
show_last (Help *self)
{
  g_autofree char *path =
      g_strdup_printf ("docs/%s.md", (char *) self->history->pdata[self->history->len - 1]);
  g_autofree char *text = sf_resource_text (path);
  GtkWidget *page = g_object_new (GTK_TYPE_VIEWPORT, "child",
                                  sf_markdown_new_page (text ? text : "", G_CALLBACK (on_link)),
                                  "scroll-to-focus", TRUE, NULL);
  GtkWidget *scroller = g_object_new (GTK_TYPE_SCROLLED_WINDOW, "child", page, "hscrollbar-policy",
                                      GTK_POLICY_NEVER, "vexpand", TRUE, NULL);

  gtk_window_set_child (self->window, scroller);
  gtk_window_set_focus (self->window, scroller);
  gtk_widget_set_sensitive (self->back, self->history->len > 1);
}

static void
go_back (Help *self)
{
  g_ptr_array_set_size (self->history, (int) MAX (self->history->len, 2) - 1);
  show_last (self);
}

static void
show_contents (GtkWindow *parent)
{
  sf_help_show (parent, "index");
}

static Help *
create (GtkWindow *parent)
{
  GtkWidget *bar = gtk_header_bar_new (),
            *contents = gtk_button_new_with_mnemonic (_ ("_Contents"));
  Help *self = g_new (Help, 1);

  self->window =
      g_object_new (GTK_TYPE_WINDOW, "title", _ ("Manual"), "titlebar", bar, "transient-for",
                    parent, "destroy-with-parent", TRUE, "hide-on-close", TRUE, "default-width",
                    820, "default-height", 700, NULL);
  self->back = g_object_new (GTK_TYPE_BUTTON, "icon-name", "go-previous-symbolic", "tooltip-text",
                             _ ("Previous Page"), NULL);
  self->history = g_ptr_array_new_with_free_func (g_free);
  sf_accessibility_set_name (self->back, _ ("Previous Page"));
  gtk_header_bar_pack_start (GTK_HEADER_BAR (bar), self->back);
  gtk_header_bar_pack_start (GTK_HEADER_BAR (bar), contents);
  sf_window_close_on_escape (self->window);

  GtkEventController *keys = sf_widget_add_key (self->back, GDK_KEY_Left, GDK_ALT_MASK,
                                                gtk_signal_action_new ("activate"));

  gtk_shortcut_controller_set_scope (GTK_SHORTCUT_CONTROLLER (keys), GTK_SHORTCUT_SCOPE_GLOBAL);
  gtk_event_controller_set_propagation_phase (keys, GTK_PHASE_CAPTURE);

  g_signal_connect_swapped (self->back, "clicked", G_CALLBACK (go_back), self);
  g_signal_connect_swapped (contents, "clicked", G_CALLBACK (show_contents), parent);
  g_object_set_data_full (G_OBJECT (parent), HELP, self, help_free);
  return self;
}

void
sf_help_show (GtkWindow *parent, const char *page)
{
  Help *self = g_object_get_data (G_OBJECT (parent), HELP);

  if (!self)
    self = create (parent);
  if (self->history->len == 0 || !g_str_equal (self->history->pdata[self->history->len - 1], page))
    g_ptr_array_add (self->history, g_strdup (page));
  show_last (self);
  gtk_window_present (self->window);
}
