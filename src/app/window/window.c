#include "app/window/window.h"

#include "app/document/drafts.h"
#include "app/editor/sidebar.h"
#include "app/export/export-dialog.h"
#include "app/lessons/lesson-bar.h"
#include "app/lessons/lesson-menu.h"
#include "app/plot/data-window.h"
#include "app/plot/healing-bar.h"
#include "app/plot/views.h"
#include "app/widgets/saved-state.h"
#include "app/widgets/widgets.h"
#include "app/window/help.h"
#include "app/window/presentation.h"
#include "document/catalogue.h"

struct _SfWindow {
  AdwApplicationWindow parent_instance;
  GtkDropDown *selector;
  GtkWidget *modified;
  AdwToastOverlay *toasts;
  AdwToast *toast; /* weak */
  GtkBox *controls_box;
  SfSidebar *sidebar;
  GtkWidget *switcher;
  GtkMenuButton *menu;
  GtkPaned *paned;
  GtkWidget *header, *welcome;
  SfLessonBar *lesson;
  GtkStack *views;
  SfHealingBar *healing_bar;
  GListStore *open_documents;
  SfSession *session;
};

G_DEFINE_FINAL_TYPE (SfWindow, sf_window, ADW_TYPE_APPLICATION_WINDOW)

static void
enable_action (SfWindow *self, const char *name, gboolean enabled)
{
  g_simple_action_set_enabled (
      G_SIMPLE_ACTION (g_action_map_lookup_action (G_ACTION_MAP (self), name)), enabled);
}

static void
on_edited (SfWindow *self)
{
  SfOpenDocument *open_document = sf_session_get_open_document (self->session);
  g_autofree char *title =
      g_strdup_printf ("%s%s – Slowflow", sf_open_document_is_modified (open_document) ? "• " : "",
                       sf_open_document_get_title (open_document));

  if (g_strcmp0 (title, gtk_window_get_title (GTK_WINDOW (self))) != 0)
    gtk_window_set_title (GTK_WINDOW (self), title);
  gtk_widget_set_visible (self->modified, sf_open_document_is_modified (open_document));
  enable_action (self, "undo", sf_open_document_can_undo (open_document));
  enable_action (self, "redo", sf_open_document_can_redo (open_document));
  enable_action (self, "revert", sf_open_document_is_modified (open_document));
}

static void
on_selected (SfWindow *self)
{
  SfOpenDocument *open_document = gtk_drop_down_get_selected_item (self->selector);

  if (open_document && self->session)
    sf_session_set_open_document (self->session, open_document);
}

/* GTK 4.8 leaves the focus in a submenu that has closed, and no shortcut works from there. */
static void
on_menu_closed (SfWindow *self)
{
  GtkWidget *focus = gtk_window_get_focus (GTK_WINDOW (self));

  if (!focus || gtk_widget_get_ancestor (focus, GTK_TYPE_POPOVER))
    gtk_widget_grab_focus (GTK_WIDGET (self->menu));
}

static void
undo (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  sf_open_document_undo (sf_session_get_open_document (SF_WINDOW (self)->session));
}

static void
redo (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  sf_open_document_redo (sf_session_get_open_document (SF_WINDOW (self)->session));
}

static void
revert (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  SfOpenDocument *open_document = sf_session_get_open_document (SF_WINDOW (self)->session);

  sf_open_document_set_text (open_document, sf_open_document_get_saved_text (open_document), NULL);
}

static void
reset (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  sf_session_reset_values (SF_WINDOW (self)->session);
}

static void
play (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  SfHealingBar *bar = SF_WINDOW (self)->healing_bar;

  if (parameter)
    sf_healing_bar_set_playing (bar, g_variant_get_boolean (parameter));
  else
    sf_healing_bar_toggle_play (bar);
}

static void
tell (GSimpleAction *action, GVariant *message, gpointer self)
{
  sf_window_show_toast (self, g_variant_get_string (message, NULL));
}

static void
hide_welcome (SfWindow *self)
{
  gtk_widget_set_visible (self->welcome, FALSE);
}

static void
start_lesson (SfWindow *self)
{
  gtk_widget_activate_action (GTK_WIDGET (self), "win.lesson", "i", 0);
}

static void
show_table (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  g_autoptr (GPtrArray) panels = sf_views_get_panels (SF_WINDOW (self)->views);

  if (panels->len > 0)
    gtk_window_present (sf_data_window_new (self, panels));
}

static void
help (GSimpleAction *action, GVariant *page, gpointer self)
{
  sf_help_show (self, g_variant_get_string (page, NULL));
}

static void export(GSimpleAction *action, GVariant *parameter, gpointer data)
{
  SfWindow *self = data;
  g_autoptr (GPtrArray) panels = sf_views_get_panels (self->views);

  if (panels->len > 0)
    gtk_window_present (sf_export_dialog_new (GTK_WINDOW (self), panels));
}

SfWindow *
sf_window_new (GtkApplication *application)
{
  return g_object_new (SF_TYPE_WINDOW, "application", application, NULL);
}

SfSession *
sf_window_get_session (SfWindow *self)
{
  return self->session;
}

GListModel *
sf_window_get_open_documents (SfWindow *self)
{
  return G_LIST_MODEL (self->open_documents);
}

SfOpenDocument *
sf_window_find_open_document (SfWindow *self,
                              gboolean (*matches) (SfOpenDocument *open_document, gpointer data),
                              gpointer data)
{
  for (guint i = 0;
       self->open_documents && i < g_list_model_get_n_items (G_LIST_MODEL (self->open_documents));
       i++) {
    g_autoptr (SfOpenDocument) open_document =
        g_list_model_get_item (G_LIST_MODEL (self->open_documents), i);

    if (matches (open_document, data))
      return open_document;
  }
  return NULL;
}

void
sf_window_show_open_document (SfWindow *self, SfOpenDocument *open_document)
{
  guint position;

  /* The user's own stand before the built-in ones, the newest first. */
  if (!g_list_store_find (self->open_documents, open_document, &position))
    g_list_store_insert (self->open_documents, position = 0, open_document);
  gtk_drop_down_set_selected (self->selector, position);
}

void
sf_window_drop_open_document (SfWindow *self, SfOpenDocument *open_document)
{
  guint position;

  if (open_document != sf_session_get_open_document (self->session) &&
      g_list_store_find (self->open_documents, open_document, &position)) {
    sf_drafts_forget (self, open_document);
    g_list_store_remove (self->open_documents, position);
  }
}

void
sf_window_edit_model (SfWindow *self)
{
  sf_sidebar_edit_model (self->sidebar);
}

void
sf_window_start_lesson (SfWindow *self, SfLesson *lesson)
{
  sf_lesson_bar_start (self->lesson, lesson, 0, 0);
}

void
sf_window_offer_lesson (SfWindow *self)
{
  gtk_widget_set_visible (self->welcome, TRUE);
}

void
sf_window_show_toast (SfWindow *self, const char *message)
{
  g_autofree char *markup = message ? g_markup_escape_text (message, -1) : NULL;

  if (self->toast)
    adw_toast_dismiss (self->toast);
  g_clear_weak_pointer (&self->toast);
  if (!markup)
    return;
  g_set_weak_pointer (&self->toast, adw_toast_new (markup));
  adw_toast_overlay_add_toast (self->toasts, self->toast);
}

static void
sf_window_dispose (GObject *object)
{
  SfWindow *self = SF_WINDOW (object);

  if (self->session)
    g_signal_handlers_disconnect_by_data (self->session, self);
  g_clear_object (&self->session);
  g_clear_object (&self->open_documents);
  g_clear_weak_pointer (&self->toast);
  G_OBJECT_CLASS (sf_window_parent_class)->dispose (object);
}

static void
sf_window_class_init (SfWindowClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = sf_window_dispose;
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_F1, 0, "win.help", "s", "index");
  g_type_ensure (SF_TYPE_HEALING_BAR);
  g_type_ensure (SF_TYPE_LESSON_BAR);
  g_type_ensure (SF_TYPE_OPEN_DOCUMENT);
  g_type_ensure (SF_TYPE_SIDEBAR);
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("window"));
  gtk_widget_class_bind_template_child (widget_class, SfWindow, selector);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, modified);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, menu);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, paned);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, header);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, lesson);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, toasts);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, controls_box);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, sidebar);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, switcher);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, views);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, healing_bar);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, welcome);
  gtk_widget_class_bind_template_callback (widget_class, on_selected);
  gtk_widget_class_bind_template_callback (widget_class, hide_welcome);
  gtk_widget_class_bind_template_callback (widget_class, start_lesson);
}

static void
sf_window_init (SfWindow *self)
{
  static const GActionEntry actions[] = {
    { .name = "undo", .activate = undo },
    { .name = "redo", .activate = redo },
    { .name = "revert", .activate = revert },
    { .name = "reset", .activate = reset },
    { .name = "play", .activate = play },
    { .name = "set-playing", .activate = play, .parameter_type = "b" },
    { .name = "export", .activate = export },
    { .name = "table", .activate = show_table },
    { .name = "help", .activate = help, .parameter_type = "s" },
    { .name = "tell", .activate = tell, .parameter_type = "s" },
  };
  g_auto (GStrv) names = sf_catalogue_list ();

  gtk_widget_init_template (GTK_WIDGET (self));
  sf_drop_down_ellipsize (self->selector, SF_TYPE_OPEN_DOCUMENT, "title");
  g_signal_connect_object (gtk_menu_button_get_popover (self->menu), "closed",
                           G_CALLBACK (on_menu_closed), self, G_CONNECT_SWAPPED | G_CONNECT_AFTER);
  g_action_map_add_action_entries (G_ACTION_MAP (self), actions, G_N_ELEMENTS (actions), self);
  g_object_set (gtk_widget_get_layout_manager (self->switcher), "homogeneous", FALSE, NULL);
  self->session = sf_session_new ();
  self->open_documents = g_list_store_new (SF_TYPE_OPEN_DOCUMENT);
  sf_window_add_open_actions (self);
  sf_window_add_save_actions (self);
  sf_drafts_keep (self);
  sf_saved_state_bind (GTK_WINDOW (self), self->paned,
                       G_MENU (gtk_menu_button_get_menu_model (self->menu)));
  sf_sidebar_bind (self->sidebar, self->session);
  sf_views_bind (self->views, self->session);
  sf_healing_bar_bind (self->healing_bar, self->session);
  sf_lesson_bar_bind (self->lesson, self);
  sf_lesson_menu_bind (self, self->lesson, G_MENU (gtk_menu_button_get_menu_model (self->menu)));
  g_signal_connect_object (self->lesson, "show", G_CALLBACK (hide_welcome), self,
                           G_CONNECT_SWAPPED);
  g_signal_connect_object (self->header, "hide", G_CALLBACK (hide_welcome), self,
                           G_CONNECT_SWAPPED);
  sf_presentation_bind (self, (GtkWidget *[]){ self->header, GTK_WIDGET (self->sidebar), NULL },
                        self->controls_box, self->lesson);
  g_signal_connect_object (self->session, "edited", G_CALLBACK (on_edited), self,
                           G_CONNECT_SWAPPED);

  for (guint i = 0; names[i]; i++) {
    g_autofree char *text = sf_catalogue_get (names[i]);
    g_autoptr (SfOpenDocument) open_document = sf_open_document_new (text, names[i], NULL);

    g_list_store_append (self->open_documents, open_document);
  }
  gtk_drop_down_set_model (self->selector, G_LIST_MODEL (self->open_documents));
}
