/* The one place where files become text and text becomes files. */
#pragma once

#include "base/base.h"

#define SF_MAX_DOCUMENT_BYTES (8 << 20)

/* UTF-8 with \n line ends, from UTF-8, UTF-16 or Windows-1252 with any line ends. */
char *sf_text_decode (const char *bytes, gsize length, GError **error);

/* The first bytes of a file, one more than a document may have. */
GBytes *sf_file_read_start (GFile *file, GCancellable *cancellable, GError **error);

char *sf_text_load (GFile *file, GCancellable *cancellable, GError **error);

/* Replaces the file in one step: after a failure the old contents are whole. */
gboolean sf_file_replace (GFile *file, gconstpointer data, gsize length, GError **error);
