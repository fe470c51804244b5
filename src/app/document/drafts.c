#include "app/document/drafts.h"

#include "app/document/file-watcher.h"
#include "app/widgets/dialogs.h"

#include <glib/gstdio.h>

/* The most work that a crash can lose, and the least time between two writes while typing. */
#define DELAY_MS 1000

/* More titles than this would not fit into the dialog. All drafts are restored all the same. */
#define MOST_TITLES 10

#define FORMAT 1
#define GROUP "draft"

/* Keys on a document: the path of its draft, and the text that is in that. */
#define DRAFT_PATH "sf-draft-path"
#define DRAFT_TEXT "sf-draft-text"

struct _SfDrafts {
  GObject parent_instance;
  GtkWindow *window;
  SfDocumentList *documents;
  GThreadPool *writer; /* one thread, so that writes keep their order */
  guint timer;
  int has_failed; /* atomic */
  gboolean has_shown_failure;
};

G_DEFINE_FINAL_TYPE (SfDrafts, sf_drafts, G_TYPE_OBJECT)

typedef struct {
  char *path;
  char *contents; /* NULL to remove the file */
} Write;

static char *
get_folder (void)
{
  return g_build_filename (g_get_user_state_dir (), "slowflow", "drafts", NULL);
}

static void
write_in_thread (gpointer data, gpointer drafts)
{
  SfDrafts *self = drafts;
  Write *write = data;
  g_autofree char *folder = g_path_get_dirname (write->path);

  if (!write->contents)
    g_remove (write->path);
  else if (g_mkdir_with_parents (folder, 0700) != 0 ||
           !g_file_set_contents (write->path, write->contents, -1, NULL))
    g_atomic_int_set (&self->has_failed, TRUE);
  g_free (write->path);
  g_free (write->contents);
  g_free (write);
}

static const char *
ensure_path (SfOpenDocument *document)
{
  GObject *object = G_OBJECT (document);

  if (!g_object_get_data (object, DRAFT_PATH)) {
    g_autofree char *folder = get_folder ();
    g_autofree char *id = g_uuid_string_random ();

    g_object_set_data_full (object, DRAFT_PATH, g_strdup_printf ("%s/%s.draft", folder, id),
                            g_free);
  }
  return g_object_get_data (object, DRAFT_PATH);
}

/* Takes over `contents`. */
static void
queue_write (SfDrafts *self, SfOpenDocument *document, char *contents)
{
  Write *write = g_new (Write, 1);

  write->path = g_strdup (ensure_path (document));
  write->contents = contents;
  g_thread_pool_push (self->writer, write, NULL);
}

static char *
format_draft (SfOpenDocument *document)
{
  g_autoptr (GKeyFile) keys = g_key_file_new ();
  g_autofree char *uri = sf_open_document_get_file (document)
                             ? g_file_get_uri (sf_open_document_get_file (document))
                             : NULL;

  g_key_file_set_integer (keys, GROUP, "format", FORMAT);
  g_key_file_set_string (keys, GROUP, "name", sf_open_document_get_name (document));
  g_key_file_set_string (keys, GROUP, "text", sf_open_document_get_text (document));
  g_key_file_set_string (keys, GROUP, "saved", sf_open_document_get_saved_text (document));
  if (uri)
    g_key_file_set_string (keys, GROUP, "uri", uri);
  return g_key_file_to_data (keys, NULL, NULL);
}

static void
write_draft (SfDrafts *self, SfOpenDocument *document)
{
  const char *text = sf_open_document_get_text (document);

  if (g_strcmp0 (text, g_object_get_data (G_OBJECT (document), DRAFT_TEXT)) == 0)
    return;
  g_object_set_data_full (G_OBJECT (document), DRAFT_TEXT, g_strdup (text), g_free);
  queue_write (self, document, format_draft (document));
}

static void
remove_draft (SfDrafts *self, SfOpenDocument *document)
{
  if (!g_object_get_data (G_OBJECT (document), DRAFT_TEXT))
    return;
  g_object_set_data (G_OBJECT (document), DRAFT_TEXT, NULL);
  queue_write (self, document, NULL);
}

static gboolean
on_timer (gpointer data)
{
  SfDrafts *self = data;

  self->timer = 0;
  for (guint i = 0; i < sf_document_list_count (self->documents); i++) {
    SfOpenDocument *document = sf_document_list_get (self->documents, i);

    if (sf_open_document_is_modified (document))
      write_draft (self, document);
    else
      remove_draft (self, document);
  }
  if (g_atomic_int_get (&self->has_failed) && !self->has_shown_failure &&
      gtk_widget_get_visible (GTK_WIDGET (self->window))) {
    self->has_shown_failure = TRUE;
    sf_show_toast (self->window,
                   _ ("Drafts cannot be written, so a crash would lose your changes. Save them."));
  }
  return G_SOURCE_REMOVE;
}

static void
on_edited (SfDrafts *self)
{
  if (!self->timer)
    self->timer = g_timeout_add (DELAY_MS, on_timer, self);
}

static void
start_writer (SfDrafts *self)
{
  self->writer = g_thread_pool_new (write_in_thread, self, 1, FALSE, NULL);
}

/* Waits for the writes that are queued, and starts no more. */
static void
stop_writer (SfDrafts *self)
{
  g_clear_handle_id (&self->timer, g_source_remove);
  g_thread_pool_free (self->writer, FALSE, TRUE);
}

SfDrafts *
sf_drafts_new (GtkWindow *window, SfDocumentList *documents)
{
  SfDrafts *self = g_object_new (SF_TYPE_DRAFTS, NULL);

  self->window = window;
  self->documents = g_object_ref (documents);
  g_signal_connect_object (documents, "removed", G_CALLBACK (remove_draft), self,
                           G_CONNECT_SWAPPED);
  g_signal_connect_object (sf_document_list_get_session (documents), "edited",
                           G_CALLBACK (on_edited), self, G_CONNECT_SWAPPED);
  return self;
}

void
sf_drafts_remove_all (SfDrafts *self)
{
  for (guint i = 0; i < sf_document_list_count (self->documents); i++)
    remove_draft (self, sf_document_list_get (self->documents, i));

  /* The program may end next. */
  stop_writer (self);
  start_writer (self);
}

/* NULL for a draft of a newer format, which stays where it is. */
static SfOpenDocument *
read_draft (const char *path)
{
  g_autoptr (GKeyFile) keys = g_key_file_new ();

  if (!g_key_file_load_from_file (keys, path, G_KEY_FILE_NONE, NULL) ||
      g_key_file_get_integer (keys, GROUP, "format", NULL) != FORMAT)
    return NULL;

  g_autofree char *name = g_key_file_get_string (keys, GROUP, "name", NULL);
  g_autofree char *text = g_key_file_get_string (keys, GROUP, "text", NULL);
  g_autofree char *saved = g_key_file_get_string (keys, GROUP, "saved", NULL);
  g_autofree char *uri = g_key_file_get_string (keys, GROUP, "uri", NULL);
  g_autoptr (GFile) file = uri ? g_file_new_for_uri (uri) : NULL;

  if (!text || !saved)
    return NULL;

  SfOpenDocument *document = sf_open_document_new (saved, name, file);

  sf_open_document_set_text (document, text, NULL);
  g_object_set_data_full (G_OBJECT (document), DRAFT_PATH, g_strdup (path), g_free);
  g_object_set_data_full (G_OBJECT (document), DRAFT_TEXT, g_steal_pointer (&text), g_free);
  return document;
}

static GPtrArray *
read_all_drafts (void)
{
  g_autofree char *path = get_folder ();
  g_autoptr (GDir) folder = g_dir_open (path, 0, NULL);
  GPtrArray *documents = g_ptr_array_new_with_free_func (g_object_unref);

  if (!folder)
    return documents;
  for (const char *name = g_dir_read_name (folder); name; name = g_dir_read_name (folder)) {
    g_autofree char *file = g_build_filename (path, name, NULL);
    SfOpenDocument *document = g_str_has_suffix (name, ".draft") ? read_draft (file) : NULL;

    if (document)
      g_ptr_array_add (documents, document);
  }
  return documents;
}

/* It takes the place of its file, if that has been opened meanwhile and is unchanged. */
static void
restore (SfDrafts *self, SfOpenDocument *document)
{
  GFile *file = sf_open_document_get_file (document);
  SfOpenDocument *opened = file ? sf_document_list_find_file (self->documents, file) : NULL;

  sf_document_list_show (self->documents, document);
  sf_watch_file (self->window, document);
  if (opened && !sf_open_document_is_modified (opened))
    sf_document_list_remove (self->documents, opened);
}

static void
on_response (GObject *dialog, const char *response, SfDrafts *self)
{
  const GPtrArray *found = g_object_get_data (dialog, "found");

  for (guint i = 0; i < found->len; i++)
    if (g_str_equal (response, "restore"))
      restore (self, found->pdata[i]);
    else if (g_str_equal (response, "discard"))
      remove_draft (self, found->pdata[i]);
}

void
sf_drafts_offer_to_restore (SfDrafts *self)
{
  g_autoptr (GPtrArray) found = read_all_drafts ();
  g_autoptr (GString) body = g_string_new (_ ("Slowflow ended before these were saved:"));

  if (found->len == 0)
    return;
  for (guint i = 0; i < MIN (found->len, MOST_TITLES); i++)
    g_string_append_printf (body, "\n%s", sf_open_document_get_title (found->pdata[i]));

  AdwMessageDialog *dialog = ADW_MESSAGE_DIALOG (
      adw_message_dialog_new (self->window, _ ("Restore Unsaved Changes?"), body->str));

  adw_message_dialog_add_responses (dialog, "close", _ ("_Not Now"), "discard", _ ("_Discard"),
                                    "restore", _ ("_Restore"), NULL);
  adw_message_dialog_set_response_appearance (dialog, "discard", ADW_RESPONSE_DESTRUCTIVE);
  adw_message_dialog_set_response_appearance (dialog, "restore", ADW_RESPONSE_SUGGESTED);
  adw_message_dialog_set_default_response (dialog, "restore");
  g_object_set_data_full (G_OBJECT (dialog), "found", g_steal_pointer (&found),
                          (GDestroyNotify) g_ptr_array_unref);
  g_signal_connect_object (dialog, "response", G_CALLBACK (on_response), self, 0);
  gtk_window_present (GTK_WINDOW (dialog));
}

static void
sf_drafts_finalize (GObject *object)
{
  SfDrafts *self = SF_DRAFTS (object);

  stop_writer (self);
  g_object_unref (self->documents);
  G_OBJECT_CLASS (sf_drafts_parent_class)->finalize (object);
}

static void
sf_drafts_class_init (SfDraftsClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = sf_drafts_finalize;
}

static void
sf_drafts_init (SfDrafts *self)
{
  start_writer (self);
}
