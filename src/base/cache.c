#include "base/cache.h"

#define CAPACITY 24
#define CANCEL_POLL (2 * G_TIME_SPAN_MILLISECOND)

typedef struct {
  char *key;
  gpointer value; /* NULL while it is being computed */
  GDestroyNotify unref;
} Entry;

struct SfCache {
  gpointer source;
  gpointer owner; /* of the source */
  GDestroyNotify release;
  GMutex mutex;
  GCond changed;
  GQueue entries; /* the most recently used first */
};

static void
entry_free (gpointer data)
{
  Entry *entry = data;

  if (entry->value)
    entry->unref (entry->value);
  g_free (entry->key);
  g_free (entry);
}

SfCache *
sf_cache_new (void)
{
  SfCache *self = g_atomic_rc_box_new0 (SfCache);

  g_mutex_init (&self->mutex);
  g_cond_init (&self->changed);
  return self;
}

SfCache *
sf_cache_new_for (gpointer source, GDestroyNotify release)
{
  SfCache *self = sf_cache_new ();

  self->source = self->owner = source;
  self->release = release;
  return self;
}

gpointer
sf_cache_get_source (const SfCache *self)
{
  return self->source;
}

SfCache *
sf_cache_new_like (SfCache *other)
{
  SfCache *self = sf_cache_new_for (sf_cache_ref (other), (GDestroyNotify) sf_cache_unref);

  self->source = other->source;
  return self;
}

SfCache *
sf_cache_ref (SfCache *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
cache_clear (gpointer data)
{
  SfCache *self = data;

  g_queue_clear_full (&self->entries, entry_free);
  if (self->release)
    self->release (self->owner);
  g_mutex_clear (&self->mutex);
  g_cond_clear (&self->changed);
}

void
sf_cache_unref (SfCache *self)
{
  g_atomic_rc_box_release_full (self, cache_clear);
}

static Entry *
touch (SfCache *self, const char *key)
{
  for (GList *link = self->entries.head; link; link = link->next) {
    Entry *entry = link->data;

    if (g_str_equal (entry->key, key)) {
      g_queue_unlink (&self->entries, link);
      g_queue_push_head_link (&self->entries, link);
      return entry;
    }
  }
  return NULL;
}

static void
evict (SfCache *self)
{
  while (self->entries.length > CAPACITY && ((Entry *) g_queue_peek_tail (&self->entries))->value)
    entry_free (g_queue_pop_tail (&self->entries));
}

gpointer
sf_cache_get (SfCache *self, const char *key, SfCacheFunc compute, gpointer data,
              GDestroyNotify unref, GCancellable *cancellable, GError **error)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->mutex);
  Entry *entry;

  while ((entry = touch (self, key))) {
    if (entry->value)
      return g_atomic_rc_box_acquire (entry->value);
    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return NULL;
    g_cond_wait_until (&self->changed, &self->mutex, g_get_monotonic_time () + CANCEL_POLL);
  }
  entry = g_new0 (Entry, 1);
  *entry = (Entry){ .key = g_strdup (key), .unref = unref };
  g_queue_push_head (&self->entries, entry);

  g_mutex_unlock (&self->mutex);
  gpointer value = compute (data, cancellable, error);
  g_mutex_lock (&self->mutex);

  if (value) {
    entry->value = g_atomic_rc_box_acquire (value);
    evict (self);
  } else {
    g_queue_remove (&self->entries, entry);
    entry_free (entry);
  }
  g_cond_broadcast (&self->changed);
  return value;
}

void
sf_cache_drop (SfCache *self, const char *prefix)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->mutex);

  for (GList *link = self->entries.head, *next; link; link = next) {
    Entry *entry = link->data;

    next = link->next;
    if (!entry->value || !g_str_has_prefix (entry->key, prefix))
      continue;
    g_queue_delete_link (&self->entries, link);
    entry_free (entry);
  }
}

gboolean
sf_cache_has (SfCache *self, const char *key)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->mutex);
  const Entry *entry = touch (self, key);

  return entry && entry->value;
}
