/* The one place where files become text and text becomes files. */
#pragma once

#include "base/base.h"

#define SF_MAX_DOCUMENT_BYTES (8 << 20)
#define SF_BYTE_ORDER_MARK "\ufeff"

/* UTF-8 with \n line ends, from UTF-8, UTF-16 or Windows-1252 with any line ends. */
char *sf_text_decode (const char *bytes, gsize length, GError **error);

/* A copy with \n for each \r\n and each \r. */
char *sf_text_unify_line_ends (const char *text);

/* These decode what they read, and read little more than a document may have. */
char *sf_text_read (GInputStream *stream, GCancellable *cancellable, GError **error);
char *sf_text_load (GFile *file, GCancellable *cancellable, GError **error);

/* Replaces the file in one step: after a failure the old contents are whole. An error gives the
 * reason, and leaves it to the caller to name the file. */
gboolean sf_file_replace (GFile *file, gconstpointer data, gsize length, GError **error);
