/* A document inside a figure. A PNG carries it in a tEXt chunk and an SVG in its metadata, both as
 * a mark, Base64 and a semicolon. */
#pragma once

#include "base/base.h"

char *sf_embedding_encode (const char *document);

/* The document in the bytes of a file. */
char *sf_embedding_extract (const char *bytes, gsize length, GError **error);
