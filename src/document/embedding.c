#include "document/embedding.h"

#include "document/text.h"

#define MARK "slowflow-document:"

char *
sf_embedding_encode (const char *document)
{
  g_autofree char *code = g_base64_encode ((const guchar *) document, strlen (document));

  return g_strconcat (MARK, code, ";", NULL);
}

char *
sf_embedding_extract (const char *bytes, gsize length, GError **error)
{
  const char *mark = memmem (bytes, length, MARK, strlen (MARK)),
             *start = mark ? mark + strlen (MARK) : NULL;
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
