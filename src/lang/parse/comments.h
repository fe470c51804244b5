/* What the comments say that a parameter or a coordinate is. */
#pragma once

#include "lang/parse/statements.h"

/* The description of one of the statements, or "" if no comment clearly means it. The first of
 * these counts:
 *
 *   par a=1, b=2   # b: decay rate      a part of the line's comment that starts with the name
 *   # b: decay rate                     the same among the comments just above the line
 *   par a=1, b=2   # growth, decay      one part for each name, in their order
 *   par a=1, b=2   # rates              any other comment on the line, for all its names
 *   # decay rate                        one line above a declaration that stands alone */
char *sf_statements_describe (const SfStatements *self, const SfSource *source,
                              const SfStatement *statement);
