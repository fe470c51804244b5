#include "app/simulator/consent.h"

#include "app/simulator/examples.h"
#include "document/sections.h"

/* Under this key, an open document has its Consent. */
#define CONSENT "sf-consent"

typedef struct {
  SfOpenDocument *owner;
  SfSession *session; /* it outlasts the list of its documents */
  SfDocument *agreed; /* the document that named the simulator */
  GFile *file;        /* its file then, or NULL */
  char *folder;
  SfSimulator *simulator;
  GFile *program;
  GFileMonitor *monitor;
} Consent;

static void
consent_free (gpointer data)
{
  Consent *self = data;

  if (self->monitor) {
    g_signal_handlers_disconnect_by_data (self->monitor, self);
    g_file_monitor_cancel (self->monitor);
  }
  sf_simulator_stop (self->simulator);
  sf_simulator_unref (self->simulator);
  sf_document_unref (self->agreed);
  g_clear_object (&self->file);
  g_clear_object (&self->program);
  g_clear_object (&self->monitor);
  g_free (self->folder);
  g_free (self);
}

static Consent *
find_consent (SfDocumentList *documents)
{
  return g_object_get_data (G_OBJECT (sf_document_list_get_shown (documents)), CONSENT);
}

SfSimulator *
sf_consent_get_simulator (SfDocumentList *documents)
{
  return find_consent (documents) ? find_consent (documents)->simulator : NULL;
}

GFile *
sf_consent_get_program (SfDocumentList *documents)
{
  return find_consent (documents) ? find_consent (documents)->program : NULL;
}

/* The text that it was installed with, if the document that is shown is one of our examples. */
static char *
get_example (SfDocumentList *documents)
{
  SfOpenDocument *shown = sf_document_list_get_shown (documents);

  return sf_document_list_get_group (documents, shown)
             ? sf_examples_get (sf_open_document_get_name (shown))
             : NULL;
}

char *
sf_consent_get_folder (SfDocumentList *documents)
{
  GFile *file = sf_open_document_get_file (sf_document_list_get_shown (documents));
  g_autoptr (GFile) folder = file ? g_file_get_parent (file) : NULL;
  g_autofree char *example = file ? NULL : get_example (documents);

  if (example)
    return sf_examples_get_folder ();
  return folder ? g_file_get_path (folder) : NULL;
}

/* Takes over the simulator. */
static void
replace_simulator (Consent *self, SfSimulator *simulator)
{
  g_autoptr (SfSimulator) old = self->simulator;
  g_autoptr (SfCache) cache = sf_simulator_new_cache (simulator);

  self->simulator = simulator;
  sf_session_set_cache (self->session, self->owner, cache);
  if (old)
    sf_simulator_stop (old);
}

static void
start_afresh (Consent *self)
{
  replace_simulator (self, sf_simulator_new (self->agreed->model->simulator, self->folder));
}

static void
on_program_changed (GFileMonitor *monitor, GFile *file, GFile *other, GFileMonitorEvent event,
                    Consent *self)
{
  if (event == G_FILE_MONITOR_EVENT_CHANGES_DONE_HINT)
    start_afresh (self);
}

/* Later words may name files that the simulator itself writes. */
static GFile *
find_program (const char *command, const char *folder)
{
  g_auto (GStrv) words = NULL;

  if (!command || !g_shell_parse_argv (command, NULL, &words, NULL))
    return NULL;
  for (guint i = 0; words[i]; i++) {
    g_autofree char *path = g_build_filename (folder, words[i], NULL);

    if (!g_path_is_absolute (words[i]) && g_file_test (path, G_FILE_TEST_IS_REGULAR))
      return g_file_new_for_path (path);
  }
  return NULL;
}

void
sf_consent_give (SfDocumentList *documents)
{
  SfSession *session = sf_document_list_get_session (documents);
  SfOpenDocument *shown = sf_document_list_get_shown (documents);
  SfDocument *document = sf_session_get_document (session);
  GFile *file = sf_open_document_get_file (shown);
  g_autofree char *folder = sf_consent_get_folder (documents);

  g_return_if_fail (document && document->model->simulator &&
                    (folder || document->model->simulator->url));

  Consent *self = g_new (Consent, 1);

  *self = (Consent){ .owner = shown,
                     .session = session,
                     .agreed = sf_document_ref (document),
                     .file = file ? g_object_ref (file) : NULL,
                     .program = find_program (document->model->simulator->command, folder) };
  self->folder = g_steal_pointer (&folder);
  self->monitor =
      self->program ? g_file_monitor_file (self->program, G_FILE_MONITOR_NONE, NULL, NULL) : NULL;
  if (self->monitor)
    g_signal_connect (self->monitor, "changed", G_CALLBACK (on_program_changed), self);
  g_object_set_data_full (G_OBJECT (shown), CONSENT, self, consent_free);
  start_afresh (self);
}

static gboolean
still_holds (const Consent *self, const SfSimulatorModel *now)
{
  const SfSimulatorModel *then = self->agreed->model->simulator;
  GFile *file = sf_open_document_get_file (self->owner);

  return now && g_strcmp0 (now->command, then->command) == 0 &&
         g_strcmp0 (now->url, then->url) == 0 &&
         (file && self->file ? g_file_equal (file, self->file) : file == self->file);
}

static gboolean
is_our_command (SfDocumentList *documents, const SfSimulatorModel *model)
{
  g_autofree char *example = model && model->command ? get_example (documents) : NULL;

  return example && g_str_equal (sf_sections_get_value (example, SF_SECTION_SIMULATOR, "start"),
                                 model->command);
}

void
sf_consent_follow (SfDocumentList *documents)
{
  SfSession *session = sf_document_list_get_session (documents);
  const SfDocument *document = sf_session_get_document (session);
  Consent *self = find_consent (documents);

  if (!document)
    return;

  const SfSimulatorModel *model = document->model->simulator;

  if (self && !still_holds (self, model)) {
    g_object_set_data (G_OBJECT (sf_document_list_get_shown (documents)), CONSENT, NULL);
    sf_session_set_cache (session, sf_document_list_get_shown (documents), NULL);
  } else if (self ? !sf_simulator_serves (self->simulator, model)
                  : is_our_command (documents, model))
    sf_consent_give (documents);
}

void
sf_consent_restart (SfDocumentList *documents, gboolean keeps_runs)
{
  Consent *self = find_consent (documents);

  g_return_if_fail (self != NULL);

  if (keeps_runs)
    replace_simulator (self, sf_simulator_new_retry (self->simulator));
  else
    start_afresh (self);
}
