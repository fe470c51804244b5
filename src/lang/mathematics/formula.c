#include "lang/mathematics/formula.h"

/* A longer exponent is hard to read in small type, so exp(…) is written in place of e to it. */
#define LONGEST_EXPONENT 12

/* How tightly notation holds together for a reader of mathematics, from loose to tight. An operand
 * that is looser than its place demands gets brackets. */
typedef enum {
  LEVEL_OPEN,     /* cases, and a mod b */
  LEVEL_SUM,      /* also whatever starts with a sign */
  LEVEL_SIGMA,    /* it ends in a ∑, which would take in a further factor */
  LEVEL_QUOTIENT, /* with a slash */
  LEVEL_PRODUCT,
  LEVEL_POWER, /* also a fraction and a root, which cannot take an exponent as they are */
  LEVEL_ATOM,
} Level;

typedef struct {
  SfMath *math;
  Level level;
} Term;

static Term set_term (SfMathContext context, const SfSyntax *syntax);

static SfMath *
enclose (Term term, Level least)
{
  return term.level < least ? sf_math_new_brackets ("(", term.math) : term.math;
}

static SfMath *
set_operand (SfMathContext context, const SfSyntax *syntax, guint index, Level least)
{
  return enclose (set_term (context, sf_syntax_operand (syntax, index)), least);
}

static SfMath *
set_inline (SfMathContext context, const SfSyntax *syntax, guint index)
{
  context.is_inline = TRUE;
  return set_operand (context, syntax, index, LEVEL_OPEN);
}

static const SfMath *
get_first (const SfMath *math)
{
  return math->kind == SF_MATH_ROW ? math->parts[0] : math;
}

static const SfMath *
get_last (const SfMath *math)
{
  return math->kind == SF_MATH_ROW ? math->parts[math->n_parts - 1] : math;
}

static gboolean
starts_with_sign (const SfMath *math)
{
  return get_first (math)->kind == SF_MATH_MARK && g_str_equal (get_first (math)->text, "−");
}

static Term
set_number (const SfToken *number)
{
  SfMath *math = sf_math_set_number (number);

  if (math->kind == SF_MATH_ROW)
    return (Term){ math, starts_with_sign (math) ? LEVEL_SUM : LEVEL_PRODUCT };
  return (Term){ math, math->kind == SF_MATH_POWER ? LEVEL_POWER : LEVEL_ATOM };
}

/* The operands from `first` on, between commas. */
static SfMath *
set_list (SfMathContext context, const SfSyntax *syntax, guint first)
{
  SfMath *list = set_operand (context, syntax, first, LEVEL_OPEN);

  for (guint k = first + 1; k < syntax->operands->len; k++)
    list = sf_math_new_infix (list, SF_MATH_SEPARATOR, ",",
                              set_operand (context, syntax, k, LEVEL_OPEN));
  return list;
}

SfMath *
sf_math_set_indices (SfMathContext context, const SfSyntax *name)
{
  context.is_inline = TRUE;
  return name->operands->len > 0 ? set_list (context, name, 0) : NULL;
}

static gboolean
calls_built_in (SfMathContext context, const SfSyntax *syntax, const char *key, guint arity)
{
  return syntax->kind == SF_SYNTAX_CALL && sf_token_is (syntax->token, key) &&
         syntax->operands->len == 1 + arity && sf_syntax_operand (syntax, 0)->operands->len == 0 &&
         !sf_glossary_find (context.glossary, SF_NAMES_OF_FUNCTIONS, key, FALSE);
}

static gboolean
is_connective (const SfSyntax *syntax)
{
  return sf_syntax_is_binary (syntax, '&') || sf_syntax_is_binary (syntax, '|');
}

static gboolean
is_logical (SfMathContext context, const SfSyntax *syntax)
{
  return sf_syntax_is_comparison (syntax) || is_connective (syntax) ||
         calls_built_in (context, syntax, "not", 1);
}

static const char *
get_relation (int kind)
{
  switch (kind) {
  case SF_TOKEN_AT_MOST:
    return "≤";
  case SF_TOKEN_AT_LEAST:
    return "≥";
  case SF_TOKEN_EQUAL:
    return "=";
  case SF_TOKEN_UNEQUAL:
    return "≠";
  default:
    return kind == '<' ? "<" : ">";
  }
}

/* A number holds where it is not 0. */
static SfMath *
set_condition (SfMathContext context, const SfSyntax *syntax)
{
  if (!is_logical (context, syntax))
    return sf_math_new_infix (enclose (set_term (context, syntax), LEVEL_SUM), SF_MATH_RELATION,
                              "≠", sf_math_new (SF_MATH_NUMBER, "0"));
  if (sf_syntax_is_comparison (syntax))
    return sf_math_new_infix (set_operand (context, syntax, 0, LEVEL_SUM), SF_MATH_RELATION,
                              get_relation (syntax->token->kind),
                              set_operand (context, syntax, 1, LEVEL_SUM));
  if (!is_connective (syntax))
    return sf_math_new_call (sf_math_new (SF_MATH_MARK, "¬"),
                             set_condition (context, sf_syntax_operand (syntax, 1)));

  SfMath *sides[2];

  for (guint k = 0; k < 2; k++) {
    const SfSyntax *side = sf_syntax_operand (syntax, k);

    sides[k] = set_condition (context, side);
    if (is_connective (side) && side->token->kind != syntax->token->kind)
      sides[k] = sf_math_new_brackets ("(", sides[k]);
  }
  return sf_math_new_infix (sides[0], SF_MATH_OPERATOR, syntax->token->kind == '&' ? "∧" : "∨",
                            sides[1]);
}

/* The first case that holds is the one that counts, so the later ones say “else”. */
static SfMath *
set_cases (SfMathContext context, const SfSyntax *syntax)
{
  SfMath *cases = sf_math_new (SF_MATH_CASES, NULL);

  for (; syntax->kind == SF_SYNTAX_IF; syntax = sf_syntax_operand (syntax, 2)) {
    /* Translators: these two stand before the condition of a case in a formula. */
    g_autofree char *word = g_strconcat (cases->n_parts == 0 ? _ ("if") : _ ("else if"), " ", NULL);

    sf_math_append (cases, set_operand (context, syntax, 1, LEVEL_OPEN));
    sf_math_append (cases,
                    sf_math_new_row (sf_math_new (SF_MATH_PROSE, word),
                                     set_condition (context, sf_syntax_operand (syntax, 0))));
  }
  sf_math_append (cases, set_term (context, syntax).math);
  sf_math_append (cases, sf_math_new (SF_MATH_PROSE, _ ("otherwise")));
  return cases;
}

static gboolean
has_base (const SfMath *math, SfMathKind kind)
{
  if (math->kind == SF_MATH_POWER || math->kind == SF_MATH_SUBSCRIPT)
    return has_base (get_first (math->parts[0]), kind);
  return math->kind == kind && (kind != SF_MATH_WORD || g_utf8_strlen (math->text, -1) > 1);
}

static gboolean
starts_with_call (const SfMath *math)
{
  if (math->kind != SF_MATH_ROW)
    return math->kind == SF_MATH_POWER && starts_with_call (math->parts[0]);
  return math->n_parts > 1 &&
         (math->parts[1]->kind == SF_MATH_BRACKETS || starts_with_call (math->parts[0]));
}

/* Side by side, factors might read as one number, a mixed number, one word or a call. */
static gboolean
needs_dot (SfMathContext context, const SfSyntax *left, const SfMath *before, const SfMath *after)
{
  const SfMath *last = get_last (before), *first = get_first (after);

  while (sf_syntax_is_binary (left, '*'))
    left = sf_syntax_operand (left, 1);
  if (has_base (first, SF_MATH_NUMBER))
    return TRUE;
  if (has_base (last, SF_MATH_NUMBER))
    return first->kind == SF_MATH_FRACTION;
  if (has_base (last, SF_MATH_WORD) && !starts_with_call (last))
    return TRUE;
  if (has_base (first, SF_MATH_WORD))
    return !starts_with_call (after);
  return left->kind == SF_SYNTAX_NAME &&
         sf_glossary_find (context.glossary, SF_NAMES_OF_FUNCTIONS, left->token->key,
                           left->operands->len > 0);
}

static Term
set_product (SfMathContext context, const SfSyntax *syntax)
{
  SfMath *before = set_operand (context, syntax, 0, LEVEL_PRODUCT);
  Term right = set_term (context, sf_syntax_operand (syntax, 1));
  Level level = right.level == LEVEL_SIGMA ? LEVEL_SIGMA : LEVEL_PRODUCT;
  SfMath *after = enclose (right, level);
  gboolean has_dot = needs_dot (context, sf_syntax_operand (syntax, 0), before, after);

  return (Term){ sf_math_new_infix (before, SF_MATH_TIMES, has_dot ? "·" : "", after), level };
}

static Term
set_quotient (SfMathContext context, const SfSyntax *syntax)
{
  if (context.is_inline)
    return (Term){ sf_math_new_infix (set_operand (context, syntax, 0, LEVEL_PRODUCT), SF_MATH_MARK,
                                      "/", set_operand (context, syntax, 1, LEVEL_POWER)),
                   LEVEL_QUOTIENT };
  return (Term){ sf_math_new_pair (SF_MATH_FRACTION, set_inline (context, syntax, 0),
                                   set_inline (context, syntax, 1)),
                 LEVEL_POWER };
}

static Term
set_addition (SfMathContext context, const SfSyntax *syntax)
{
  gboolean adds = syntax->token->kind == '+';
  Term right = set_term (context, sf_syntax_operand (syntax, 1));
  Level least = adds && !starts_with_sign (right.math) ? LEVEL_SUM : LEVEL_SIGMA;

  return (Term){ sf_math_new_infix (set_operand (context, syntax, 0, LEVEL_SUM), SF_MATH_OPERATOR,
                                    adds ? "+" : "−", enclose (right, least)),
                 LEVEL_SUM };
}

/* Of the operands from `first` on. Readers differ on how tightly “mod” binds. */
static Term
set_remainder (SfMathContext context, const SfSyntax *syntax, guint first)
{
  return (Term){ sf_math_new_infix (set_operand (context, syntax, first, LEVEL_POWER),
                                    SF_MATH_OPERATOR, "mod",
                                    set_operand (context, syntax, first + 1, LEVEL_POWER)),
                 LEVEL_OPEN };
}

static Term
set_binary (SfMathContext context, const SfSyntax *syntax)
{
  switch (syntax->token->kind) {
  case '*':
    return set_product (context, syntax);
  case '/':
    return set_quotient (context, syntax);
  case '%':
    return set_remainder (context, syntax, 0);
  case '^':
    return (Term){ sf_math_new_pair (SF_MATH_POWER, set_operand (context, syntax, 0, LEVEL_ATOM),
                                     set_inline (context, syntax, 1)),
                   LEVEL_POWER };
  default:
    return set_addition (context, syntax);
  }
}

static Term
set_sigma (SfMathContext context, const SfSyntax *syntax)
{
  SfMath *lower = sf_math_new_infix (sf_math_set_index (context.glossary, "i", context.sum_depth),
                                     SF_MATH_RELATION, "=", set_inline (context, syntax, 0));
  SfMath *sigma = sf_math_new_pair (SF_MATH_SUM, lower, set_inline (context, syntax, 1));

  context.sum_depth++;
  return (Term){ sf_math_new_row (sigma, set_operand (context, syntax, 2, LEVEL_SIGMA)),
                 LEVEL_SIGMA };
}

static Term
set_exponential (SfMathContext context, const SfSyntax *call)
{
  SfMath *exponent = set_inline (context, call, 1);

  if (sf_math_count_characters (exponent) > LONGEST_EXPONENT || sf_math_is_tall (exponent) ||
      sf_glossary_is_taken (context.glossary, "e"))
    return (Term){ sf_math_new_call (sf_math_new (SF_MATH_WORD, "exp"), exponent), LEVEL_ATOM };
  return (Term){ sf_math_new_pair (SF_MATH_POWER, sf_math_new (SF_MATH_WORD, "e"), exponent),
                 LEVEL_POWER };
}

static Term
set_call (SfMathContext context, const SfSyntax *call)
{
  static const char *const brackets[][2] = {
    { "abs", "|" }, { "flr", "⌊" }, { "floor", "⌊" }, { "ceil", "⌈" }, { "expect", "⟨" },
  };

  for (gsize k = 0; k < G_N_ELEMENTS (brackets); k++)
    if (calls_built_in (context, call, brackets[k][0], 1))
      return (Term){ sf_math_new_brackets (brackets[k][1], set_list (context, call, 1)),
                     LEVEL_ATOM };
  if (calls_built_in (context, call, "sqrt", 1))
    return (Term){ sf_math_new_pair (SF_MATH_ROOT, set_list (context, call, 1), NULL),
                   LEVEL_POWER };
  if (calls_built_in (context, call, "exp", 1))
    return set_exponential (context, call);
  if (calls_built_in (context, call, "mod", 2))
    return set_remainder (context, call, 1);

  SfMath *name = sf_math_set_function_name (
      context.glossary, call->token, sf_math_set_indices (context, sf_syntax_operand (call, 0)));

  return (Term){ sf_math_new_call (name, set_list (context, call, 1)), LEVEL_ATOM };
}

/* As a number, a condition stands in Iverson's square brackets: 1 if it holds, and else 0. */
static Term
set_term (SfMathContext context, const SfSyntax *syntax)
{
  if (is_logical (context, syntax))
    return (Term){ sf_math_new_brackets ("[", set_condition (context, syntax)), LEVEL_ATOM };

  switch (syntax->kind) {
  case SF_SYNTAX_NUMBER:
    return set_number (syntax->token);
  case SF_SYNTAX_NAME:
    return (
        Term){ sf_math_set_variable (context, syntax->token, sf_math_set_indices (context, syntax)),
               LEVEL_ATOM };
  case SF_SYNTAX_SUFFIX:
    return (Term){ sf_math_new (SF_MATH_WORD, syntax->token->key), LEVEL_ATOM };
  case SF_SYNTAX_ARRAY_INDEX:
    return (Term){ sf_math_set_index (context.glossary, "j", 0), LEVEL_ATOM };
  case SF_SYNTAX_SUM_INDEX:
    return (Term){ sf_math_set_index (context.glossary, "i", MAX (context.sum_depth, 1) - 1),
                   LEVEL_ATOM };
  case SF_SYNTAX_NEGATION:
    return (Term){ sf_math_new_row (sf_math_new (SF_MATH_MARK, "−"),
                                    set_operand (context, syntax, 0, LEVEL_SIGMA)),
                   LEVEL_SUM };
  case SF_SYNTAX_BINARY:
    return set_binary (context, syntax);
  case SF_SYNTAX_IF:
    return (Term){ set_cases (context, syntax), LEVEL_OPEN };
  case SF_SYNTAX_SUM:
    return set_sigma (context, syntax);
  default:
    return set_call (context, syntax);
  }
}

SfMath *
sf_math_set_formula (SfMathContext context, const SfSyntax *formula)
{
  return set_term (context, formula).math;
}
