#include "app/document/finished-results.h"

#define RESULTS "sf-finished-results"

/* All studies of one document, and the first pages of a few others. */
#define MOST_RESULTS 40

typedef struct {
  char *key;
  SfResult *result;
} Entry;

static void
entry_clear (gpointer data)
{
  Entry *self = data;

  g_free (self->key);
  sf_result_unref (self->result);
}

static GArray *
get_entries (SfSession *session)
{
  GArray *entries = g_object_get_data (G_OBJECT (session), RESULTS);

  if (entries)
    return entries;
  entries = g_array_new (FALSE, FALSE, sizeof (Entry));
  g_array_set_clear_func (entries, entry_clear);
  g_object_set_data_full (G_OBJECT (session), RESULTS, entries, (GDestroyNotify) g_array_unref);
  return entries;
}

void
sf_finished_results_add (SfSession *session, const char *key, SfResult *result)
{
  GArray *entries = get_entries (session);
  Entry entry = { g_strdup (key), sf_result_ref (result) };

  g_array_append_val (entries, entry);
  if (entries->len > MOST_RESULTS)
    g_array_remove_index (entries, 0);
}

SfResult *
sf_finished_results_take (SfSession *session, const char *key)
{
  GArray *entries = get_entries (session);

  for (guint i = 0; i < entries->len; i++)
    if (g_str_equal (g_array_index (entries, Entry, i).key, key)) {
      SfResult *result = sf_result_ref (g_array_index (entries, Entry, i).result);

      g_array_remove_index (entries, i);
      return result;
    }
  return NULL;
}

void
sf_finished_results_clear (SfSession *session)
{
  g_object_set_data (G_OBJECT (session), RESULTS, NULL);
}
