#include "app/document/file-watcher.h"

#include "app/jobs/loader.h"
#include "app/widgets/dialogs.h"
#include "app/widgets/saved-state.h"

/* A document owns its monitor under the first key, which points back at it under the second. */
#define MONITOR "sf-monitor"
#define DOCUMENT "sf-document"

typedef struct {
  GtkWindow *window;
  SfOpenDocument *document;
  GFileMonitor *monitor;
} Reread;

static void
reread_free (Reread *self)
{
  g_object_unref (self->window);
  g_object_unref (self->document);
  g_object_unref (self->monitor);
  g_free (self);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Reread, reread_free)

static void
take_saved_text (SfOpenDocument *document)
{
  sf_open_document_set_text (document, sf_open_document_get_saved_text (document), NULL);
}

static void
ask_about_conflict (GtkWindow *window, SfOpenDocument *document)
{
  AdwMessageDialog *dialog =
      ADW_MESSAGE_DIALOG (adw_message_dialog_new (window, _ ("The File Has Changed"), NULL));

  adw_message_dialog_format_body (dialog,
                                  _ ("Something else has changed “%s”, and so have you. Saving "
                                     "your text will replace the other."),
                                  sf_open_document_get_title (document));
  adw_message_dialog_add_responses (dialog, "close", _ ("_Keep My Text"), "reload",
                                    _ ("_Read the File"), NULL);
  g_signal_connect_object (dialog, "response::reload", G_CALLBACK (take_saved_text), document,
                           G_CONNECT_SWAPPED);
  gtk_window_present (GTK_WINDOW (dialog));
}

void
sf_apply_file_change (GtkWindow *window, SfOpenDocument *document, const char *text)
{
  if (g_str_equal (text, sf_open_document_get_saved_text (document)))
    return;

  gboolean conflicts = sf_open_document_is_modified (document);

  sf_open_document_set_saved_text (document, text);

  /* Such as a figure that was exported onto itself. */
  if (g_str_equal (text, sf_open_document_get_text (document)))
    return;
  if (conflicts) {
    ask_about_conflict (window, document);
    return;
  }

  g_autofree char *message = g_strdup_printf (_ ("“%s” has changed on disk, and was read again."),
                                              sf_open_document_get_title (document));

  take_saved_text (document);
  sf_show_toast (window, message);
}

/* The document may have been saved meanwhile, and then what was read is out of date. */
static gboolean
is_wanted (const Reread *self)
{
  return !g_file_monitor_is_cancelled (self->monitor) &&
         gtk_widget_get_visible (GTK_WIDGET (self->window));
}

/* Nobody is waiting for this, so a file that cannot be read just now is passed over. */
static void
on_imported (GObject *window, GAsyncResult *result, gpointer data)
{
  g_autoptr (Reread) reread = data;
  g_autoptr (SfLoaded) loaded = sf_load_finish (result, NULL);

  if (loaded && !loaded->lesson && is_wanted (reread))
    sf_apply_file_change (reread->window, reread->document, loaded->text);
}

/* Importing can change a text, so the bytes tell whether the file is still as it was saved. */
static void
on_bytes_read (GObject *file, GAsyncResult *result, gpointer data)
{
  g_autoptr (Reread) reread = data;
  g_autofree char *contents = NULL;

  if (!g_file_load_contents_finish (G_FILE (file), result, &contents, NULL, NULL, NULL) ||
      !is_wanted (reread) ||
      g_str_equal (contents, sf_open_document_get_saved_text (reread->document)))
    return;

  GtkWindow *window = reread->window;

  sf_load_file_async (window, G_FILE (file), NULL, on_imported, g_steal_pointer (&reread));
}

static void
read_again (GtkWindow *window, SfOpenDocument *document)
{
  Reread *reread = g_new (Reread, 1);

  reread->window = g_object_ref (window);
  reread->document = g_object_ref (document);
  reread->monitor = g_object_ref (g_object_get_data (G_OBJECT (document), MONITOR));
  g_file_load_contents_async (sf_open_document_get_file (document), NULL, on_bytes_read, reread);
}

static void
on_file_changed (GObject *monitor, GFile *file, GFile *other, GFileMonitorEvent event,
                 GtkWindow *window)
{
  if (event == G_FILE_MONITOR_EVENT_CHANGES_DONE_HINT)
    read_again (window, g_object_get_data (monitor, DOCUMENT));
}

static void
release_monitor (gpointer monitor)
{
  g_file_monitor_cancel (monitor);
  g_object_unref (monitor);
}

void
sf_watch_file (GtkWindow *window, SfOpenDocument *document)
{
  GFile *file = sf_open_document_get_file (document);

  if (!file)
    return;
  sf_saved_state_add_recent (file);

  GFileMonitor *monitor = g_file_monitor_file (file, G_FILE_MONITOR_NONE, NULL, NULL);

  if (!monitor)
    return;
  g_object_set_data (G_OBJECT (monitor), DOCUMENT, document);
  g_object_set_data_full (G_OBJECT (document), MONITOR, monitor, release_monitor);
  g_signal_connect_object (monitor, "changed", G_CALLBACK (on_file_changed), window, 0);

  /* A draft may be older than its file. */
  if (sf_open_document_is_modified (document))
    read_again (window, document);
}

void
sf_unwatch_file (SfOpenDocument *document)
{
  g_object_set_data (G_OBJECT (document), MONITOR, NULL);
}
