#include "app/document/opener.h"

#include "app/document/file-watcher.h"
#include "app/jobs/loader.h"
#include "app/widgets/dialogs.h"
#include "document/catalogue.h"
#include "document/import.h"

/* In milliseconds. A file waits so long for its lifting, and then opens while that is sought. */
#define PATIENCE 1000

struct _SfOpener {
  GObject parent_instance;
  GtkWindow *window;
  SfDocumentList *documents;
  GCancellable *proposal; /* the last one, or NULL */
};

G_DEFINE_FINAL_TYPE (SfOpener, sf_opener, G_TYPE_OBJECT)

static guint created_signal, lesson_opened_signal;

/* What a load was started for. The load holds the window, which may have been closed meanwhile. */
typedef struct {
  SfOpener *opener;
  GFile *file;              /* to open, */
  gboolean is_unasked;      /* and whether the user did not ask for that; or else */
  SfOpenDocument *document; /* to propose a lifting for, */
  char *text;               /* and its text at that time */
} Request;

static Request *
request_new (SfOpener *opener)
{
  Request *self = g_new0 (Request, 1);

  self->opener = g_object_ref (opener);
  return self;
}

static void
request_free (Request *self)
{
  g_object_unref (self->opener);
  g_clear_object (&self->file);
  g_clear_object (&self->document);
  g_free (self->text);
  g_free (self);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Request, request_free)

static void
on_proposed (GObject *window, GAsyncResult *result, gpointer data)
{
  g_autoptr (Request) request = data;
  g_autoptr (GError) error = NULL;
  g_autoptr (SfLoaded) loaded = sf_load_finish (result, &error);

  if (!gtk_widget_get_visible (GTK_WIDGET (window)) || sf_error_is_cancelled (error))
    return;
  if (!loaded) {
    sf_show_toast (window, error->message);
    return;
  }

  /* What the user has typed meanwhile must not be lost. */
  if (loaded->text && !g_str_equal (request->text, sf_open_document_get_text (request->document))) {
    sf_show_toast (window, _ ("The document has changed meanwhile. Ask for a lifting again."));
    return;
  }

  /* The values of a new lifting are where Reset returns to. */
  SfSession *session = sf_document_list_get_session (request->opener->documents);

  if (loaded->text && request->document == sf_session_get_open_document (session))
    sf_session_type_text (session, loaded->text, NULL);
  else if (loaded->text)
    sf_open_document_set_text (request->document, loaded->text, NULL);
  sf_show_toast (window, loaded->remark);
}

static void
cancel_proposal (GSimpleAction *action, GVariant *parameter, gpointer data)
{
  SfOpener *self = data;

  g_cancellable_cancel (self->proposal);
  g_clear_object (&self->proposal);
}

static void
propose (GSimpleAction *action, GVariant *parameter, gpointer data)
{
  SfOpener *self = data;
  Request *request = request_new (self);

  request->document = g_object_ref (sf_document_list_get_shown (self->documents));
  request->text = g_strdup (sf_open_document_get_text (request->document));
  cancel_proposal (NULL, NULL, self);
  self->proposal = g_cancellable_new ();
  sf_show_waiting (self->window, _ ("Looking for a lifting…"), "win.cancel-proposal");
  sf_load_proposal_async (self->window, request->text, self->proposal, on_proposed, request);
}

static void
show_file (SfOpener *self, GFile *file, const SfLoaded *loaded)
{
  SfOpenDocument *already_open = sf_document_list_find_file (self->documents, file);

  if (already_open) {
    sf_apply_file_change (self->window, already_open, loaded->text);
    sf_document_list_show (self->documents, already_open);
    return;
  }

  g_autoptr (SfOpenDocument) document = sf_open_document_new (loaded->text, NULL, file);

  sf_document_list_show (self->documents, document);
  sf_watch_file (self->window, document);
  if (loaded->remark)
    sf_show_toast (self->window, loaded->remark);
}

static void
tell_of_lost_file (SfOpener *self, GFile *file)
{
  g_autofree char *name = g_file_get_parse_name (file);
  g_autofree char *message =
      g_strdup_printf (_ ("“%s” was open last time, and could not be opened again."), name);

  sf_show_toast (self->window, message);
}

static void
on_file_loaded (GObject *window, GAsyncResult *result, gpointer data)
{
  g_autoptr (Request) request = data;
  g_autoptr (GError) error = NULL;
  g_autoptr (SfLoaded) loaded = sf_load_finish (result, &error);

  if (!gtk_widget_get_visible (GTK_WIDGET (window)))
    return;
  if (!loaded && request->is_unasked)
    tell_of_lost_file (request->opener, request->file);
  else if (!loaded)
    sf_show_error (GTK_WINDOW (window), _ ("The File Could Not Be Opened"), error);
  else if (loaded->lesson)
    g_signal_emit (request->opener, lesson_opened_signal, 0, loaded->lesson);
  else
    show_file (request->opener, request->file, loaded);
  if (loaded && loaded->lacks_proposal)
    propose (NULL, NULL, request->opener);
}

static gboolean
lose_patience (gpointer patience)
{
  g_cancellable_cancel (patience);
  return G_SOURCE_REMOVE;
}

static void
load_file (SfOpener *self, GFile *file, gboolean is_unasked)
{
  Request *request = request_new (self);
  GCancellable *patience = g_cancellable_new ();

  request->file = g_object_ref (file);
  request->is_unasked = is_unasked;
  g_timeout_add_full (G_PRIORITY_DEFAULT, PATIENCE, lose_patience, patience, g_object_unref);
  sf_load_file_async (self->window, file, patience, on_file_loaded, request);
}

void
sf_opener_open (SfOpener *self, GFile *file)
{
  g_return_if_fail (G_IS_FILE (file));

  load_file (self, file, FALSE);
}

void
sf_opener_open_last (SfOpener *self, const char *place)
{
  SfOpenDocument *built_in = sf_document_list_find_built_in (self->documents, place);

  if (built_in)
    sf_document_list_show (self->documents, built_in);
  if (!g_uri_peek_scheme (place))
    return;

  g_autoptr (GFile) file = g_file_new_for_uri (place);

  load_file (self, file, TRUE);
}

void
sf_opener_open_text (SfOpener *self, const char *text, gboolean needs_lifting)
{
  g_autoptr (SfOpenDocument) document = sf_open_document_new (text, NULL, NULL);

  sf_document_list_show (self->documents, document);
  if (needs_lifting)
    propose (NULL, NULL, self);
}

static void
on_file_chosen (gpointer self, GFile *file)
{
  if (file)
    sf_opener_open (self, file);
}

static void
choose_file (GSimpleAction *action, GVariant *parameter, gpointer data)
{
  SfOpener *self = data;
  g_auto (GStrv) suffixes = sf_import_list_suffixes ();

  sf_choose_file (self->window, _ ("Open a Model"), NULL, _ ("Models, figures and lessons"),
                  (const char *const *) suffixes, on_file_chosen, self);
}

static void
open_uri (GSimpleAction *action, GVariant *uri, gpointer self)
{
  g_autoptr (GFile) file = g_file_new_for_uri (g_variant_get_string (uri, NULL));

  sf_opener_open (self, file);
}

static void
create_from_template (GSimpleAction *action, GVariant *name, gpointer data)
{
  SfOpener *self = data;
  g_autofree char *path =
      g_strdup_printf ("templates/%s.slowflow", g_variant_get_string (name, NULL));
  g_autofree char *text = sf_resource_text (path);

  sf_opener_open_text (self, text ? text : "", FALSE);
  g_signal_emit (self, created_signal, 0);
}

static gboolean
on_drop (SfOpener *self, const GValue *value)
{
  for (const GSList *link = g_value_get_boxed (value); link; link = link->next)
    sf_opener_open (self, link->data);
  return TRUE;
}

SfOpener *
sf_opener_new (GtkApplicationWindow *window, SfDocumentList *documents)
{
  static const GActionEntry actions[] = {
    { .name = "open", .activate = choose_file },
    { .name = "open-uri", .activate = open_uri, .parameter_type = "s" },
    { .name = "new", .activate = create_from_template, .parameter_type = "s" },
    { .name = "propose", .activate = propose },
    { .name = "cancel-proposal", .activate = cancel_proposal },
  };
  SfOpener *self = g_object_new (SF_TYPE_OPENER, NULL);
  GtkDropTarget *target = gtk_drop_target_new (GDK_TYPE_FILE_LIST, GDK_ACTION_COPY);

  self->window = GTK_WINDOW (window);
  self->documents = g_object_ref (documents);
  g_action_map_add_action_entries (G_ACTION_MAP (window), actions, G_N_ELEMENTS (actions), self);
  g_signal_connect_object (target, "drop", G_CALLBACK (on_drop), self, G_CONNECT_SWAPPED);
  gtk_event_controller_set_propagation_phase (GTK_EVENT_CONTROLLER (target), GTK_PHASE_CAPTURE);
  gtk_widget_add_controller (GTK_WIDGET (window), GTK_EVENT_CONTROLLER (target));
  return self;
}

static void
sf_opener_finalize (GObject *object)
{
  SfOpener *self = SF_OPENER (object);

  g_object_unref (self->documents);
  g_clear_object (&self->proposal);
  G_OBJECT_CLASS (sf_opener_parent_class)->finalize (object);
}

static void
sf_opener_class_init (SfOpenerClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = sf_opener_finalize;
  created_signal = g_signal_new ("created", SF_TYPE_OPENER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                 G_TYPE_NONE, 0);
  lesson_opened_signal = g_signal_new ("lesson-opened", SF_TYPE_OPENER, G_SIGNAL_RUN_LAST, 0, NULL,
                                       NULL, NULL, G_TYPE_NONE, 1, G_TYPE_POINTER);
}

static void
sf_opener_init (SfOpener *self)
{
}
