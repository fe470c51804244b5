/* A file of any kind that Slowflow opens, as the text of a document. */
#pragma once

#include "base/base.h"

/* The format is told from the contents, whatever the name. Tables that a model keeps in files
 * beside it are written into the text, on their own lines. */
char *sf_import (GFile *file, GCancellable *cancellable, GError **error);

/* Likewise for contents that lie in no folder, and so have no files beside them. */
char *sf_import_bytes (GBytes *bytes, GCancellable *cancellable, GError **error);

/* The endings, without the dot, of the files that are worth offering to sf_import(). */
GStrv sf_import_list_suffixes (void);
