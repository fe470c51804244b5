#include "document/table-files.h"

#include "base/number.h"
#include "document/text.h"

/* The keyword with the name of the table, and the name of the file. */
#define TABLE_LINE                                                                                 \
  "^([ \\t]*t(?:a|ab|abl|able|abular)?[ \\t]+\\w+)[ \\t]+([^\\s%@=#]+)(?=[ \\t]*(#|$))"

/* The numbers in a regular file, between spaces; NULL if it holds anything else. */
static char *
read_numbers (GFile *file, GCancellable *cancellable)
{
  if (g_file_query_file_type (file, G_FILE_QUERY_INFO_NONE, cancellable) != G_FILE_TYPE_REGULAR)
    return NULL;

  g_autofree char *text = sf_text_load (file, cancellable, NULL);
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
} Context;

static gboolean
inline_table (const GMatchInfo *match, GString *out, gpointer data)
{
  const Context *context = data;
  g_autofree char *head = g_match_info_fetch (match, 1);
  g_autofree char *name = g_match_info_fetch (match, 2);
  g_autoptr (GFile) file = g_file_resolve_relative_path (context->folder, name);

  /* A model from someone else must not draw files from elsewhere into a document that may be passed
   * on. */
  g_autofree char *numbers =
      g_file_has_prefix (file, context->folder) && out->len < SF_MAX_DOCUMENT_BYTES
          ? read_numbers (file, context->cancellable)
          : NULL;

  g_string_append_printf (out, "%s %s%s", head, numbers ? "@" : name, numbers ? numbers : "");
  return FALSE;
}

char *
sf_inline_table_files (const char *text, GFile *folder, GCancellable *cancellable, GError **error)
{
  g_autoptr (GRegex) line = g_regex_new (TABLE_LINE, G_REGEX_CASELESS | G_REGEX_MULTILINE, 0, NULL);
  Context context = { .folder = folder, .cancellable = cancellable };

  return g_regex_replace_eval (line, text, -1, 0, 0, inline_table, &context, error);
}
