#include "app/document/saver.h"

#include "app/document/file-watcher.h"
#include "app/widgets/dialogs.h"

struct _SfSaver {
  GObject parent_instance;
  GtkWindow *window;
  SfDocumentList *documents;
  gboolean closes_after_saving;
  GPtrArray *discarded; /* the documents whose changes the user has let go, if the window closes */
};

G_DEFINE_FINAL_TYPE (SfSaver, sf_saver, G_TYPE_OBJECT)

static guint closing_signal;

static gboolean
close_window (gpointer window)
{
  gtk_window_close (window);
  return G_SOURCE_REMOVE;
}

/* The dialog that has just been answered must go before its parent does. */
static void
close_soon (SfSaver *self)
{
  self->closes_after_saving = FALSE;
  g_idle_add_full (G_PRIORITY_DEFAULT, close_window, g_object_ref (self->window), g_object_unref);
}

static void
cancel_closing (SfSaver *self)
{
  self->closes_after_saving = FALSE;
  g_ptr_array_set_size (self->discarded, 0);
}

gboolean
sf_saver_save_as (SfSaver *self, GFile *file)
{
  g_return_val_if_fail (G_IS_FILE (file), FALSE);

  SfOpenDocument *document = sf_document_list_get_shown (self->documents);
  g_autoptr (GError) error = NULL;

  if (!sf_open_document_save (document, file, &error)) {
    sf_show_error (self->window, _ ("The Document Could Not Be Saved"), error);
    cancel_closing (self);
    return FALSE;
  }
  sf_watch_file (self->window, document);
  if (self->closes_after_saving)
    close_soon (self);
  else
    cancel_closing (self);
  return TRUE;
}

static void
on_file_chosen (gpointer self, GFile *file)
{
  if (file)
    sf_saver_save_as (self, file);
  else
    cancel_closing (self);
}

static void
save_as (GSimpleAction *action, GVariant *parameter, gpointer data)
{
  SfSaver *self = data;
  SfOpenDocument *document = sf_document_list_get_shown (self->documents);
  g_autofree char *name = g_strconcat (sf_open_document_get_name (document), ".slowflow", NULL);

  sf_choose_file (self->window, _ ("Save As"), name, _ ("Slowflow documents"),
                  (const char *[]){ "slowflow", NULL }, on_file_chosen, self);
}

/* XPPAUT could not read an .ode file with this program's sections in it, and a figure is no text.
 */
static gboolean
is_import_only (GFile *file)
{
  g_autofree char *name = g_file_get_basename (file);
  g_autofree char *folded = g_ascii_strdown (name, -1);

  return g_str_has_suffix (folded, ".ode") || g_str_has_suffix (folded, ".png") ||
         g_str_has_suffix (folded, ".svg");
}

static void
save (GSimpleAction *action, GVariant *parameter, gpointer data)
{
  SfSaver *self = data;
  GFile *file = sf_open_document_get_file (sf_document_list_get_shown (self->documents));

  if (file && !is_import_only (file))
    sf_saver_save_as (self, file);
  else
    save_as (action, parameter, self);
}

static void
on_close_response (SfSaver *self, const char *response)
{
  if (g_str_equal (response, "discard")) {
    g_ptr_array_add (self->discarded, g_object_ref (sf_document_list_get_shown (self->documents)));
    close_soon (self);
  } else if (g_str_equal (response, "save")) {
    self->closes_after_saving = TRUE;
    save (NULL, NULL, self);
  } else
    cancel_closing (self);
}

static SfOpenDocument *
find_unsaved (SfSaver *self)
{
  for (guint i = 0; i < sf_document_list_count (self->documents); i++) {
    SfOpenDocument *document = sf_document_list_get (self->documents, i);

    if (sf_open_document_is_modified (document) &&
        !g_ptr_array_find (self->discarded, document, NULL))
      return document;
  }
  return NULL;
}

/* Each answer tries to close the window again, until no document is left to ask about. */
static gboolean
on_close_request (SfSaver *self)
{
  SfOpenDocument *document = find_unsaved (self);

  if (!document) {
    g_signal_emit (self, closing_signal, 0);
    return FALSE;
  }

  AdwMessageDialog *dialog =
      ADW_MESSAGE_DIALOG (adw_message_dialog_new (self->window, _ ("Save Changes?"), NULL));

  sf_document_list_show (self->documents, document);
  adw_message_dialog_format_body (dialog,
                                  _ ("“%s” has changes that will be lost unless you save them."),
                                  sf_open_document_get_title (document));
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

SfSaver *
sf_saver_new (GtkApplicationWindow *window, SfDocumentList *documents)
{
  static const GActionEntry actions[] = { { .name = "save", .activate = save },
                                          { .name = "save-as", .activate = save_as } };
  SfSaver *self = g_object_new (SF_TYPE_SAVER, NULL);

  self->window = GTK_WINDOW (window);
  self->documents = g_object_ref (documents);
  g_action_map_add_action_entries (G_ACTION_MAP (window), actions, G_N_ELEMENTS (actions), self);
  g_signal_connect_object (window, "close-request", G_CALLBACK (on_close_request), self,
                           G_CONNECT_SWAPPED);
  return self;
}

static void
sf_saver_finalize (GObject *object)
{
  SfSaver *self = SF_SAVER (object);

  g_ptr_array_unref (self->discarded);
  g_object_unref (self->documents);
  G_OBJECT_CLASS (sf_saver_parent_class)->finalize (object);
}

static void
sf_saver_class_init (SfSaverClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = sf_saver_finalize;
  closing_signal = g_signal_new ("closing", SF_TYPE_SAVER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                 G_TYPE_NONE, 0);
}

static void
sf_saver_init (SfSaver *self)
{
  self->discarded = g_ptr_array_new_with_free_func (g_object_unref);
}
