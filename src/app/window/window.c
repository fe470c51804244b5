#include "app/window/window.h"

#include "app/document/clipboard.h"
#include "app/document/closer.h"
#include "app/editor/sidebar.h"
#include "app/export/export-dialog.h"
#include "app/lessons/lesson-bar.h"
#include "app/lessons/lesson-menu.h"
#include "app/plot/data-window.h"
#include "app/plot/healing-bar.h"
#include "app/plot/views.h"
#include "app/simulator/new-simulator.h"
#include "app/simulator/simulator-bar.h"
#include "app/widgets/accessibility.h"
#include "app/widgets/saved-state.h"
#include "app/widgets/widgets.h"
#include "app/window/chooser.h"
#include "app/window/help.h"
#include "app/window/presentation.h"
#include "app/window/toasts.h"

struct _SfWindow {
  AdwApplicationWindow parent_instance;
  GtkMenuButton *selector;
  GtkLabel *title;
  SfChooser *chooser;
  GtkWidget *modified;
  GtkOverlay *overlay;
  GtkBox *controls_box;
  SfSidebar *sidebar;
  GtkWidget *switcher;
  GtkMenuButton *menu;
  GtkPaned *paned;
  GtkWidget *header, *welcome;
  SfLessonBar *lesson;
  SfSimulatorBar *simulator_bar;
  GtkStack *views;
  SfHealingBar *healing_bar;

  SfSession *session;
  SfDocumentList *documents;
  SfOpener *opener;
  SfSaver *saver;
  SfCloser *closer;
  SfDrafts *drafts;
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
  SfOpenDocument *document = sf_session_get_open_document (self->session);
  g_autofree char *title =
      g_strdup_printf ("%s%s – Slowflow", sf_open_document_is_modified (document) ? "• " : "",
                       sf_open_document_get_title (document));

  if (g_strcmp0 (title, gtk_window_get_title (GTK_WINDOW (self))) != 0)
    gtk_window_set_title (GTK_WINDOW (self), title);
  sf_label_update (self->title, sf_open_document_get_title (document));
  sf_accessibility_set_description (gtk_widget_get_first_child (GTK_WIDGET (self->selector)),
                                    sf_open_document_get_title (document));
  gtk_widget_set_visible (self->modified, sf_open_document_is_modified (document));
  enable_action (self, "undo", sf_open_document_can_undo (document));
  enable_action (self, "redo", sf_open_document_can_redo (document));
  enable_action (self, "revert", sf_open_document_is_modified (document));
}

/* A document that is neither in a file nor built in could not be opened again. */
static void
remember_document (SfWindow *self)
{
  SfOpenDocument *document = sf_document_list_get_shown (self->documents);
  GFile *file = sf_open_document_get_file (document);
  g_autofree char *uri = file ? g_file_get_uri (file) : NULL;

  if (uri)
    sf_saved_state_set_last_document (uri);
  else if (sf_document_list_get_group (self->documents, document))
    sf_saved_state_set_last_document (sf_open_document_get_name (document));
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
  SfOpenDocument *document = sf_session_get_open_document (SF_WINDOW (self)->session);

  sf_open_document_set_text (document, sf_open_document_get_saved_text (document), NULL);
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

/* The button is hidden during a presentation. */
static void
choose (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  if (gtk_widget_get_mapped (GTK_WIDGET (SF_WINDOW (self)->selector)))
    gtk_menu_button_popup (SF_WINDOW (self)->selector);
}

/* An open popover would keep the pointer from a question about unsaved changes. */
static gboolean
on_close_request (SfWindow *self)
{
  gtk_menu_button_popdown (self->selector);
  return GDK_EVENT_PROPAGATE;
}

static void
paste (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  sf_clipboard_open (self, SF_WINDOW (self)->opener);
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

static void
show_export_dialog (GSimpleAction *action, GVariant *parameter, gpointer data)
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

SfDocumentList *
sf_window_get_documents (SfWindow *self)
{
  return self->documents;
}

SfOpener *
sf_window_get_opener (SfWindow *self)
{
  return self->opener;
}

SfSaver *
sf_window_get_saver (SfWindow *self)
{
  return self->saver;
}

SfDrafts *
sf_window_get_drafts (SfWindow *self)
{
  return self->drafts;
}

void
sf_window_offer_lesson (SfWindow *self)
{
  gtk_widget_set_visible (self->welcome, TRUE);
}

static void
sf_window_dispose (GObject *object)
{
  SfWindow *self = SF_WINDOW (object);

  if (self->session)
    g_signal_handlers_disconnect_by_data (self->session, self);
  g_clear_object (&self->drafts);
  g_clear_object (&self->closer);
  g_clear_object (&self->saver);
  g_clear_object (&self->opener);
  g_clear_object (&self->documents);
  g_clear_object (&self->session);
  G_OBJECT_CLASS (sf_window_parent_class)->dispose (object);
}

static void
sf_window_class_init (SfWindowClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = sf_window_dispose;
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_F1, 0, "win.help", "s", "index");

  /* Unlike the application's shortcuts, a binding leaves the keys to an editor with the focus. */
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_v, GDK_CONTROL_MASK, "win.paste",
                                       NULL);
  g_type_ensure (SF_TYPE_CHOOSER);
  g_type_ensure (SF_TYPE_HEALING_BAR);
  g_type_ensure (SF_TYPE_LESSON_BAR);
  g_type_ensure (SF_TYPE_SIDEBAR);
  g_type_ensure (SF_TYPE_SIMULATOR_BAR);
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("window"));
  gtk_widget_class_bind_template_child (widget_class, SfWindow, selector);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, title);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, chooser);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, overlay);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, modified);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, menu);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, paned);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, header);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, lesson);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, simulator_bar);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, controls_box);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, sidebar);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, switcher);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, views);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, healing_bar);
  gtk_widget_class_bind_template_child (widget_class, SfWindow, welcome);
  gtk_widget_class_bind_template_callback (widget_class, hide_welcome);
  gtk_widget_class_bind_template_callback (widget_class, start_lesson);
}

static void
on_saving (SfWindow *self)
{
  sf_views_write_shown (self->views, self->session);
}

static void
set_up_documents (SfWindow *self)
{
  self->session = sf_session_new ();
  self->documents = sf_document_list_new (self->session);
  self->opener = sf_opener_new (GTK_APPLICATION_WINDOW (self), self->documents);
  self->saver = sf_saver_new (GTK_APPLICATION_WINDOW (self), self->documents);
  self->closer = sf_closer_new (GTK_WINDOW (self), self->documents, self->saver);
  self->drafts = sf_drafts_new (GTK_WINDOW (self), self->documents);

  g_signal_connect_object (self->opener, "created", G_CALLBACK (sf_sidebar_edit_model),
                           self->sidebar, G_CONNECT_SWAPPED);
  g_signal_connect_object (self->opener, "lesson-opened", G_CALLBACK (sf_lesson_bar_start),
                           self->lesson, G_CONNECT_SWAPPED);
  g_signal_connect_object (self->closer, "closing", G_CALLBACK (sf_drafts_remove_all), self->drafts,
                           G_CONNECT_SWAPPED);
  g_signal_connect_object (self->session, "switched", G_CALLBACK (remember_document), self,
                           G_CONNECT_SWAPPED);
  g_signal_connect_object (self->saver, "saving", G_CALLBACK (on_saving), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (self->saver, "finished", G_CALLBACK (remember_document), self,
                           G_CONNECT_SWAPPED);
  g_signal_connect_object (self->chooser, "close-document", G_CALLBACK (sf_closer_close_document),
                           self->closer, G_CONNECT_SWAPPED);
  g_signal_connect_object (self->session, "edited", G_CALLBACK (on_edited), self,
                           G_CONNECT_SWAPPED);
}

static void
bind_widgets (SfWindow *self)
{
  GMenu *menu = G_MENU (gtk_menu_button_get_menu_model (self->menu));

  sf_saved_state_bind (GTK_WINDOW (self), self->paned, menu);
  sf_toasts_bind (G_ACTION_MAP (self), self->overlay, GTK_WIDGET (self->sidebar),
                  GTK_WIDGET (self->views));
  sf_chooser_bind (self->chooser, self->documents, self->views);
  sf_simulator_bar_bind (self->simulator_bar, self->documents);
  sf_new_simulator_bind (GTK_APPLICATION_WINDOW (self), self->opener);
  sf_sidebar_bind (self->sidebar, self->session);
  sf_views_bind (self->views, self->documents);
  sf_healing_bar_bind (self->healing_bar, self->session);
  sf_lesson_bar_bind (self->lesson, self->documents);
  sf_lesson_menu_bind (G_ACTION_MAP (self), self->lesson, menu);
  sf_presentation_bind (&(SfPresentationParts){
      .window = GTK_WINDOW (self),
      .header = self->header,
      .sidebar = GTK_WIDGET (self->sidebar),
      .controls_box = self->controls_box,
      .lesson = self->lesson,
      .session = self->session,
  });
  g_signal_connect_object (self->lesson, "show", G_CALLBACK (hide_welcome), self,
                           G_CONNECT_SWAPPED);
  g_signal_connect_object (self->header, "hide", G_CALLBACK (hide_welcome), self,
                           G_CONNECT_SWAPPED);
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
    { .name = "export", .activate = show_export_dialog },
    { .name = "table", .activate = show_table },
    { .name = "help", .activate = help, .parameter_type = "s" },
    { .name = "choose", .activate = choose },
    { .name = "paste", .activate = paste },
  };

  gtk_widget_init_template (GTK_WIDGET (self));
  g_signal_connect_object (gtk_menu_button_get_popover (self->menu), "closed",
                           G_CALLBACK (on_menu_closed), self, G_CONNECT_SWAPPED | G_CONNECT_AFTER);
  g_action_map_add_action_entries (G_ACTION_MAP (self), actions, G_N_ELEMENTS (actions), self);
  g_object_set (gtk_widget_get_layout_manager (self->switcher), "homogeneous", FALSE, NULL);
  g_signal_connect (self, "close-request", G_CALLBACK (on_close_request), NULL);
  set_up_documents (self);
  bind_widgets (self);
  sf_document_list_show (self->documents, sf_document_list_get (self->documents, 0));
}
