/* Formula sections as tokens. */
#pragma once

#include "lang/source.h"

/* Single ASCII marks are their own kinds: '+', '(', '\'' and so on. */
typedef enum {
  SF_TOKEN_END = 0, /* of a line */
  SF_TOKEN_NAME = 256,
  SF_TOKEN_NUMBER,
  SF_TOKEN_DOTS,
  SF_TOKEN_AT_MOST,
  SF_TOKEN_AT_LEAST,
  SF_TOKEN_EQUAL,
  SF_TOKEN_UNEQUAL,
  SF_TOKEN_OTHER, /* an error only if something tries to read it */
} SfTokenKind;

typedef struct {
  int kind;
  gboolean spaced; /* white space stands before it */
  const char *start;
  const char *end;
  SfSpan span;
  const char *name; /* as written, of names and unknown characters */
  const char *key;  /* folded */
  double number;
} SfToken;

/* An array of SfToken in which every line that has any ends in SF_TOKEN_END. Names go in `strings`.
 */
GArray *sf_lex (const SfSourceText *section, GStringChunk *strings);

static inline gboolean
sf_token_is (const SfToken *token, const char *key)
{
  return token->kind == SF_TOKEN_NAME && g_str_equal (token->key, key);
}

static inline gboolean
sf_token_starts_operand (const SfToken *token)
{
  return token->kind == SF_TOKEN_NAME || token->kind == SF_TOKEN_NUMBER || token->kind == '(';
}

/* From the start of `first` to the end of `last`, or of `first` if they are on different lines. */
SfSpan sf_token_span (const SfToken *first, const SfToken *last);

/* Reports that `expected` should stand in the place of `token`, which is not the first of its line.
 * Slips such as a decimal comma are named. Returns FALSE. */
gboolean sf_token_reject (const SfToken *token, const char *expected, GError **error);
