/* The notation of numbers, indices and names. Each function takes over `indices`, which is NULL for
 * a name without any. */
#pragma once

#include "lang/mathematics/glossary.h"

/* Where a formula stands. */
typedef struct {
  const SfGlossary *glossary;
  const SfStatement *statement;
  gboolean is_map;    /* a state variable is then set as x(t) */
  gboolean is_inline; /* in a script or a fraction, where a quotient has a slash */
  guint sum_depth;
} SfMathContext;

/* The digits as they were written, with a power of ten for an exponent. */
SfMath *sf_math_set_number (const SfToken *number);

/* Primes tell it from a name of the document, and from the indices of `depth` outer sums. */
SfMath *sf_math_set_index (const SfGlossary *glossary, const char *letter, guint depth);

/* Takes over the variable. */
SfMath *sf_math_set_differential (SfMath *variable);

SfMath *sf_math_set_variable (SfMathContext context, const SfToken *name, SfMath *indices);

/* A built-in function has its usual name, unless the document has that for something else. */
SfMath *sf_math_set_function_name (const SfGlossary *glossary, const SfToken *name,
                                   SfMath *indices);
