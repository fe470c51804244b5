#include "app/document/saver.h"

#include "app/document/file-watcher.h"
#include "app/widgets/dialogs.h"
#include "document/text.h"

#define EXTENSION "slowflow"

struct _SfSaver {
  GObject parent_instance;
  GtkWindow *window; /* weak */
  SfDocumentList *documents;
  GQueue saves; /* only the first is under way */
  gboolean all_saved;
};

G_DEFINE_FINAL_TYPE (SfSaver, sf_saver, G_TYPE_OBJECT)

static guint saving_signal, finished_signal;

/* One request, from the question for its file to the end of the writing. */
typedef struct {
  SfOpenDocument *document;
  gboolean asks_for_file;
  GFile *file;
  gboolean may_replace; /* the file is the document's own, or the user has agreed */
  char *text;           /* once it is taken */
} Save;

static void choose_file (SfSaver *self);
static void start (SfSaver *self);

static void
save_free (gpointer data)
{
  Save *save = data;

  g_object_unref (save->document);
  g_clear_object (&save->file);
  g_free (save->text);
  g_free (save);
}

static Save *
get_current (SfSaver *self)
{
  return g_queue_peek_head (&self->saves);
}

static void
finish (SfSaver *self, gboolean is_saved)
{
  save_free (g_queue_pop_head (&self->saves));
  self->all_saved = self->all_saved && is_saved;
  if (sf_saver_is_busy (self))
    start (self);
  else
    g_signal_emit (self, finished_signal, 0, self->all_saved);
}

static void
write_in_thread (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  const Save *save = data;
  GError *error = NULL;

  if (!save->may_replace && g_file_query_exists (save->file, NULL))
    g_task_return_boolean (task, FALSE);
  else if (sf_file_replace (save->file, save->text, strlen (save->text), &error))
    g_task_return_boolean (task, TRUE);
  else
    g_task_return_error (task, error);
}

static void write_file (SfSaver *self);

static void
on_response (SfSaver *self, const char *response)
{
  if (g_str_equal (response, "save-as"))
    choose_file (self);
  else if (g_str_equal (response, "replace")) {
    get_current (self)->may_replace = TRUE;
    write_file (self);
  } else
    finish (self, FALSE);
}

static AdwMessageDialog *
make_question (SfSaver *self, const char *heading)
{
  AdwMessageDialog *dialog =
      ADW_MESSAGE_DIALOG (adw_message_dialog_new (self->window, heading, NULL));

  adw_message_dialog_add_responses (dialog, "close", _ ("_Cancel"), "save-as", _ ("Save _As…"),
                                    NULL);
  adw_message_dialog_set_default_response (dialog, "save-as");
  g_signal_connect_object (dialog, "response", G_CALLBACK (on_response), self, G_CONNECT_SWAPPED);
  return dialog;
}

static void
ask_to_replace (SfSaver *self)
{
  AdwMessageDialog *dialog = make_question (self, _ ("Replace the File?"));
  g_autofree char *name = g_file_get_parse_name (get_current (self)->file);

  adw_message_dialog_format_body (
      dialog, _ ("“%s” exists already. If you replace it, its contents will be lost."), name);
  adw_message_dialog_add_response (dialog, "replace", _ ("_Replace"));
  adw_message_dialog_set_response_appearance (dialog, "replace", ADW_RESPONSE_DESTRUCTIVE);
  gtk_window_present (GTK_WINDOW (dialog));
}

static void
tell_of_failure (SfSaver *self, const GError *error)
{
  AdwMessageDialog *dialog = make_question (self, _ ("The Document Could Not Be Saved"));
  g_autofree char *name = g_file_get_parse_name (get_current (self)->file);

  adw_message_dialog_format_body (
      dialog,
      _ ("“%s” could not be written: %s.\n\nYour text is still here, and can be saved elsewhere."),
      name, error->message);
  adw_message_dialog_set_response_appearance (dialog, "save-as", ADW_RESPONSE_SUGGESTED);
  gtk_window_present (GTK_WINDOW (dialog));
}

/* `holder` is the document that had the file before, or NULL. If that is another, it is closed,
 * unless it has changes of its own. */
static void
mark_saved (SfSaver *self, const Save *save, SfOpenDocument *holder)
{
  sf_document_list_make_own (self->documents, save->document);
  sf_open_document_mark_saved (save->document, save->file, save->text);
  sf_watch_file (self->window, save->document);
  if (!holder || holder == save->document)
    return;
  if (sf_open_document_is_modified (holder))
    sf_watch_file (self->window, holder);
  else
    sf_document_list_remove (self->documents, holder);
}

static void
on_written (GObject *no_source, GAsyncResult *result, gpointer data)
{
  g_autoptr (SfSaver) self = data;
  g_autoptr (GError) error = NULL;
  const Save *save = get_current (self);
  SfOpenDocument *holder = sf_document_list_find_file (self->documents, save->file);

  if (!self->window)
    return;
  if (g_task_propagate_boolean (G_TASK (result), &error)) {
    mark_saved (self, save, holder);
    finish (self, TRUE);
    return;
  }
  if (holder)
    sf_watch_file (self->window, holder);
  if (error)
    tell_of_failure (self, error);
  else
    ask_to_replace (self);
}

static void
write_file (SfSaver *self)
{
  Save *save = get_current (self);
  SfOpenDocument *holder = sf_document_list_find_file (self->documents, save->file);
  g_autoptr (GTask) task = g_task_new (NULL, NULL, on_written, g_object_ref (self));

  if (save->document == sf_document_list_get_shown (self->documents))
    g_signal_emit (self, saving_signal, 0);
  g_free (save->text);
  save->text = g_strdup (sf_open_document_get_text (save->document));
  if (holder)
    sf_unwatch_file (holder);
  g_task_set_task_data (task, save, NULL);
  g_task_run_in_thread (task, write_in_thread);
}

static gboolean
has_extension (GFile *file, const char *extension)
{
  g_autofree char *name = g_file_get_basename (file);
  const char *dot = strrchr (name, '.');

  return dot && g_ascii_strcasecmp (dot + 1, extension) == 0;
}

/* A sandbox is granted the very file that was chosen. One beside it would never reach the disk. */
static gboolean
is_from_portal (GFile *file)
{
  g_autoptr (GFile) portal = g_file_new_build_filename (g_get_user_runtime_dir (), "doc", NULL);

  return g_file_has_prefix (file, portal);
}

/* The file chooser has asked about replacing `chosen`, but about no other. */
static void
set_chosen_file (Save *save, GFile *chosen)
{
  g_autofree char *uri = g_file_get_uri (chosen);
  g_autofree char *longer =
      g_strconcat (uri, g_str_has_suffix (uri, ".") ? "" : ".", EXTENSION, NULL);

  save->may_replace = has_extension (chosen, EXTENSION) || is_from_portal (chosen);
  g_clear_object (&save->file);
  save->file = save->may_replace ? g_object_ref (chosen) : g_file_new_for_uri (longer);
}

static void
on_file_chosen (gpointer self, GFile *file)
{
  if (!file) {
    finish (self, FALSE);
    return;
  }
  set_chosen_file (get_current (self), file);
  write_file (self);
}

static void
choose_file (SfSaver *self)
{
  const Save *save = get_current (self);
  g_autofree char *name =
      g_strconcat (sf_open_document_get_name (save->document), "." EXTENSION, NULL);

  if (!sf_choose_file (self->window, _ ("Save As"), name, _ ("Slowflow documents"),
                       (const char *[]){ EXTENSION, NULL }, on_file_chosen, self))
    finish (self, FALSE);
}

/* XPPAUT could not read an .ode file with this program's sections in it, and a figure is no text.
 */
static gboolean
is_import_only (GFile *file)
{
  return has_extension (file, "ode") || has_extension (file, "png") || has_extension (file, "svg");
}

/* The document's file is looked up only now, since the save before may have given it one. */
static void
start (SfSaver *self)
{
  Save *save = get_current (self);
  GFile *own = sf_open_document_get_file (save->document);

  if (!save->file && !save->asks_for_file && own && !is_import_only (own)) {
    save->file = g_object_ref (own);
    save->may_replace = TRUE;
  }
  if (save->file)
    write_file (self);
  else
    choose_file (self);
}

static Save *
save_new (SfOpenDocument *document)
{
  Save *save = g_new0 (Save, 1);

  save->document = g_object_ref (document);
  return save;
}

static void
enqueue (SfSaver *self, Save *save)
{
  g_queue_push_tail (&self->saves, save);
  if (save != get_current (self))
    return;
  self->all_saved = TRUE;
  start (self);
}

void
sf_saver_save (SfSaver *self, SfOpenDocument *document)
{
  g_return_if_fail (SF_IS_OPEN_DOCUMENT (document));

  enqueue (self, save_new (document));
}

void
sf_saver_save_as (SfSaver *self, GFile *file)
{
  g_return_if_fail (G_IS_FILE (file));

  Save *save = save_new (sf_document_list_get_shown (self->documents));

  set_chosen_file (save, file);
  enqueue (self, save);
}

gboolean
sf_saver_is_busy (SfSaver *self)
{
  return !g_queue_is_empty (&self->saves);
}

static void
save_shown (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  sf_saver_save (self, sf_document_list_get_shown (SF_SAVER (self)->documents));
}

static void
save_shown_as (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  Save *save = save_new (sf_document_list_get_shown (SF_SAVER (self)->documents));

  save->asks_for_file = TRUE;
  enqueue (self, save);
}

SfSaver *
sf_saver_new (GtkApplicationWindow *window, SfDocumentList *documents)
{
  static const GActionEntry actions[] = { { .name = "save", .activate = save_shown },
                                          { .name = "save-as", .activate = save_shown_as } };
  SfSaver *self = g_object_new (SF_TYPE_SAVER, NULL);

  g_set_weak_pointer (&self->window, GTK_WINDOW (window));
  self->documents = g_object_ref (documents);
  g_action_map_add_action_entries (G_ACTION_MAP (window), actions, G_N_ELEMENTS (actions), self);
  return self;
}

static void
sf_saver_finalize (GObject *object)
{
  SfSaver *self = SF_SAVER (object);

  g_clear_weak_pointer (&self->window);
  g_queue_clear_full (&self->saves, save_free);
  g_object_unref (self->documents);
  G_OBJECT_CLASS (sf_saver_parent_class)->finalize (object);
}

static void
sf_saver_class_init (SfSaverClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = sf_saver_finalize;
  saving_signal = g_signal_new ("saving", SF_TYPE_SAVER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                G_TYPE_NONE, 0);
  finished_signal = g_signal_new ("finished", SF_TYPE_SAVER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                  G_TYPE_NONE, 1, G_TYPE_BOOLEAN);
}

static void
sf_saver_init (SfSaver *self)
{
}
