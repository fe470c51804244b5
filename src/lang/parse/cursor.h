/* Reading tokens within one element of an array: `x[j+1]` is the name x4 where j is 3. */
#pragma once

#include "lang/parse/lexer.h"

/* It bounds the stack that the recursive parser takes. */
#define SF_MAX_NESTING 200

/* The sum of two indices still fits an int. */
#define SF_LARGEST_INDEX 1e9

typedef struct {
  gboolean set;
  int value;
} SfIndex;

typedef struct {
  const SfToken *token;
  SfIndex j;            /* the element of the array */
  SfIndex i;            /* i′, the term of a sum */
  GHashTable *integers; /* the `number`s that an index may use: key → value */
  GStringChunk *strings;
} SfCursor;

typedef struct {
  const char *text;
  const char *key;
  SfSpan span;
} SfName;

static inline gboolean
sf_cursor_accept (SfCursor *self, int kind)
{
  if (self->token->kind != kind)
    return FALSE;
  self->token++;
  return TRUE;
}

/* Passes a single ASCII mark, or reports its absence. */
gboolean sf_cursor_expect (SfCursor *self, char mark, GError **error);

/* Reads `[index]`. A range `[first..last]` counts as j. */
gboolean sf_cursor_read_index (SfCursor *self, int *index, GError **error);

/* Finds a range `[first..last]` in the rest of the line. Without one, neither bound is set. */
gboolean sf_cursor_find_range (const SfCursor *self, SfIndex *first, SfIndex *last, SfSpan *span,
                               GError **error);

/* Reads a name with its index, if it has one. */
gboolean sf_cursor_read_name (SfCursor *self, SfName *name, GError **error);
