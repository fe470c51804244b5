/* Products that are written as on paper, without their stars: bw, 2x, mu(1 - x^2)y. */
#include "base/names.h"
#include "lang/compile/compiler.h"
#include "lang/compile/functions.h"
#include "lang/parse/syntax-hints.h"

/* In bytes. It bounds the search for factors, which tries every way to cut a name. */
#define LONGEST_PRODUCT 16

static gboolean
is_state (const SfParser *self, const char *key)
{
  return g_hash_table_contains (self->compiler->names[SF_FAMILY_STATES], key) ||
         (self->statement->section == SF_SOURCE_LIFTING &&
          g_hash_table_contains (self->compiler->names[SF_FAMILY_COORDS], key));
}

/* x2 is what is left of x² when it is pasted; but v2 beside a v1 is just another name. */
static gboolean
is_exponent (const SfParser *self, const char *key, char digit)
{
  const GArray *tokens = self->compiler->statements.token_arrays->pdata[self->statement->section];
  g_autofree char *sibling = g_strconcat (key, "1", NULL);

  if (digit < '2' || digit > '9' || !is_state (self, key))
    return FALSE;
  for (guint i = 0; i < tokens->len; i++)
    if (sf_token_is (&g_array_index (tokens, SfToken, i), sibling))
      return FALSE;
  return TRUE;
}

/* `text` as known names with stars between them, the longest first; or NULL. Before a bracket, the
 * last may be a function. */
static char *
split_known (const SfParser *self, const char *text, gboolean is_call)
{
  for (const char *end = text + strlen (text); end > text; end = g_utf8_prev_char (end)) {
    g_autofree char *factor = g_strndup (text, (gsize) (end - text));
    g_autofree char *key = sf_name_fold (factor, -1);
    const SfFunction *function = sf_function_find (key);
    gboolean is_value = sf_parser_knows_value (self, key);

    if (!*end && (is_value || (is_call && sf_parser_knows_function (self, key))))
      return g_steal_pointer (&factor);

    gboolean is_raised = is_value && is_exponent (self, key, *end);
    const char *next = end + is_raised;
    g_autofree char *power = g_strdup_printf (is_raised ? "%s^%c" : "%s", factor, *end);

    if (is_raised && !*next)
      return g_steal_pointer (&power);

    gboolean is_applied = function && function->arity == 1 && !is_call;
    g_autofree char *rest = is_value || is_applied ? split_known (self, next, is_call) : NULL;

    if (rest)
      return g_strdup_printf (is_value ? "%s*%s" : "%s(%s)", power, rest);
  }
  return NULL;
}

/* A coefficient that is yet to be declared, one letter long or Greek, before a variable. */
static char *
split_coefficient (const SfParser *self, const char *text)
{
  for (const char *end = g_utf8_next_char (text); *end; end = g_utf8_next_char (end)) {
    g_autofree char *key = sf_name_fold (end, -1);
    gboolean is_letter =
        end == g_utf8_next_char (text) || sf_greek_letter (text, (gsize) (end - text));

    if (is_letter && is_state (self, key))
      return g_strdup_printf ("%.*s*%s", (int) (end - text), text, end);
  }
  return NULL;
}

/* After these, a product needs brackets to stay one operand. */
static gboolean
binds_tightly (const SfToken *token)
{
  return token->kind == '/' || token->kind == '^';
}

char *
sf_parser_split_name (const SfParser *self, const SfToken *name)
{
  gsize length = strlen (name->name);
  gboolean is_call = name[1].kind == '(';

  if (length > LONGEST_PRODUCT || sf_greek_letter (name->key, strlen (name->key)) ||
      name[1].kind == '[')
    return NULL;

  g_autofree char *product = split_known (self, name->name, is_call);

  if (!product && !is_call)
    product = split_coefficient (self, name->name);
  if (product && strchr (product, '*') && binds_tightly (name - 1) && !is_call)
    return g_strdup_printf ("(%s)", product);
  return g_steal_pointer (&product);
}

static int
count_depth (const SfToken *token)
{
  return (token->kind == '(' || token->kind == '[') - (token->kind == ')' || token->kind == ']');
}

static gboolean
parts_terms (const SfToken *token)
{
  return token->kind == '+' || token->kind == '-' || token->kind == ',';
}

/* The term of a sum that holds `token`, as far as it stands on the same line. */
static void
find_term (const SfStatement *statement, const SfToken *token, const SfToken **first,
           const SfToken **last)
{
  int line = token->span.line, depth = 0;

  for (*first = token; *first > statement->formula && (*first)[-1].span.line == line; --*first) {
    depth -= count_depth (*first - 1);
    if (depth < 0 || (depth == 0 && parts_terms (*first - 1)))
      break;
  }
  depth = count_depth (token);
  for (*last = token; *last + 1 < statement->end && (*last)[1].span.line == line; ++*last) {
    depth += count_depth (*last + 1);
    if (depth < 0 || (depth == 0 && parts_terms (*last + 1)))
      break;
  }
}

static gboolean
continues_form (const SfToken *token)
{
  return sf_token_is (token, "then") || sf_token_is (token, "else") || sf_token_is (token, "of");
}

/* Whether a star is missing between `token` and the next. Two numbers are more likely to be one. */
static gboolean
lacks_star (const SfParser *self, const SfToken *token, gboolean is_value)
{
  const SfToken *next = token + 1;

  if (!sf_token_starts_operand (next) || continues_form (next))
    return FALSE;
  switch (token->kind) {
  case SF_TOKEN_NAME:
    return next->kind == '(' ? is_value : !sf_parser_knows_function (self, token->key);
  case SF_TOKEN_NUMBER:
    return next->kind != SF_TOKEN_NUMBER;
  case ']':
    return next->spaced || next->kind == '(';
  default:
    return token->kind == ')' || token->kind == '\'';
  }
}

/* Appends a token of a term, and what stands between it and the next. */
static void
write_token (const SfParser *self, const SfToken *token, gboolean is_factor, gboolean is_last,
             GString *out)
{
  gboolean is_name = token->kind == SF_TOKEN_NAME;
  gboolean is_function = is_name && sf_parser_knows_function (self, token->key);
  gboolean is_value = is_name && sf_parser_knows_value (self, token->key);
  gboolean is_new = is_name && !is_function && !is_value && !continues_form (token);
  g_autofree char *product = is_new ? sf_parser_split_name (self, token) : NULL;

  if (product) {
    const char *star = strrchr (product, '*');
    g_autofree char *last_factor = sf_name_fold (star ? star + 1 : product, -1);

    is_function = sf_parser_knows_function (self, last_factor);
    g_string_append (out, product);
  } else
    g_string_append_len (out, token->start, token->end - token->start);
  if (is_last)
    return;
  if (lacks_star (self, token, !is_function && (is_value || is_factor || product)))
    g_string_append_c (out, '*');
  else
    g_string_append_len (out, token->end, token[1].start - token->end);
}

void
sf_parser_suggest_product (const SfParser *self, const SfToken *token, GError **error)
{
  g_autoptr (GString) term = g_string_new (NULL);
  const SfToken *first, *last;

  find_term (self->statement, token, &first, &last);
  for (const SfToken *each = first; each <= last; each++)
    write_token (self, each, each == token, each == last, term);
  if (term->len == (gsize) (last->end - first->start) &&
      memcmp (term->str, first->start, term->len) == 0)
    return;

  g_autofree char *advice = g_strdup_printf (_ ("For a product, write %s."), term->str);

  sf_syntax_hint_append (advice, error);
  sf_error_add_fix (error, (SfFix){ .span = sf_token_span (first, last), .text = term->str });
}
