/* Mathematics as it stands on a page: rows of symbols, and what is stacked or enclosed. It says
 * nothing of sizes, so the window, LaTeX and plain text all show the same. */
#pragma once

#include "base/base.h"

typedef enum {
  /* These have a text. */
  SF_MATH_LETTER, /* in italics */
  SF_MATH_WORD,   /* an upright name */
  SF_MATH_NUMBER,
  SF_MATH_PROSE,     /* with its own spaces */
  SF_MATH_MARK,      /* without space around it: a sign, a slash, ∞ */
  SF_MATH_TIMES,     /* empty between factors that just stand side by side */
  SF_MATH_OPERATOR,  /* + − ∧ ∨ mod */
  SF_MATH_RELATION,  /* = < ← and so on */
  SF_MATH_SEPARATOR, /* , ; : */
  SF_MATH_GAP,       /* before a remark, such as the range of an index */

  /* These have parts. */
  SF_MATH_ROW,       /* any number, none of which is a row */
  SF_MATH_BRACKETS,  /* the content; the text is the opening bracket, one of ( [ | ⌊ ⌈ ⟨ */
  SF_MATH_FRACTION,  /* numerator, denominator */
  SF_MATH_SUBSCRIPT, /* base, subscript */
  SF_MATH_POWER,     /* base, exponent */
  SF_MATH_ROOT,      /* radicand */
  SF_MATH_DOT,       /* the letter under it */
  SF_MATH_SUM,       /* lower and upper limit; the terms follow in the row */
  SF_MATH_CASES,     /* a value and its condition, for each case */
} SfMathKind;

typedef struct SfMath SfMath;

struct SfMath {
  SfMathKind kind;
  char *text;
  guint n_parts;
  SfMath **parts;
};

SfMath *sf_math_new (SfMathKind kind, const char *text);

/* These take over the parts. `second` may be NULL. */
SfMath *sf_math_new_pair (SfMathKind kind, SfMath *first, SfMath *second);
SfMath *sf_math_new_brackets (const char *opening, SfMath *content);
SfMath *sf_math_new_row (SfMath *first, SfMath *second);
SfMath *sf_math_new_infix (SfMath *left, SfMathKind kind, const char *text, SfMath *right);
SfMath *sf_math_new_call (SfMath *function, SfMath *arguments);

/* Takes over the part. A row that is appended to a row dissolves in it. */
void sf_math_append (SfMath *self, SfMath *part);

void sf_math_free (SfMath *self);

gboolean sf_math_equal (const SfMath *a, const SfMath *b);

/* A name without its subscript. */
static inline const SfMath *
sf_math_get_stem (const SfMath *name)
{
  return name->kind == SF_MATH_SUBSCRIPT ? name->parts[0] : name;
}

const char *sf_math_get_closing_bracket (const SfMath *brackets);

/* Whether it holds anything that is higher than a line of text. */
gboolean sf_math_is_tall (const SfMath *self);

/* The number of its characters, as a measure of its length. */
guint sf_math_count_characters (const SfMath *self);

/* On one line, with brackets in place of what is stacked. */
char *sf_math_to_text (const SfMath *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfMath, sf_math_free)
