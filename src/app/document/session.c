#include "app/document/session.h"

#include "app/jobs/worker.h"
#include "base/number.h"
#include "document/edit.h"

/* Under this key, an open document keeps the first SfDocument that its text compiled to. */
#define BASELINE "sf-baseline"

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
  SfCache *cache;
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
    if (!g_object_get_data (G_OBJECT (self->open_document), BASELINE))
      g_object_set_data_full (G_OBJECT (self->open_document), BASELINE,
                              sf_document_ref (self->document), (GDestroyNotify) sf_document_unref);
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
  self->checked = FALSE;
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
  return self->cache;
}

void
sf_session_set_value (SfSession *self, const char *name, double value, gconstpointer source)
{
  g_autofree char *text = sf_edit_set_value (sf_session_get_text (self), name, value);

  sf_open_document_set_text (self->open_document, text, source);
}

void
sf_session_set_setting (SfSession *self, const char *key, const char *value, gconstpointer source)
{
  g_autofree char *text =
      sf_edit_set_entry (sf_session_get_text (self), SF_SECTION_STUDY, key, value);

  sf_open_document_set_text (self->open_document, text, source);
}

void
sf_session_report_best_tskip (SfSession *self, double tskip)
{
  g_signal_emit (self, signals[BEST], 0, tskip);
}

static void
reset_quantities (SfSession *self, const SfQuantities *baseline)
{
  for (guint i = 0; i < baseline->n; i++) {
    double value;

    if (sf_model_get_value (self->document->model, baseline->names[i], &value, NULL) &&
        value != baseline->values[i])
      sf_session_set_value (self, baseline->names[i], baseline->values[i], self);
  }
}

void
sf_session_reset_values (SfSession *self)
{
  const SfDocument *baseline = g_object_get_data (G_OBJECT (self->open_document), BASELINE);

  if (!baseline || !self->document)
    return;
  reset_quantities (self, &baseline->model->parameters);
  reset_quantities (self, &baseline->model->coords);
  for (const SfSettingKey *key = sf_setting_keys; key->name; key++) {
    if (!key->has_slider)
      continue;

    double value = G_STRUCT_MEMBER (double, &baseline->settings, key->offset);

    if (value != G_STRUCT_MEMBER (double, &self->document->settings, key->offset))
      sf_session_set_setting (self, key->name,
                              isinf (value) ? "exact" : sf_number_exact (value).text, self);
  }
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
