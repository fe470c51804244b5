/* Where documents come from: files, templates and proposals. */
#include "app/widgets/saved-state.h"
#include "app/widgets/widgets.h"
#include "app/window/window.h"
#include "document/catalogue.h"
#include "document/edit.h"
#include "document/import.h"
#include "lessons/lesson.h"
#include "studies/equations/proposal.h"

#define MONITOR "sf-monitor"

typedef struct {
  GFile *file;                   /* or else */
  SfOpenDocument *open_document; /* to propose a lifting for, */
  char *original;                /* and its text */
  SfLesson *lesson;              /* if the file is one */
  gboolean is_check;             /* the file may have changed: nobody is waiting for it */
  char *text;
  char *remark;
} Load;

static void
load_free (gpointer data)
{
  Load *self = data;

  g_clear_object (&self->file);
  g_clear_object (&self->open_document);
  g_clear_pointer (&self->lesson, sf_lesson_unref);
  g_free (self->original);
  g_free (self->text);
  g_free (self->remark);
  g_free (self);
}

static void
propose_lifting (Load *self, const SfDocument *document)
{
  g_autoptr (GError) error = NULL;
  char *text = sf_propose (document, NULL, &error);

  self->remark = g_strdup (text ? _ ("A lifting and a restriction were proposed from the spectrum.")
                                : error->message);
  if (text) {
    g_free (self->text);
    self->text = text;
  }
}

/* A lifting that is left over from other equations makes way. */
static gboolean
propose_afresh (Load *self, GError **error)
{
  g_autofree char *unlifted = sf_edit_set_section (self->original, SF_SECTION_LIFTING, "");
  g_autofree char *bare = sf_edit_set_section (unlifted, SF_SECTION_RESTRICTION, "");
  g_autoptr (SfDocument) document = sf_document_new (bare, NULL, error);

  if (document)
    propose_lifting (self, document);
  return document != NULL;
}

static gboolean
read_file (Load *self, GCancellable *cancellable, GError **error)
{
  g_autofree char *uri = g_file_get_uri (self->file);
  g_autoptr (GFile) folder = g_file_get_parent (self->file);

  if (!(self->text = sf_import (self->file, cancellable, error)))
    return FALSE;
  if (sf_is_lesson (self->text))
    return (self->lesson = sf_lesson_new (self->text, folder, error)) != NULL;

  g_autoptr (GError) mistake = NULL;
  g_autoptr (SfDocument) document = g_regex_match_simple ("\\.ode$", uri, G_REGEX_CASELESS, 0)
                                        ? sf_document_new (self->text, NULL, &mistake)
                                        : NULL;

  if (document && !document->model->lifting)
    propose_lifting (self, document);
  return sf_document_check_format (self->text, error);
}

static void
load_in_thread (GTask *task, gpointer window, gpointer data, GCancellable *cancellable)
{
  Load *self = data;
  GError *error = NULL;

  if (self->file ? read_file (self, cancellable, &error) : propose_afresh (self, &error))
    g_task_return_boolean (task, TRUE);
  else
    g_task_return_error (task, error);
}

static gboolean
has_file (SfOpenDocument *open_document, gpointer file)
{
  return sf_open_document_get_file (open_document) &&
         g_file_equal (sf_open_document_get_file (open_document), file);
}

static void
on_conflict_answered (SfOpenDocument *open_document, const char *response)
{
  g_autofree char *text = g_strdup (sf_open_document_get_saved_text (open_document));

  if (g_str_equal (response, "reload"))
    sf_open_document_set_text (open_document, text, NULL);
}

static void
take_change (SfWindow *self, SfOpenDocument *open_document, const char *text)
{
  gboolean conflicts = sf_open_document_is_modified (open_document) &&
                       !g_str_equal (text, sf_open_document_get_text (open_document));
  g_autofree char *message =
      g_strdup_printf (conflicts ? _ ("Something else has changed “%s”, and so have you. Saving "
                                      "your text will replace the other.")
                                 : _ ("“%s” has changed on disk, and was read again."),
                       sf_open_document_get_title (open_document));

  if (g_str_equal (text, sf_open_document_get_saved_text (open_document)))
    return;
  sf_open_document_set_saved_text (open_document, text);
  if (!conflicts) {
    sf_open_document_set_text (open_document, text, NULL);
    sf_window_show_toast (self, message);
    return;
  }

  AdwMessageDialog *dialog = ADW_MESSAGE_DIALOG (
      adw_message_dialog_new (GTK_WINDOW (self), _ ("The File Has Changed"), message));

  adw_message_dialog_add_responses (dialog, "close", _ ("_Keep My Text"), "reload",
                                    _ ("_Read the File"), NULL);
  g_signal_connect_object (dialog, "response", G_CALLBACK (on_conflict_answered), open_document,
                           G_CONNECT_SWAPPED);
  gtk_window_present (GTK_WINDOW (dialog));
}

static void
on_loaded (GObject *source, GAsyncResult *result, gpointer data)
{
  SfWindow *self = SF_WINDOW (source);
  const Load *load = g_task_get_task_data (G_TASK (result));
  g_autoptr (GError) error = NULL;

  if (!gtk_widget_get_visible (GTK_WIDGET (self)))
    return;
  if (!g_task_propagate_boolean (G_TASK (result), &error)) {
    if (load->open_document)
      sf_window_show_toast (self, error->message);
    else if (!load->is_check)
      sf_show_error (GTK_WINDOW (self), _ ("The File Could Not Be Opened"), error);
    return;
  }

  if (load->lesson) {
    sf_window_start_lesson (self, sf_lesson_ref (load->lesson));
    return;
  }

  SfOpenDocument *open =
      load->file ? sf_window_find_open_document (self, has_file, load->file) : NULL;
  g_autoptr (SfOpenDocument) fresh = load->file && !open && !load->is_check
                                         ? sf_open_document_new (load->text, NULL, load->file)
                                         : NULL;

  if (open)
    take_change (self, open, load->text);
  if (load->file && !load->is_check)
    sf_window_show_open_document (self, open ? open : fresh);
  if (fresh)
    sf_window_watch_file (self, fresh);
  if (load->open_document && load->text &&
      g_str_equal (load->original, sf_open_document_get_text (load->open_document)))
    sf_open_document_set_text (load->open_document, load->text, NULL);
  if (load->remark && !open)
    sf_window_show_toast (self, load->remark);
}

static void
start_load (SfWindow *self, Load load)
{
  g_autoptr (GTask) task = g_task_new (self, NULL, on_loaded, NULL);

  g_task_set_task_data (task, g_memdup2 (&load, sizeof load), load_free);
  g_task_run_in_thread (task, load_in_thread);
}

void
sf_window_open (SfWindow *self, GFile *file)
{
  if (file)
    start_load (self, (Load){ .file = g_object_ref (file) });
}

static void
on_file_changed (SfWindow *self, GFile *file, GFile *other, GFileMonitorEvent event)
{
  if (event == G_FILE_MONITOR_EVENT_CHANGES_DONE_HINT)
    start_load (self, (Load){ .file = g_object_ref (file), .is_check = TRUE });
}

void
sf_window_watch_file (SfWindow *self, SfOpenDocument *open_document)
{
  GFile *file = sf_open_document_get_file (open_document);
  GFileMonitor *monitor = file ? g_file_monitor_file (file, G_FILE_MONITOR_NONE, NULL, NULL) : NULL;

  if (file)
    sf_saved_state_add_recent (file);
  if (!monitor)
    return;
  g_signal_connect_object (monitor, "changed", G_CALLBACK (on_file_changed), self,
                           G_CONNECT_SWAPPED);
  g_object_set_data_full (G_OBJECT (open_document), MONITOR, monitor, g_object_unref);

  /* A draft may be older than its file. */
  if (sf_open_document_is_modified (open_document))
    on_file_changed (self, file, NULL, G_FILE_MONITOR_EVENT_CHANGES_DONE_HINT);
}

static void
choose (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  sf_choose_file (self, _ ("Open a Model"), NULL, _ ("Models, figures and lessons"),
                  (const char *[]){ "slowflow", "ode", "png", "svg", "lesson", NULL },
                  (SfFileFunc) sf_window_open);
}

static void
open_uri (GSimpleAction *action, GVariant *uri, gpointer self)
{
  g_autoptr (GFile) file = g_file_new_for_uri (g_variant_get_string (uri, NULL));

  sf_window_open (self, file);
}

static void
start_anew (GSimpleAction *action, GVariant *name, gpointer self)
{
  g_autofree char *path =
      g_strdup_printf ("templates/%s.slowflow", g_variant_get_string (name, NULL));
  g_autofree char *text = sf_resource_text (path);
  g_autoptr (SfOpenDocument) open_document = sf_open_document_new (text ? text : "", NULL, NULL);

  sf_window_show_open_document (self, open_document);
  sf_window_edit_model (self);
}

static void
propose (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  SfSession *session = sf_window_get_session (self);

  start_load (self, (Load){ .open_document = g_object_ref (sf_session_get_open_document (session)),
                            .original = g_strdup (sf_session_get_text (session)) });
}

static gboolean
on_drop (SfWindow *self, const GValue *value)
{
  for (const GSList *link = g_value_get_boxed (value); link; link = link->next)
    sf_window_open (self, link->data);
  return TRUE;
}

void
sf_window_add_open_actions (SfWindow *self)
{
  static const GActionEntry actions[] = {
    { .name = "open", .activate = choose },
    { .name = "open-uri", .activate = open_uri, .parameter_type = "s" },
    { .name = "new", .activate = start_anew, .parameter_type = "s" },
    { .name = "propose", .activate = propose },
  };
  GtkDropTarget *target = gtk_drop_target_new (GDK_TYPE_FILE_LIST, GDK_ACTION_COPY);

  g_action_map_add_action_entries (G_ACTION_MAP (self), actions, G_N_ELEMENTS (actions), self);
  g_signal_connect_swapped (target, "drop", G_CALLBACK (on_drop), self);
  gtk_event_controller_set_propagation_phase (GTK_EVENT_CONTROLLER (target), GTK_PHASE_CAPTURE);
  gtk_widget_add_controller (GTK_WIDGET (self), GTK_EVENT_CONTROLLER (target));
}
