#include "lang/import.h"

#include "base/number.h"
#include "lang/text.h"

/* The numbers in a regular file, between spaces; NULL if it holds anything else. */
static char *
read_numbers (GFile *file, GCancellable *cancellable)
{
  g_autofree char *text =
      g_file_query_file_type (file, G_FILE_QUERY_INFO_NONE, cancellable) == G_FILE_TYPE_REGULAR
          ? sf_text_load (file, cancellable, NULL)
          : NULL;
  g_auto (GStrv) words = g_strsplit_set (text ? text : "", " \t\n", -1);
  g_autoptr (GString) numbers = g_string_new (NULL);
  double value;

  for (guint i = 0; words[i]; i++) {
    if (!*words[i])
      continue;
    if (!sf_number_parse (words[i], &value, NULL))
      return NULL;
    g_string_append_printf (numbers, " %s", sf_number_exact (value).text);
  }
  return numbers->len ? g_string_free (g_steal_pointer (&numbers), FALSE) : NULL;
}

typedef struct {
  GFile *folder;
  GCancellable *cancellable;
} Place;

static gboolean
inline_table (const GMatchInfo *match, GString *out, gpointer data)
{
  const Place *place = data;
  g_autofree char *head = g_match_info_fetch (match, 1);
  g_autofree char *name = g_match_info_fetch (match, 2);
  g_autoptr (GFile) file = g_file_resolve_relative_path (place->folder, name);

  /* A model from someone else must not draw files from elsewhere into a document that may be passed
   * on. */
  g_autofree char *numbers =
      g_file_has_prefix (file, place->folder) && out->len < SF_MAX_DOCUMENT_BYTES
          ? read_numbers (file, place->cancellable)
          : NULL;

  g_string_append_printf (out, "%s %s%s", head, numbers ? "@" : name, numbers ? numbers : "");
  return FALSE;
}

char *
sf_import (GFile *file, GCancellable *cancellable, GError **error)
{
  g_autofree char *text = sf_text_load (file, cancellable, error);
  g_autoptr (GFile) folder = g_file_get_parent (file);
  g_autoptr (GRegex) table = g_regex_new (
      "^([ \\t]*t(?:a|ab|abl|able|abular)?[ \\t]+\\w+)[ \\t]+([^\\s%@=#]+)(?=[ \\t]*(#|$))",
      G_REGEX_CASELESS | G_REGEX_MULTILINE, 0, NULL);

  return text && folder ? g_regex_replace_eval (table, text, -1, 0, 0, inline_table,
                                                &(Place){ folder, cancellable }, error)
                        : g_steal_pointer (&text);
}
