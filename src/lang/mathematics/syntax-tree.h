/* A formula as it was written. The compiler keeps no such tree: it writes out arrays, sums and
 * functions while it reads. */
#pragma once

#include "lang/parse/lexer.h"

typedef enum {
  SF_SYNTAX_NUMBER,
  SF_SYNTAX_NAME,        /* the operands are its indices, and the letters between them */
  SF_SYNTAX_SUFFIX,      /* such letters: the a of x[j]a */
  SF_SYNTAX_ARRAY_INDEX, /* j */
  SF_SYNTAX_SUM_INDEX,   /* i′ */
  SF_SYNTAX_NEGATION,
  SF_SYNTAX_BINARY, /* the token is the operator */
  SF_SYNTAX_CALL,   /* the name, and the arguments */
  SF_SYNTAX_IF,     /* the condition, then, else */
  SF_SYNTAX_SUM,    /* first, last, term */
} SfSyntaxKind;

typedef struct {
  SfSyntaxKind kind;
  const SfToken *token;
  GPtrArray *operands; /* SfSyntax */
} SfSyntax;

/* The formula from `first` up to `end`, or NULL if that is none. */
SfSyntax *sf_syntax_read_formula (const SfToken *first, const SfToken *end);

/* These pass what they read: a name with its indices, and one end of a range. NULL if it is none.
 */
SfSyntax *sf_syntax_read_name (const SfToken **token);
SfSyntax *sf_syntax_read_index (const SfToken **token);

void sf_syntax_free (SfSyntax *self);

static inline const SfSyntax *
sf_syntax_operand (const SfSyntax *self, guint index)
{
  return self->operands->pdata[index];
}

static inline gboolean
sf_syntax_is_binary (const SfSyntax *self, int operator_kind)
{
  return self->kind == SF_SYNTAX_BINARY && self->token->kind == operator_kind;
}

gboolean sf_syntax_is_comparison (const SfSyntax *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfSyntax, sf_syntax_free)
