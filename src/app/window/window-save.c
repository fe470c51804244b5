/* Saving, and closing a window that has unsaved changes. */
#include "app/document/drafts.h"
#include "app/widgets/widgets.h"
#include "app/window/window.h"

/* Set on a window while it saves in order to close, and on an open document whose changes may be
 * dropped. */
#define CLOSING "sf-closing"
#define DISCARDED "sf-discarded"

static const char *const document_endings[] = { "slowflow", NULL };

static gboolean
is_unsaved (SfOpenDocument *open_document, gpointer data)
{
  return sf_open_document_is_modified (open_document) &&
         !g_object_get_data (G_OBJECT (open_document), DISCARDED);
}

static gboolean
undiscard (SfOpenDocument *open_document, gpointer data)
{
  g_object_set_data (G_OBJECT (open_document), DISCARDED, NULL);
  return FALSE;
}

static gboolean
close_window (gpointer self)
{
  gtk_window_close (self);
  return G_SOURCE_REMOVE;
}

/* The dialog that has just been answered must go before its parent does. */
static void
close_soon (SfWindow *self)
{
  g_idle_add_full (G_PRIORITY_DEFAULT, close_window, g_object_ref (self), g_object_unref);
}

gboolean
sf_window_save_as (SfWindow *self, GFile *file)
{
  g_autoptr (GError) error = NULL;
  gboolean closing = g_object_steal_data (G_OBJECT (self), CLOSING) != NULL;
  gboolean saved =
      file && sf_open_document_save (sf_session_get_open_document (sf_window_get_session (self)),
                                     file, &error);

  if (error)
    sf_show_error (GTK_WINDOW (self), _ ("The Document Could Not Be Saved"), error);
  if (saved)
    sf_window_watch_file (self, sf_session_get_open_document (sf_window_get_session (self)));
  if (saved && closing)
    close_soon (self);
  else
    sf_window_find_open_document (self, undiscard, NULL);
  return saved;
}

static void
on_save_chosen (gpointer self, GFile *file)
{
  sf_window_save_as (self, file);
}

static void
save_as (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  g_autofree char *name = g_strconcat (
      sf_open_document_get_name (sf_session_get_open_document (sf_window_get_session (self))),
      ".slowflow", NULL);

  sf_choose_file (self, _ ("Save As"), name, _ ("Slowflow documents"), document_endings,
                  on_save_chosen);
}

static void
save (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  GFile *file =
      sf_open_document_get_file (sf_session_get_open_document (sf_window_get_session (self)));
  g_autofree char *name = file ? g_file_get_basename (file) : NULL;
  g_autofree char *folded = name ? g_ascii_strdown (name, -1) : NULL;

  /* XPPAUT could not read an .ode file with this program's sections in it, and a figure is no text.
   */
  if (file && !g_str_has_suffix (folded, ".ode") && !g_str_has_suffix (folded, ".png") &&
      !g_str_has_suffix (folded, ".svg"))
    sf_window_save_as (self, file);
  else
    save_as (action, parameter, self);
}

static void
on_close_response (SfWindow *self, const char *response)
{
  if (g_str_equal (response, "discard")) {
    g_object_set_data (G_OBJECT (sf_session_get_open_document (sf_window_get_session (self))),
                       DISCARDED, self);
    close_soon (self);
  } else if (g_str_equal (response, "save")) {
    g_object_set_data (G_OBJECT (self), CLOSING, self);
    save (NULL, NULL, self);
  } else
    sf_window_find_open_document (self, undiscard, NULL);
}

static gboolean
on_close_request (SfWindow *self)
{
  SfOpenDocument *open_document = sf_window_find_open_document (self, is_unsaved, NULL);

  if (!open_document) {
    sf_drafts_drop (self);
    return FALSE;
  }

  AdwMessageDialog *dialog =
      ADW_MESSAGE_DIALOG (adw_message_dialog_new (GTK_WINDOW (self), _ ("Save Changes?"), NULL));

  sf_window_show_open_document (self, open_document);
  adw_message_dialog_format_body (dialog,
                                  _ ("“%s” has changes that will be lost unless you save them."),
                                  sf_open_document_get_title (open_document));
  adw_message_dialog_add_responses (dialog, "cancel", _ ("_Cancel"), "discard", _ ("_Discard"),
                                    "save", _ ("_Save"), NULL);
  adw_message_dialog_set_response_appearance (dialog, "discard", ADW_RESPONSE_DESTRUCTIVE);
  adw_message_dialog_set_response_appearance (dialog, "save", ADW_RESPONSE_SUGGESTED);
  adw_message_dialog_set_default_response (dialog, "save");
  adw_message_dialog_set_close_response (dialog, "cancel");
  g_signal_connect_object (dialog, "response", G_CALLBACK (on_close_response), self,
                           G_CONNECT_SWAPPED);
  gtk_window_present (GTK_WINDOW (dialog));
  return TRUE;
}

void
sf_window_add_save_actions (SfWindow *self)
{
  static const GActionEntry actions[] = { { .name = "save", .activate = save },
                                          { .name = "save-as", .activate = save_as } };

  g_action_map_add_action_entries (G_ACTION_MAP (self), actions, G_N_ELEMENTS (actions), self);
  g_signal_connect (self, "close-request", G_CALLBACK (on_close_request), NULL);
}
