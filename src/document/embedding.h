/* A document inside a figure. A PNG carries it in a chunk of text and an SVG in its metadata, both
 * as a mark, Base64 and a semicolon. */
#pragma once

#include "base/base.h"

char *sf_embedding_encode (const char *document);

/* The document in a figure of any size, which other programs may have rewritten. The stream is at
 * the start of the file. */
char *sf_embedding_read_png (GInputStream *stream, GCancellable *cancellable, GError **error);
char *sf_embedding_read_svg (GInputStream *stream, GCancellable *cancellable, GError **error);
