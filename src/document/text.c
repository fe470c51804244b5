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

  GString *text = g_string_sized_new (size);

  for (const char *p = decoded + (g_str_has_prefix (decoded, "\ufeff") ? 3 : 0); *p; p++)
    if (*p != '\r')
      g_string_append_c (text, *p);
    else if (p[1] != '\n')
      g_string_append_c (text, '\n');
  return g_string_free (text, FALSE);
}

GBytes *
sf_file_read_start (GFile *file, GCancellable *cancellable, GError **error)
{
  g_autoptr (GFileInputStream) stream = g_file_read (file, cancellable, error);
  g_autofree char *bytes = g_malloc (SF_MAX_DOCUMENT_BYTES + 1);
  gsize length;

  if (!stream || !g_input_stream_read_all (G_INPUT_STREAM (stream), bytes,
                                           SF_MAX_DOCUMENT_BYTES + 1, &length, cancellable, error))
    return NULL;
  return g_bytes_new_take (g_steal_pointer (&bytes), length);
}

char *
sf_text_load (GFile *file, GCancellable *cancellable, GError **error)
{
  g_autoptr (GBytes) bytes = sf_file_read_start (file, cancellable, error);

  return bytes ? sf_text_decode (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), error)
               : NULL;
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
    return g_file_set_contents_full (path, data, (gssize) length, G_FILE_SET_CONTENTS_CONSISTENT,
                                     0666, error);
  if (g_access (target, W_OK) != 0) {
    g_set_error_literal (error, G_FILE_ERROR, (int) g_file_error_from_errno (errno),
                         g_strerror (errno));
    return FALSE;
  }

  /* A pipe or a device cannot be replaced, only written. */
  return g_file_set_contents_full (target, data, (gssize) length,
                                   S_ISREG (status.st_mode) ? G_FILE_SET_CONTENTS_CONSISTENT
                                                            : G_FILE_SET_CONTENTS_NONE,
                                   (int) (status.st_mode & 0777), error);
}
