/* Questions about a source that are answered without compiling it. */
#pragma once

#include "lang/source.h"

/* Finds the text of the value with which a parameter or a coordinate is declared. Where the
 * declaration gives none, `start` and `end` both stand after the name. The source need not be
 * valid. An element of an array has no declaration of its own, and is not found. */
gboolean sf_source_find_value (const SfSource *self, const char *name, const char **start,
                               const char **end);

/* Fails at an `#include` of XPPAUT, which would otherwise pass for a comment. */
gboolean sf_source_refuse_includes (const char *text, GError **error);
