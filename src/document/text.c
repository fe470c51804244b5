#include "document/text.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <stdlib.h>

static const char *
detect_encoding (const guchar *bytes, gsize length)
{
  if (length >= 2 && ((bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] && !bytes[1])))
    return "UTF-16LE";
  if (length >= 2 && ((bytes[0] == 0xfe && bytes[1] == 0xff) || (!bytes[0] && bytes[1])))
    return "UTF-16BE";
  return g_utf8_validate_len ((const char *) bytes, length, NULL) ? "UTF-8" : "WINDOWS-1252";
}

char *
sf_text_unify_line_ends (const char *text)
{
  char *unified = g_malloc (strlen (text) + 1), *end = unified;

  for (const char *p = text; *p; p++)
    if (*p != '\r')
      *end++ = *p;
    else if (p[1] != '\n')
      *end++ = '\n';
  *end = '\0';
  return unified;
}

char *
sf_text_decode (const char *bytes, gsize length, GError **error)
{
  if (length > SF_MAX_DOCUMENT_BYTES) {
    sf_fail_at (error, (SfSpan){ 1, 1, 0 },
                _ ("The file is larger than %d MB, the limit for a document."),
                SF_MAX_DOCUMENT_BYTES >> 20);
    return NULL;
  }
  gsize size = 0;
  g_autofree char *decoded =
      g_convert (bytes, (gssize) length, "UTF-8", detect_encoding ((const guchar *) bytes, length),
                 NULL, &size, NULL);

  if (!decoded || strlen (decoded) != size) {
    sf_fail_at (error, (SfSpan){ 1, 1, 0 },
                _ ("This is not a text file in UTF-8, UTF-16 or Windows-1252."));
    return NULL;
  }

  gsize mark = g_str_has_prefix (decoded, SF_BYTE_ORDER_MARK) ? strlen (SF_BYTE_ORDER_MARK) : 0;

  return sf_text_unify_line_ends (decoded + mark);
}

char *
sf_text_read (GInputStream *stream, GCancellable *cancellable, GError **error)
{
  g_autofree char *bytes = g_malloc (SF_MAX_DOCUMENT_BYTES + 1);
  gsize length;

  if (!g_input_stream_read_all (stream, bytes, SF_MAX_DOCUMENT_BYTES + 1, &length, cancellable,
                                error))
    return NULL;
  return sf_text_decode (bytes, length, error);
}

char *
sf_text_load (GFile *file, GCancellable *cancellable, GError **error)
{
  g_autoptr (GFileInputStream) stream = g_file_read (file, cancellable, error);

  return stream ? sf_text_read (G_INPUT_STREAM (stream), cancellable, error) : NULL;
}

/* GLib's message names a temporary file, which means nothing to the user, and then the reason. */
static gboolean
set_contents (const char *path, gconstpointer data, gsize length, GFileSetContentsFlags flags,
              int mode, GError **error)
{
  g_autoptr (GError) failure = NULL;

  if (g_file_set_contents_full (path, data, (gssize) length, flags, mode, &failure))
    return TRUE;

  const char *colon = g_strrstr (failure->message, ": ");

  g_set_error_literal (error, failure->domain, failure->code,
                       colon ? colon + strlen (": ") : failure->message);
  return FALSE;
}

gboolean
sf_file_replace (GFile *file, gconstpointer data, gsize length, GError **error)
{
  const char *path = g_file_peek_path (file);

  if (!path)
    return g_file_replace_contents (file, data, length, NULL, FALSE, G_FILE_CREATE_NONE, NULL, NULL,
                                    error);

  /* GIO writes in place where it cannot make a temporary file, so local files take this way. It
   * follows links and keeps the permissions. */
  g_autofree char *target = realpath (path, NULL);
  GStatBuf status;

  if (!target || g_stat (target, &status) != 0)
    return set_contents (path, data, length, G_FILE_SET_CONTENTS_CONSISTENT, 0666, error);
  if (g_access (target, W_OK) != 0) {
    g_set_error_literal (error, G_FILE_ERROR, (int) g_file_error_from_errno (errno),
                         g_strerror (errno));
    return FALSE;
  }

  /* A pipe or a device cannot be replaced, only written. */
  return set_contents (target, data, length,
                       S_ISREG (status.st_mode) ? G_FILE_SET_CONTENTS_CONSISTENT
                                                : G_FILE_SET_CONTENTS_NONE,
                       (int) (status.st_mode & 0777), error);
}
