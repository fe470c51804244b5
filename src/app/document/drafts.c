#include "app/document/drafts.h"

#include <glib/gstdio.h>

#define DELAY_MS 1000
#define GROUP "draft"

/* On an open document: the path of its draft, and the text that is in it. On a window: its Keeper.
 */
#define PATH "sf-draft-path"
#define KEPT "sf-draft-text"
#define KEEPER "sf-drafts"

typedef struct {
  SfWindow *window;
  GThreadPool *writer; /* one thread, so that writes keep their order */
  guint timer;
  int has_failed; /* atomic */
  gboolean has_shown_hint;
} Keeper;

typedef struct {
  char *path;
  char *contents; /* NULL to remove it */
} Order;

static char *
get_folder (void)
{
  return g_build_filename (g_get_user_state_dir (), "slowflow", "drafts", NULL);
}

static void
carry_out (gpointer data, gpointer keeper)
{
  Order *order = data;
  g_autofree char *folder = g_path_get_dirname (order->path);

  if (!order->contents)
    g_remove (order->path);
  else if (g_mkdir_with_parents (folder, 0700) != 0 ||
           !g_file_set_contents (order->path, order->contents, -1, NULL))
    g_atomic_int_set (&((Keeper *) keeper)->has_failed, TRUE);
  g_free (order->path);
  g_free (order->contents);
  g_free (order);
}

static char *
describe (SfOpenDocument *open_document)
{
  g_autoptr (GKeyFile) keys = g_key_file_new ();
  g_autofree char *uri = sf_open_document_get_file (open_document)
                             ? g_file_get_uri (sf_open_document_get_file (open_document))
                             : NULL;

  g_key_file_set_integer (keys, GROUP, "format", 1);
  g_key_file_set_string (keys, GROUP, "name", sf_open_document_get_name (open_document));
  g_key_file_set_string (keys, GROUP, "text", sf_open_document_get_text (open_document));
  g_key_file_set_string (keys, GROUP, "saved", sf_open_document_get_saved_text (open_document));
  if (uri)
    g_key_file_set_string (keys, GROUP, "uri", uri);
  return g_key_file_to_data (keys, NULL, NULL);
}

static void
store (Keeper *self, SfOpenDocument *open_document, gboolean wanted)
{
  GObject *object = G_OBJECT (open_document);

  if (g_strcmp0 (wanted ? sf_open_document_get_text (open_document) : NULL,
                 g_object_get_data (object, KEPT)) == 0)
    return;
  if (!g_object_get_data (object, PATH)) {
    g_autofree char *folder = get_folder ();
    g_autofree char *id = g_uuid_string_random ();

    g_object_set_data_full (object, PATH, g_strdup_printf ("%s/%s.draft", folder, id), g_free);
  }

  Order order = { g_strdup (g_object_get_data (object, PATH)),
                  wanted ? describe (open_document) : NULL };

  g_object_set_data_full (
      object, KEPT, wanted ? g_strdup (sf_open_document_get_text (open_document)) : NULL, g_free);
  g_thread_pool_push (self->writer, g_memdup2 (&order, sizeof order), NULL);
}

static gboolean
update (SfOpenDocument *open_document, gpointer self)
{
  store (self, open_document, sf_open_document_is_modified (open_document));
  return FALSE;
}

static gboolean
drop (SfOpenDocument *open_document, gpointer self)
{
  store (self, open_document, FALSE);
  return FALSE;
}

static gboolean
on_timer (gpointer data)
{
  Keeper *self = data;

  self->timer = 0;
  sf_window_find_open_document (self->window, update, self);
  if (g_atomic_int_get (&self->has_failed) && !self->has_shown_hint &&
      gtk_widget_get_visible (GTK_WIDGET (self->window))) {
    self->has_shown_hint = TRUE;
    sf_window_show_toast (
        self->window,
        _ ("Drafts cannot be written, so a crash would lose your changes. Save them."));
  }
  return G_SOURCE_REMOVE;
}

static void
on_edited (SfWindow *window)
{
  Keeper *self = g_object_get_data (G_OBJECT (window), KEEPER);

  if (!self->timer)
    self->timer = g_timeout_add (DELAY_MS, on_timer, self);
}

static void
keeper_free (gpointer data)
{
  Keeper *self = data;

  g_clear_handle_id (&self->timer, g_source_remove);
  g_thread_pool_free (self->writer, FALSE, TRUE);
  g_free (self);
}

void
sf_drafts_keep (SfWindow *window)
{
  Keeper *self = g_new0 (Keeper, 1);

  self->window = window;
  self->writer = g_thread_pool_new (carry_out, self, 1, FALSE, NULL);
  g_object_set_data_full (G_OBJECT (window), KEEPER, self, keeper_free);
  g_signal_connect_object (sf_window_get_session (window), "edited", G_CALLBACK (on_edited), window,
                           G_CONNECT_SWAPPED);
}

void
sf_drafts_forget (SfWindow *window, SfOpenDocument *open_document)
{
  drop (open_document, g_object_get_data (G_OBJECT (window), KEEPER));
}

void
sf_drafts_drop (SfWindow *window)
{
  Keeper *self = g_object_get_data (G_OBJECT (window), KEEPER);

  g_clear_handle_id (&self->timer, g_source_remove);
  sf_window_find_open_document (window, drop, self);

  /* The program may end next, so this waits for the writer. */
  g_thread_pool_free (self->writer, FALSE, TRUE);
  self->writer = g_thread_pool_new (carry_out, self, 1, FALSE, NULL);
}

/* NULL for a draft of a newer format, which stays where it is. */
static SfOpenDocument *
read_draft (const char *path)
{
  g_autoptr (GKeyFile) keys = g_key_file_new ();

  if (!g_key_file_load_from_file (keys, path, G_KEY_FILE_NONE, NULL) ||
      g_key_file_get_integer (keys, GROUP, "format", NULL) != 1)
    return NULL;

  g_autofree char *name = g_key_file_get_string (keys, GROUP, "name", NULL);
  g_autofree char *text = g_key_file_get_string (keys, GROUP, "text", NULL);
  g_autofree char *saved = g_key_file_get_string (keys, GROUP, "saved", NULL);
  g_autofree char *uri = g_key_file_get_string (keys, GROUP, "uri", NULL);
  g_autoptr (GFile) file = uri ? g_file_new_for_uri (uri) : NULL;

  if (!text || !saved)
    return NULL;

  SfOpenDocument *open_document = sf_open_document_new (saved, name, file);

  sf_open_document_set_text (open_document, text, NULL);
  g_object_set_data_full (G_OBJECT (open_document), PATH, g_strdup (path), g_free);
  g_object_set_data_full (G_OBJECT (open_document), KEPT, g_steal_pointer (&text), g_free);
  return open_document;
}

static void
on_response (GObject *dialog, const char *response, SfWindow *window)
{
  const GPtrArray *open_documents = g_object_get_data (dialog, "open_documents");

  for (guint i = 0; i < open_documents->len; i++)
    if (g_str_equal (response, "restore")) {
      sf_window_show_open_document (window, open_documents->pdata[i]);
      sf_window_watch_file (window, open_documents->pdata[i]);
    } else if (g_str_equal (response, "discard"))
      drop (open_documents->pdata[i], g_object_get_data (G_OBJECT (window), KEEPER));
}

void
sf_drafts_offer (SfWindow *window)
{
  g_autofree char *path = get_folder ();
  g_autoptr (GDir) folder = g_dir_open (path, 0, NULL);
  g_autoptr (GPtrArray) open_documents = g_ptr_array_new_with_free_func (g_object_unref);
  g_autoptr (GString) body = g_string_new (_ ("Slowflow ended before these were saved:"));

  for (const char *name; folder && (name = g_dir_read_name (folder));) {
    g_autofree char *file = g_build_filename (path, name, NULL);
    SfOpenDocument *open_document = g_str_has_suffix (name, ".draft") ? read_draft (file) : NULL;

    if (open_document && open_documents->len < 10)
      g_string_append_printf (body, "\n%s", sf_open_document_get_title (open_document));
    if (open_document)
      g_ptr_array_add (open_documents, open_document);
  }
  if (open_documents->len == 0)
    return;

  AdwMessageDialog *dialog = ADW_MESSAGE_DIALOG (
      adw_message_dialog_new (GTK_WINDOW (window), _ ("Restore Unsaved Changes?"), body->str));

  adw_message_dialog_add_responses (dialog, "close", _ ("_Not Now"), "discard", _ ("_Discard"),
                                    "restore", _ ("_Restore"), NULL);
  adw_message_dialog_set_response_appearance (dialog, "discard", ADW_RESPONSE_DESTRUCTIVE);
  adw_message_dialog_set_response_appearance (dialog, "restore", ADW_RESPONSE_SUGGESTED);
  adw_message_dialog_set_default_response (dialog, "restore");
  g_object_set_data_full (G_OBJECT (dialog), "open_documents", g_steal_pointer (&open_documents),
                          (GDestroyNotify) g_ptr_array_unref);
  g_signal_connect_object (dialog, "response", G_CALLBACK (on_response), window, 0);
  gtk_window_present (GTK_WINDOW (dialog));
}
