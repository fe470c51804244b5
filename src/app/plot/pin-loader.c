#include "app/plot/pin-loader.h"

#include "app/jobs/worker.h"
#include "studies/panels.h"

/* Under this key, an open document keeps the table of its pins. */
#define TABLE "sf-pins"

struct SfPinLoader {
  SfSession *session;
  SfWorker *worker;
  void (*on_ready) (gpointer data);
  gpointer data;

  GPtrArray *pins;
  guint count;
  char *wanted; /* the texts that the worker was last asked for */
  gboolean is_busy;
  GError *error;
};

/* Counted. The pins of a document that are at these indices. */
typedef struct {
  const SfStudy *study;
  SfDocument *document;
  SfCache *cache;
  GArray *indices;
  GHashTable *computed;
  GError *error;
} Job;

static void
job_clear (gpointer data)
{
  Job *job = data;

  sf_document_unref (job->document);
  sf_cache_unref (job->cache);
  g_array_unref (job->indices);
  g_hash_table_unref (job->computed);
  g_clear_error (&job->error);
}

static void
job_unref (gpointer job)
{
  g_atomic_rc_box_release_full (job, job_clear);
}

static const SfPinnedText *
get_pinned (const SfDocument *document, guint index)
{
  return &g_array_index (document->pins, SfPinnedText, index);
}

static void
run_job (SfWorker *worker, gpointer data, GCancellable *cancellable)
{
  Job *job = data;

  for (guint i = 0; i < job->indices->len; i++) {
    const SfPinnedText *pinned = get_pinned (job->document, g_array_index (job->indices, guint, i));
    SfPin *pin = sf_pin_compute (job->study, pinned, job->cache, cancellable,
                                 job->error ? NULL : &job->error);

    if (pin)
      sf_pin_table_take (job->computed, pinned, pin);
  }
  sf_worker_post (worker, g_atomic_rc_box_acquire (job));
}

static void
copy_pins (const SfDocument *document, GHashTable *from, GHashTable *to)
{
  for (guint i = 0; i < document->pins->len; i++) {
    SfPin *pin = sf_pin_table_find (from, get_pinned (document, i));

    if (pin)
      sf_pin_table_take (to, get_pinned (document, i), sf_pin_ref (pin));
  }
}

/* It keeps a few that have been removed, for Undo. */
static GHashTable *
get_table (const SfPinLoader *self)
{
  GObject *owner = G_OBJECT (sf_session_get_open_document (self->session));
  const SfDocument *document = sf_session_get_document (self->session);
  GHashTable *old = g_object_get_data (owner, TABLE);

  if (old && g_hash_table_size (old) <= document->pins->len + SF_MOST_PINS)
    return old;

  GHashTable *table = sf_pin_table_new ();

  if (old)
    copy_pins (document, old, table);
  g_object_set_data_full (owner, TABLE, table, (GDestroyNotify) g_hash_table_unref);
  return table;
}

static void
on_computed (gpointer message, gpointer data)
{
  SfPinLoader *self = data;
  Job *job = message;

  copy_pins (job->document, job->computed, get_table (self));
  self->error = job->error ? g_error_copy (job->error) : NULL;
  self->is_busy = FALSE;
  self->on_ready (self->data);
}

SfPinLoader *
sf_pin_loader_new (SfSession *session, void (*on_ready) (gpointer data), gpointer data)
{
  SfPinLoader *self = g_new (SfPinLoader, 1);

  *self = (SfPinLoader){ .session = g_object_ref (session),
                         .worker = sf_worker_new ("sf-pins", on_computed, job_unref, self),
                         .on_ready = on_ready,
                         .data = data,
                         .pins = g_ptr_array_new () };
  return self;
}

void
sf_pin_loader_free (SfPinLoader *self)
{
  sf_worker_free (self->worker);
  g_object_unref (self->session);
  g_ptr_array_unref (self->pins);
  g_free (self->wanted);
  g_clear_error (&self->error);
  g_free (self);
}

static void
request (SfPinLoader *self, const SfStudy *study, GArray *missing)
{
  SfDocument *document = sf_session_get_document (self->session);
  g_autoptr (GString) wanted = g_string_new (NULL);

  for (guint i = 0; i < missing->len; i++) {
    const SfPinnedText *pinned = get_pinned (document, g_array_index (missing, guint, i));

    g_string_append_printf (wanted, "%u %s %u\n%s", sf_session_get_cache_number (self->session),
                            pinned->panel, pinned->number, pinned->text);
  }
  if (g_strcmp0 (wanted->str, self->wanted) == 0)
    return;
  g_free (self->wanted);
  self->wanted = g_strdup (wanted->str);
  self->is_busy = missing->len > 0;
  g_clear_error (&self->error);
  sf_worker_cancel (self->worker);
  if (!self->is_busy)
    return;

  Job *job = g_atomic_rc_box_new (Job);

  *job = (Job){ .study = study,
                .document = sf_document_ref (document),
                .cache = sf_cache_ref (sf_session_get_cache (self->session)),
                .indices = g_array_ref (missing),
                .computed = sf_pin_table_new () };
  sf_worker_submit (self->worker, run_job, job, job_unref);
}

gboolean
sf_pin_loader_update (SfPinLoader *self, const SfStudy *study, const char *panel)
{
  const SfDocument *document = study ? sf_session_get_document (self->session) : NULL;
  g_autoptr (GPtrArray) before = self->pins;
  g_autoptr (GArray) missing = g_array_new (FALSE, FALSE, sizeof (guint));

  self->pins = g_ptr_array_new_with_free_func ((GDestroyNotify) sf_pin_unref);
  for (guint i = 0; document && i < document->pins->len; i++) {
    if (!g_str_equal (get_pinned (document, i)->panel, panel))
      continue;

    SfPin *pin = sf_pin_table_find (get_table (self), get_pinned (document, i));

    if (pin)
      g_ptr_array_add (self->pins, sf_pin_ref (pin));
    else
      g_array_append_val (missing, i);
  }
  self->count = self->pins->len + missing->len;
  request (self, study, missing);
  return before->len != self->pins->len ||
         (before->len > 0 &&
          memcmp (before->pdata, self->pins->pdata, before->len * sizeof (gpointer)) != 0);
}

const GPtrArray *
sf_pin_loader_get_pins (const SfPinLoader *self)
{
  return self->pins;
}

guint
sf_pin_loader_count (const SfPinLoader *self)
{
  return self->count;
}

gboolean
sf_pin_loader_is_busy (const SfPinLoader *self)
{
  return self->is_busy;
}

const GError *
sf_pin_loader_get_error (const SfPinLoader *self)
{
  return self->error;
}

gboolean
sf_pin_loader_add (SfPinLoader *self, const char *panel, SfFigure *figure)
{
  SfDocument *document = sf_session_get_document (self->session);
  SfZoom zoom = sf_panels_get_zoom (document, panel);
  g_autofree char *view = sf_zoom_format (&zoom, 1);
  g_autofree char *text = g_strdup (sf_session_get_text (self->session));

  if (!sf_pins_add (&text, panel, figure->is_portrait ? view : ""))
    return FALSE;

  g_autoptr (GArray) pins = sf_pins_list (text);
  const SfPinnedText *added = &g_array_index (pins, SfPinnedText, pins->len - 1);

  sf_pin_table_take (get_table (self), added, sf_pin_new (added->number, document, figure));
  sf_open_document_set_text (sf_session_get_open_document (self->session), text, NULL);
  return TRUE;
}
