/* XPPAUT's `table NAME FILE`, whose values are in a file beside the model. */
#pragma once

#include "base/base.h"

/* The text with the values of such tables written into their lines. A line whose file cannot be
 * read stays as it is, for the compiler to report. */
char *sf_inline_table_files (const char *text, GFile *folder, GCancellable *cancellable,
                             GError **error);
