#include "app/document/session.h"

#include "app/document/start-values.h"
#include "app/jobs/worker.h"
#include "base/number.h"
#include "document/edit.h"

/* Under this key, an open document keeps its SfStartValues. */
#define START_VALUES "sf-start-values"

/* And under these, a cache of its own with the number of that. */
#define OWN_CACHE "sf-cache"
#define CACHE_NUMBER "sf-cache-number"

typedef struct {
  SfDocument *document;
  GError *error;
} Check;

struct _SfSession {
  GObject parent_instance;
  SfOpenDocument *open_document;
  SfDocument *document;
  GError *error;
  gboolean checked;
  gboolean was_typed; /* since the text last compiled */
  SfCache *cache;
  guint own_caches; /* so far */
  SfWorker *worker;
};

G_DEFINE_FINAL_TYPE (SfSession, sf_session, G_TYPE_OBJECT)

enum {
  SWITCHED,
  EDITED,
  CHECKED,
  BEST,
  N_SIGNALS
};
static guint signals[N_SIGNALS];

static void
check_free (gpointer data)
{
  Check *check = data;

  g_clear_pointer (&check->document, sf_document_unref);
  g_clear_error (&check->error);
  g_free (check);
}

static void
compile (SfWorker *worker, gpointer text, GCancellable *cancellable)
{
  Check *check = g_new0 (Check, 1);

  check->document = sf_document_new (text, cancellable, &check->error);
  sf_worker_post (worker, check);
}

static SfStartValues *
get_start_values (const SfSession *self)
{
  return g_object_get_data (G_OBJECT (self->open_document), START_VALUES);
}

static void
on_compiled (gpointer message, gpointer data)
{
  SfSession *self = data;
  Check *check = message;

  g_clear_error (&self->error);
  self->error = g_steal_pointer (&check->error);
  self->checked = TRUE;
  if (check->document) {
    g_clear_pointer (&self->document, sf_document_unref);
    self->document = g_steal_pointer (&check->document);
    sf_start_values_follow (get_start_values (self), self->document, self->was_typed);
    self->was_typed = FALSE;
  }
  g_signal_emit (self, signals[CHECKED], 0);
}

static void
on_open_document_changed (SfSession *self)
{
  self->checked = FALSE;
  sf_worker_submit (self->worker, compile,
                    g_strdup (sf_open_document_get_text (self->open_document)), g_free);
  g_signal_emit (self, signals[EDITED], 0);
}

SfSession *
sf_session_new (void)
{
  return g_object_new (SF_TYPE_SESSION, NULL);
}

SfOpenDocument *
sf_session_get_open_document (SfSession *self)
{
  return self->open_document;
}

void
sf_session_set_open_document (SfSession *self, SfOpenDocument *open_document)
{
  g_return_if_fail (SF_IS_OPEN_DOCUMENT (open_document));

  if (open_document == self->open_document)
    return;
  if (self->open_document)
    g_signal_handlers_disconnect_by_data (self->open_document, self);
  g_set_object (&self->open_document, open_document);
  g_clear_pointer (&self->document, sf_document_unref);
  g_clear_error (&self->error);
  self->checked = self->was_typed = FALSE;
  if (!get_start_values (self))
    g_object_set_data_full (G_OBJECT (open_document), START_VALUES, sf_start_values_new (),
                            (GDestroyNotify) sf_start_values_free);
  g_signal_connect_object (open_document, "changed", G_CALLBACK (on_open_document_changed), self,
                           G_CONNECT_SWAPPED);
  g_signal_emit (self, signals[SWITCHED], 0);
  on_open_document_changed (self);
}

const char *
sf_session_get_text (SfSession *self)
{
  return self->open_document ? sf_open_document_get_text (self->open_document) : "";
}

SfDocument *
sf_session_get_document (SfSession *self)
{
  return self->document;
}

const GError *
sf_session_get_error (SfSession *self)
{
  return self->error;
}

gboolean
sf_session_is_checked (SfSession *self)
{
  return self->checked;
}

SfCache *
sf_session_get_cache (SfSession *self)
{
  SfCache *own = g_object_get_data (G_OBJECT (self->open_document), OWN_CACHE);

  return own ? own : self->cache;
}

guint
sf_session_get_cache_number (SfSession *self)
{
  return GPOINTER_TO_UINT (g_object_get_data (G_OBJECT (self->open_document), CACHE_NUMBER));
}

void
sf_session_set_cache (SfSession *self, SfOpenDocument *open_document, SfCache *cache)
{
  g_object_set_data_full (G_OBJECT (open_document), OWN_CACHE, cache ? sf_cache_ref (cache) : NULL,
                          cache ? (GDestroyNotify) sf_cache_unref : NULL);
  g_object_set_data (G_OBJECT (open_document), CACHE_NUMBER,
                     GUINT_TO_POINTER (cache ? ++self->own_caches : 0));
  if (open_document == self->open_document)
    g_signal_emit (self, signals[CHECKED], 0);
}

void
sf_session_type_text (SfSession *self, const char *text, gconstpointer source)
{
  self->was_typed |= !g_str_equal (text, sf_session_get_text (self));
  sf_open_document_set_text (self->open_document, text, source);
}

void
sf_session_set_value (SfSession *self, const char *name, double value, gconstpointer source)
{
  g_autofree char *text = sf_edit_set_value (sf_session_get_text (self), name, value);

  if (self->document)
    sf_start_values_note_move (get_start_values (self), self->document, name, NULL, value);
  sf_open_document_set_text (self->open_document, text, source);
}

void
sf_session_set_setting (SfSession *self, const char *key, const char *value, gconstpointer source)
{
  g_autofree char *text =
      sf_edit_set_entry (sf_session_get_text (self), SF_SECTION_STUDY, key, value);
  const SfSettingKey *setting = sf_setting_find (key);
  double number;

  if (self->document && setting && sf_number_parse (value, &number, NULL))
    sf_start_values_note_move (get_start_values (self), self->document, key, setting, number);
  sf_open_document_set_text (self->open_document, text, source);
}

void
sf_session_report_best_tskip (SfSession *self, double tskip)
{
  g_signal_emit (self, signals[BEST], 0, tskip);
}

double
sf_session_get_start_value (SfSession *self, const char *name)
{
  return self->document ? sf_start_values_get (get_start_values (self), self->document, name) : NAN;
}

void
sf_session_reset_values (SfSession *self)
{
  if (!self->document)
    return;

  g_autofree char *text =
      sf_start_values_restore (get_start_values (self), self->document, sf_session_get_text (self));

  sf_open_document_set_text (self->open_document, text, NULL);
}

static void
sf_session_dispose (GObject *object)
{
  SfSession *self = SF_SESSION (object);

  g_clear_pointer (&self->worker, sf_worker_free);
  g_clear_object (&self->open_document);
  g_clear_pointer (&self->document, sf_document_unref);
  g_clear_pointer (&self->cache, sf_cache_unref);
  g_clear_error (&self->error);
  G_OBJECT_CLASS (sf_session_parent_class)->dispose (object);
}

static void
sf_session_class_init (SfSessionClass *klass)
{
  static const char *const names[] = { "switched", "edited", "checked", "best" };

  G_OBJECT_CLASS (klass)->dispose = sf_session_dispose;
  for (int i = 0; i < N_SIGNALS; i++)
    signals[i] = g_signal_new (names[i], SF_TYPE_SESSION, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                               G_TYPE_NONE, i == BEST, G_TYPE_DOUBLE);
}

static void
sf_session_init (SfSession *self)
{
  self->cache = sf_cache_new ();
  self->worker = sf_worker_new ("sf-compile", on_compiled, check_free, self);
}
