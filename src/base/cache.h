/* A small store of immutable results that studies on different threads share.
 *
 * Whoever asks for a value that another thread is computing waits for it. Failures are not kept. */
#pragma once

#include "base/base.h"

typedef struct SfCache SfCache;

/* Returns a new atomically counted box (g_atomic_rc_box_new), or NULL with `error` set. */
typedef gpointer (*SfCacheFunc) (gpointer data, GCancellable *cancellable, GError **error);

SfCache *sf_cache_new (void);

/* For results that depend on more than their keys say: on a `source`, which it takes over. */
SfCache *sf_cache_new_for (gpointer source, GDestroyNotify release);
gpointer sf_cache_get_source (const SfCache *self);

/* An empty one with the same source. */
SfCache *sf_cache_new_like (SfCache *other);

SfCache *sf_cache_ref (SfCache *self);
void sf_cache_unref (SfCache *self);

/* A new reference to the value under `key`, computed if need be. `unref` releases such a value. */
gpointer sf_cache_get (SfCache *self, const char *key, SfCacheFunc compute, gpointer data,
                       GDestroyNotify unref, GCancellable *cancellable, GError **error);

/* Drops the values whose keys start with `prefix`, which keeps large ones from piling up. */
void sf_cache_drop (SfCache *self, const char *prefix);

/* Whether sf_cache_get() would answer at once. */
gboolean sf_cache_has (SfCache *self, const char *key);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfCache, sf_cache_unref)
