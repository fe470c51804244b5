/* A file of any kind that Slowflow opens, as the text of a document. */
#pragma once

#include "base/base.h"

/* A PNG carries its document in a tEXt chunk and an SVG in its metadata, as this mark, Base64 and a
 * semicolon. */
#define SF_EMBEDDING_MARK "slowflow-document:"

/* Tables that a model keeps in files beside it are written into the text, on their own lines. */
char *sf_import (GFile *file, GCancellable *cancellable, GError **error);
