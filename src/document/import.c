#include "document/import.h"

#include "base/number.h"
#include "document/text.h"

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

static char *
extract (const char *bytes, gsize length, GError **error)
{
  const char *mark = memmem (bytes, length, SF_EMBEDDING_MARK, strlen (SF_EMBEDDING_MARK)),
             *start = mark ? mark + strlen (SF_EMBEDDING_MARK) : NULL;
  const char *end = start ? memchr (start, ';', length - (gsize) (start - bytes)) : NULL;

  if (!end) {
    sf_fail_at (error, (SfSpan){ 1, 1, 0 },
                _ ("This figure carries no document. Open the model itself, or export the figure "
                   "with its document."));
    return NULL;
  }

  g_autofree char *code = g_strndup (start, (gsize) (end - start));
  g_autofree guchar *text = g_base64_decode (code, &length);

  return sf_text_decode ((const char *) text, length, error);
}

char *
sf_import (GFile *file, GCancellable *cancellable, GError **error)
{
  g_autoptr (GBytes) content = sf_file_read_start (file, cancellable, error);
  gsize length = 0;
  const char *bytes = content ? g_bytes_get_data (content, &length) : NULL;

  if (!content)
    return NULL;
  if (length > 4 && memcmp (bytes, "%PDF", 4) == 0) {
    sf_fail_at (
        error, (SfSpan){ 1, 1, 0 },
        _ ("A PDF carries no document. Open the model itself, or a PNG or an SVG of the figure."));
    return NULL;
  }
  if (length > 4 && (memcmp (bytes, "\x89PNG", 4) == 0 || memcmp (bytes, "<?xm", 4) == 0 ||
                     memcmp (bytes, "<svg", 4) == 0))
    return extract (bytes, length, error);

  g_autofree char *text = sf_text_decode (bytes, length, error);
  g_autoptr (GFile) folder = g_file_get_parent (file);
  g_autoptr (GRegex) table = g_regex_new (
      "^([ \\t]*t(?:a|ab|abl|able|abular)?[ \\t]+\\w+)[ \\t]+([^\\s%@=#]+)(?=[ \\t]*(#|$))",
      G_REGEX_CASELESS | G_REGEX_MULTILINE, 0, NULL);

  return text && folder ? g_regex_replace_eval (table, text, -1, 0, 0, inline_table,
                                                &(Place){ folder, cancellable }, error)
                        : g_steal_pointer (&text);
}
