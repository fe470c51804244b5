#include "app/document/clipboard.h"

#include "app/jobs/loader.h"
#include "app/widgets/dialogs.h"
#include "document/import.h"

#define TEXT_TYPE "text/plain;charset=utf-8"

/* The heading of a model, or the left side of an equation. A text that has one is opened even with
 * mistakes, since the editor shows those. */
#define SIGN_OF_MODEL "^\\h*(\\[model\\]|(\\S+['′’´]|d\\S+\\h*/\\h*dt)\\h*=)"

/* They are tried in this order, until one gives a document. */
static const char *const mime_types[] = { "image/svg+xml", "image/png", TEXT_TYPE, NULL };

typedef struct {
  GtkWindow *window;
  SfOpener *opener;
  const char *type; /* the one that is being read */
  const char *const *next_type;
  GError *error; /* of the first type that failed */
} Paste;

static void try_next_type (Paste *self);

static void
paste_free (Paste *self)
{
  g_object_unref (self->opener);
  g_object_unref (self->window);
  g_clear_error (&self->error);
  g_free (self);
}

static GdkClipboard *
get_clipboard (const Paste *self)
{
  return gtk_widget_get_clipboard (GTK_WIDGET (self->window));
}

static gboolean
is_window_open (const Paste *self)
{
  return gtk_widget_get_visible (GTK_WIDGET (self->window));
}

/* Takes over `error`, which may be NULL. */
static void
give_up_type (Paste *self, GError *error)
{
  if (!self->error)
    self->error = g_steal_pointer (&error);
  g_clear_error (&error);
  try_next_type (self);
}

/* It gives NULL without an error for a text that is no model. */
static void
import_in_thread (GTask *task, gpointer source, gpointer bytes, GCancellable *cancellable)
{
  GError *error = NULL;
  g_autofree char *text = sf_import_bytes (bytes, NULL, &error);

  if (!text || !sf_document_check_format (text, &error)) {
    g_task_return_error (task, error);
    return;
  }

  g_autoptr (GError) mistake = NULL;
  g_autoptr (SfDocument) document = sf_document_new (text, NULL, &mistake);

  if (!document &&
      !g_regex_match_simple (SIGN_OF_MODEL, text, G_REGEX_MULTILINE | G_REGEX_CASELESS, 0)) {
    g_task_return_pointer (task, NULL, NULL);
    return;
  }

  SfLoaded *loaded = g_new0 (SfLoaded, 1);

  loaded->text = g_steal_pointer (&text);
  loaded->lacks_proposal = document && !document->model->lifting;
  g_task_return_pointer (task, loaded, (GDestroyNotify) sf_loaded_free);
}

static void
on_imported (GObject *no_source, GAsyncResult *result, gpointer data)
{
  Paste *self = data;
  GError *error = NULL;
  g_autoptr (SfLoaded) loaded = sf_load_finish (result, &error);

  if (!loaded) {
    give_up_type (self, error);
    return;
  }

  /* A figure is to come back as it was, even without a lifting. */
  if (is_window_open (self))
    sf_opener_open_text (self->opener, loaded->text,
                         loaded->lacks_proposal && g_str_equal (self->type, TEXT_TYPE));
  paste_free (self);
}

static void
on_received (GObject *memory, GAsyncResult *result, gpointer self)
{
  GError *error = NULL;

  if (g_output_stream_splice_finish (G_OUTPUT_STREAM (memory), result, &error) < 0) {
    give_up_type (self, error);
    return;
  }

  g_autoptr (GTask) task = g_task_new (NULL, NULL, on_imported, self);

  g_task_set_task_data (task,
                        g_memory_output_stream_steal_as_bytes (G_MEMORY_OUTPUT_STREAM (memory)),
                        (GDestroyNotify) g_bytes_unref);
  g_task_run_in_thread (task, import_in_thread);
}

/* The bytes are taken as they are: a picture that GTK had decoded would have lost its document. */
static void
on_stream_opened (GObject *clipboard, GAsyncResult *result, gpointer self)
{
  g_autoptr (GInputStream) stream =
      gdk_clipboard_read_finish (GDK_CLIPBOARD (clipboard), result, NULL, NULL);

  if (!stream) {
    try_next_type (self);
    return;
  }

  g_autoptr (GOutputStream) memory = g_memory_output_stream_new_resizable ();

  g_output_stream_splice_async (
      memory, stream, G_OUTPUT_STREAM_SPLICE_CLOSE_SOURCE | G_OUTPUT_STREAM_SPLICE_CLOSE_TARGET,
      G_PRIORITY_DEFAULT, NULL, on_received, self);
}

static void
try_next_type (Paste *self)
{
  GdkContentFormats *offered = gdk_clipboard_get_formats (get_clipboard (self));

  while (*self->next_type && !gdk_content_formats_contain_mime_type (offered, *self->next_type))
    self->next_type++;
  if (*self->next_type) {
    self->type = *self->next_type++;
    gdk_clipboard_read_async (get_clipboard (self), (const char *[]){ self->type, NULL },
                              G_PRIORITY_DEFAULT, NULL, on_stream_opened, self);
    return;
  }
  if (is_window_open (self))
    sf_show_toast (self->window,
                   self->error ? self->error->message
                               : _ ("There is no model on the clipboard. Copy its equations, its "
                                    "file, or a figure that carries it."));
  paste_free (self);
}

static void
on_files_read (GObject *clipboard, GAsyncResult *result, gpointer data)
{
  Paste *self = data;
  const GValue *files = gdk_clipboard_read_value_finish (GDK_CLIPBOARD (clipboard), result, NULL);

  if (!files || !g_value_get_boxed (files) || !is_window_open (self)) {
    try_next_type (self);
    return;
  }
  for (const GSList *link = g_value_get_boxed (files); link; link = link->next)
    sf_opener_open (self->opener, link->data);
  paste_free (self);
}

void
sf_clipboard_open (GtkWindow *window, SfOpener *opener)
{
  Paste *self = g_new (Paste, 1);

  *self = (Paste){ .window = g_object_ref (window),
                   .opener = g_object_ref (opener),
                   .next_type = mime_types };
  gdk_clipboard_read_value_async (get_clipboard (self), GDK_TYPE_FILE_LIST, G_PRIORITY_DEFAULT,
                                  NULL, on_files_read, self);
}
