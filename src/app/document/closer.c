#include "app/document/closer.h"

#include "app/document/file-watcher.h"
#include "app/widgets/dialogs.h"

struct _SfCloser {
  GObject parent_instance;
  GtkWindow *window;
  SfDocumentList *documents;
  SfSaver *saver;
  GtkWidget *question; /* weak; until it is answered */

  /* Of the closing that is under way. */
  gboolean closes_window;
  GPtrArray *to_close;          /* documents */
  GPtrArray *discarded;         /* the documents whose changes the user has let go */
  SfOpenDocument *shown_before; /* the questions showed others; or NULL */
};

G_DEFINE_FINAL_TYPE (SfCloser, sf_closer, G_TYPE_OBJECT)

static guint closing_signal;

static void go_on (SfCloser *self);

static void
reset (SfCloser *self)
{
  self->closes_window = FALSE;
  g_ptr_array_set_size (self->to_close, 0);
  g_ptr_array_set_size (self->discarded, 0);
  g_clear_object (&self->shown_before);
}

/* Among the documents that are to go. */
static SfOpenDocument *
find_unsaved (SfCloser *self)
{
  for (guint i = 0; i < sf_document_list_count (self->documents); i++) {
    SfOpenDocument *document = sf_document_list_get (self->documents, i);

    if ((self->closes_window || g_ptr_array_find (self->to_close, document, NULL)) &&
        sf_open_document_is_modified (document) &&
        !g_ptr_array_find (self->discarded, document, NULL))
      return document;
  }
  return NULL;
}

static void
on_response (SfCloser *self, const char *response, GObject *dialog)
{
  SfOpenDocument *document = g_object_get_data (dialog, "document");

  g_clear_weak_pointer (&self->question);
  if (g_str_equal (response, "discard")) {
    g_ptr_array_add (self->discarded, g_object_ref (document));
    go_on (self);
  } else if (g_str_equal (response, "save"))
    sf_saver_save (self->saver, document);
  else
    reset (self);
}

static void
ask (SfCloser *self, SfOpenDocument *document)
{
  AdwMessageDialog *dialog =
      ADW_MESSAGE_DIALOG (adw_message_dialog_new (self->window, _ ("Save Changes?"), NULL));

  if (!self->shown_before)
    self->shown_before = g_object_ref (sf_document_list_get_shown (self->documents));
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
  g_object_set_data_full (G_OBJECT (dialog), "document", g_object_ref (document), g_object_unref);
  g_signal_connect_object (dialog, "response", G_CALLBACK (on_response), self, G_CONNECT_SWAPPED);
  g_set_weak_pointer (&self->question, GTK_WIDGET (dialog));
  gtk_window_present (GTK_WINDOW (dialog));
}

/* Whether nothing stands in the way any more. If a change does, the user is asked about it. */
static gboolean
prepare (SfCloser *self)
{
  if (self->question || sf_saver_is_busy (self->saver))
    return FALSE;

  SfOpenDocument *unsaved = find_unsaved (self);

  if (unsaved) {
    ask (self, unsaved);
    return FALSE;
  }
  if (self->shown_before &&
      sf_document_list_get_position (self->documents, self->shown_before) != G_MAXUINT)
    sf_document_list_show (self->documents, self->shown_before);
  for (guint i = 0; i < self->to_close->len; i++) {
    sf_unwatch_file (self->to_close->pdata[i]);
    sf_document_list_remove (self->documents, self->to_close->pdata[i]);
  }
  return TRUE;
}

static gboolean
close_window (gpointer window)
{
  gtk_window_close (window);
  return G_SOURCE_REMOVE;
}

/* A dialog that has just been answered must go before its parent does, so the window closes later.
 */
static void
go_on (SfCloser *self)
{
  if (self->closes_window)
    g_idle_add_full (G_PRIORITY_DEFAULT, close_window, g_object_ref (self->window), g_object_unref);
  else if (prepare (self))
    reset (self);
}

static void
on_saver_finished (SfCloser *self, gboolean all_saved)
{
  if (all_saved)
    go_on (self);
  else
    reset (self);
}

static gboolean
on_close_request (SfCloser *self)
{
  self->closes_window = TRUE;
  if (sf_saver_is_busy (self->saver))
    sf_show_toast (self->window, _ ("The window will close once the document is saved."));
  if (!prepare (self))
    return GDK_EVENT_STOP;
  g_signal_emit (self, closing_signal, 0);
  return GDK_EVENT_PROPAGATE;
}

void
sf_closer_close_document (SfCloser *self, SfOpenDocument *document)
{
  g_return_if_fail (SF_IS_OPEN_DOCUMENT (document));

  g_ptr_array_add (self->to_close, g_object_ref (document));
  go_on (self);
}

SfCloser *
sf_closer_new (GtkWindow *window, SfDocumentList *documents, SfSaver *saver)
{
  SfCloser *self = g_object_new (SF_TYPE_CLOSER, NULL);

  self->window = window;
  self->documents = g_object_ref (documents);
  self->saver = g_object_ref (saver);
  g_signal_connect_object (saver, "finished", G_CALLBACK (on_saver_finished), self,
                           G_CONNECT_SWAPPED);
  g_signal_connect_object (window, "close-request", G_CALLBACK (on_close_request), self,
                           G_CONNECT_SWAPPED);
  return self;
}

static void
sf_closer_finalize (GObject *object)
{
  SfCloser *self = SF_CLOSER (object);

  g_clear_weak_pointer (&self->question);
  g_clear_object (&self->shown_before);
  g_ptr_array_unref (self->to_close);
  g_ptr_array_unref (self->discarded);
  g_object_unref (self->saver);
  g_object_unref (self->documents);
  G_OBJECT_CLASS (sf_closer_parent_class)->finalize (object);
}

static void
sf_closer_class_init (SfCloserClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = sf_closer_finalize;
  closing_signal = g_signal_new ("closing", SF_TYPE_CLOSER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                 G_TYPE_NONE, 0);
}

static void
sf_closer_init (SfCloser *self)
{
  self->to_close = g_ptr_array_new_with_free_func (g_object_unref);
  self->discarded = g_ptr_array_new_with_free_func (g_object_unref);
}
