/* Whatever is a name followed by a bracket: functions, and forms such as `if` and `sum`. */
#include "base/names.h"
#include "lang/compile/compiler.h"
#include "lang/compile/functions.h"
#include "lang/parse/syntax-hints.h"
#include "lang/parse/unsupported.h"

#define MAX_ARGUMENTS 32

/* Reads `word (`. */
static gboolean
open_clause (SfParser *self, const char *word, GError **error)
{
  if (!sf_token_is (self->cursor.token, word)) {
    g_autofree char *quoted = g_strdup_printf ("%s(…)", word);

    return sf_fail_at (error, self->cursor.token->span, _ ("%s should follow here."), quoted);
  }
  self->cursor.token++;
  return sf_cursor_expect (&self->cursor, '(', error);
}

static gboolean
read_until (SfParser *self, char mark, SfNode *node, GError **error)
{
  return sf_parser_read_sum (self, node, error) && sf_cursor_expect (&self->cursor, mark, error);
}

static gboolean
read_count (SfParser *self, char mark, int *count, GError **error)
{
  const SfToken *first = self->cursor.token;
  SfNode node = SF_ZERO;

  if (!read_until (self, mark, &node, error))
    return FALSE;

  double value = sf_graph_node (self->compiler->graph, node)->value;

  if (!(fabs (value) < SF_LARGEST_INDEX))
    return sf_fail_at (
        error, sf_token_span (first, self->cursor.token - 2),
        _ ("This must be a whole number that follows from numbers and parameters alone."));
  *count = (int) value;
  return TRUE;
}

static gboolean
read_if (SfParser *self, const SfName *name, SfNode *node, GError **error)
{
  SfNode condition = SF_ZERO, then = SF_ZERO, otherwise = SF_ZERO;

  if (!read_until (self, ')', &condition, error) || !open_clause (self, "then", error) ||
      !read_until (self, ')', &then, error) || !open_clause (self, "else", error) ||
      !read_until (self, ')', &otherwise, error))
    return FALSE;
  *node = sf_graph_select (self->compiler->graph, condition, then, otherwise);
  return TRUE;
}

static gboolean
skip_clause (SfParser *self, GError **error)
{
  for (int depth = 1; depth > 0; self->cursor.token++) {
    if (self->cursor.token == self->statement->end)
      return sf_token_reject (self->cursor.token, "“)”", error);
    depth += (self->cursor.token->kind == '(') - (self->cursor.token->kind == ')');
  }
  return TRUE;
}

static gboolean
read_series (SfParser *self, const SfName *name, SfNode *node, GError **error)
{
  int first = 0, last = 0;

  if (!read_count (self, ',', &first, error) || !read_count (self, ')', &last, error) ||
      !open_clause (self, "of", error))
    return FALSE;

  SfCursor start = self->cursor;

  *node = SF_ZERO;
  if (first > last)
    return skip_clause (self, error);
  for (int i = first; i <= last; i++) {
    SfNode term = SF_ZERO;

    self->cursor.token = start.token;
    self->cursor.i = (SfIndex){ TRUE, i };
    if (!read_until (self, ')', &term, error))
      return FALSE;
    *node = sf_graph_binary (self->compiler->graph, SF_OP_ADD, *node, term);
  }
  self->cursor.i = start.i;
  return TRUE;
}

static gboolean
read_shift (SfParser *self, const SfName *name, SfNode *node, GError **error)
{
  SfName start;
  const SfSymbol *symbol;
  int offset = 0;

  if (!sf_cursor_read_name (&self->cursor, &start, error) ||
      !(symbol = sf_parser_find (self, &start, error)) ||
      !sf_cursor_expect (&self->cursor, ',', error) || !read_count (self, ')', &offset, error))
    return FALSE;

  /* In the lifting too, state variables count in the order of their equations. */
  const SfSymbol *state = g_hash_table_lookup (self->compiler->names[SF_FAMILY_STATES], start.key);

  if (state && state->lifted == symbol)
    symbol = state;

  gint64 index = (gint64) symbol->index + offset;

  if (index < 0 || index >= symbol->family->len)
    return sf_fail_at (error, name->span,
                       _ ("shift(%s, %d) points outside the variables of that kind."), start.text,
                       offset);
  sf_parser_check_shift (self, symbol, symbol->family->pdata[index], name->span);
  return sf_compiler_resolve (self->compiler, symbol->family->pdata[index], self->place, name->span,
                              node, error);
}

static gboolean read_arguments (SfParser *self, const SfName *name, guint arity, SfNode *arguments,
                                GError **error);

static gboolean
read_component (SfParser *self, const SfName *name, SfNode *node, GError **error)
{
  SfNode arguments[MAX_ARGUMENTS] = { 0 };

  return read_arguments (self, name, 2, arguments, error) &&
         sf_parser_add_component (
             self, name, g_str_equal (name->key, "gauss") ? SF_SHAPE_GAUSS : SF_SHAPE_UNIFORM,
             arguments, node, error);
}

static gboolean
read_expectation (SfParser *self, const SfName *name, SfNode *node, GError **error)
{
  return read_until (self, ')', node, error) && sf_parser_add_expectation (self, name, node, error);
}

static const struct {
  const char *name;
  gboolean (*read) (SfParser *self, const SfName *name, SfNode *node, GError **error);
} forms[] = {
  { "if", read_if },
  { "sum", read_series },
  { "shift", read_shift },
  { "gauss", read_component },
  { "uniform", read_component },
  { "expect", read_expectation },
  { "previous", sf_parser_read_previous },
};

/* x(t) is the variable x, and a(1 - x) a product. */
static gboolean
reject_call_of_value (const SfParser *self, const SfName *name, GError **error)
{
  const SfToken *open = self->cursor.token - 1;

  sf_fail_at (error, name->span, _ ("“%s” is not a function."), name->text);
  if (sf_token_is (open - 1, name->key) && sf_token_is (open + 1, "t") && open[2].kind == ')' &&
      g_hash_table_contains (self->compiler->names[SF_FAMILY_STATES], name->key)) {
    sf_syntax_hint_append (_ ("A variable is written without (t)."), error);
    sf_error_add_fix (error,
                      (SfFix){ .span = sf_token_span (open - 1, open + 2), .text = name->text });
  } else
    sf_parser_suggest_product (self, open, error);
  return FALSE;
}

static gboolean
has_one_argument (const SfToken *open)
{
  int depth = 1;

  for (const SfToken *token = open + 1; depth > 0 && token->kind != SF_TOKEN_END; token++) {
    depth += (token->kind == '(') - (token->kind == ')');
    if (depth == 1 && token->kind == ',')
      return FALSE;
  }
  return TRUE;
}

static gboolean
reject_unknown (SfParser *self, const SfName *name, GError **error)
{
  const SfToken *open = self->cursor.token - 1;
  const GPtrArray *own = self->compiler->families[SF_FAMILY_FUNCTIONS];
  SfSuggestion suggestion = { .word = name->text };

  if (!sf_unsupported_check_call (name, error)) {
    gboolean is_noise =
        self->statement->section == SF_SOURCE_MODEL && g_str_equal (name->key, "normal");

    sf_syntax_hint_append (sf_syntax_hint_for_name (is_noise ? "noise" : name->key), error);
    return FALSE;
  }
  if (sf_parser_knows_value (self, name->key))
    return reject_call_of_value (self, name, error);
  for (guint i = 0; i < own->len; i++)
    sf_suggestion_offer (&suggestion, ((SfSymbol *) own->pdata[i])->statement->name.text);
  for (const SfFunction *function = sf_functions; function->name; function++)
    sf_suggestion_offer (&suggestion, function->name);
  /* f is no misspelt `if`. */
  for (gsize i = 0; name->key[1] && i < G_N_ELEMENTS (forms); i++)
    sf_suggestion_offer (&suggestion, forms[i].name);
  sf_fail_at (error, name->span, _ ("There is no function “%s”."), name->text);
  if (sf_syntax_hint_append (sf_syntax_hint_for_name (name->key), error))
    return FALSE;

  /* tau(1 - x) is no misspelt tangent, nor ax(1 - x) a maximum. */
  gboolean is_plain = sf_token_is (open - 1, name->key);
  g_autofree char *factors = is_plain ? sf_parser_split_name (self, open - 1) : NULL;

  if (is_plain && has_one_argument (open) &&
      (!suggestion.best || factors || sf_greek_letter (name->key, strlen (name->key))))
    sf_parser_suggest_product (self, open - 1, error);
  else
    sf_suggestion_append (&suggestion, error);
  return FALSE;
}

static gboolean
read_arguments (SfParser *self, const SfName *name, guint arity, SfNode *arguments, GError **error)
{
  const SfToken *open = self->cursor.token - 1;
  guint count = 0;

  do {
    if (count == MAX_ARGUMENTS)
      return sf_fail_at (error, name->span, _ ("A function can have %d arguments at most."),
                         MAX_ARGUMENTS);
    if (!sf_parser_read_sum (self, &arguments[count++], error))
      return FALSE;
  } while (sf_cursor_accept (&self->cursor, ','));

  if (!sf_parser_close_bracket (self, open, error))
    return FALSE;
  if (count != arity)
    return sf_fail_at (
        error, name->span,
        ngettext ("“%s” takes %u argument, not %u.", "“%s” takes %u arguments, not %u.", arity),
        name->text, arity, count);
  return TRUE;
}

/* Numbers are folded as they are read, so at a removable singularity they give 0/0. The function is
 * then read for unknown arguments, which shows the singularity, and they are put in afterwards. */
static gboolean
apply_function (SfParser *self, const SfStatement *function, const SfNode *arguments, SfNode *node,
                GError **error)
{
  SfGraph *graph = self->compiler->graph;
  g_autoptr (GError) ignored = NULL;
  SfNode unknowns[MAX_ARGUMENTS], general;

  if (!sf_compiler_read (self->compiler, function, self->place, arguments, node, error))
    return FALSE;

  const SfNodeInfo *info = sf_graph_node (graph, *node);

  if (!sf_node_is_uniform (info) || isfinite (info->value))
    return TRUE;
  for (guint i = 0; i < function->n_arguments; i++)
    unknowns[i] = sf_graph_fresh_input (graph);
  if (sf_compiler_read (self->compiler, function, self->place, unknowns, &general, &ignored)) {
    sf_graph_substitute (graph, unknowns, arguments, function->n_arguments, &general, 1);
    *node = general;
  }
  return TRUE;
}

/* A function, a table or a `special` that the document defines. */
static gboolean
apply_own (SfParser *self, SfSymbol *own, const SfName *name, const SfNode *arguments, SfNode *node,
           GError **error)
{
  switch (own->statement->kind) {
  case SF_STATEMENT_TABLE:
    return sf_compiler_look_up (self->compiler, own, arguments[0], node, error);
  case SF_STATEMENT_SPECIAL:
    return sf_parser_read_special (self, own, name, arguments[0], node, error);
  default:
    return apply_function (self, own->statement, arguments, node, error);
  }
}

gboolean
sf_parser_read_call (SfParser *self, const SfName *name, SfNode *node, GError **error)
{
  SfSymbol *own = g_hash_table_lookup (self->compiler->names[SF_FAMILY_FUNCTIONS], name->key);
  SfNode arguments[MAX_ARGUMENTS] = { 0 };

  if (own) {
    SfStatementKind kind = own->statement->kind;

    if (!read_arguments (self, name,
                         kind == SF_STATEMENT_FUNCTION ? own->statement->n_arguments : 1, arguments,
                         error))
      return FALSE;
    if (own->statement->section == SF_SOURCE_LIFTING &&
        self->statement->section != SF_SOURCE_LIFTING)
      return sf_fail_at (error, name->span,
                         _ ("“%s” is defined in the lifting, so only the lifting can use it."),
                         name->text);
    if (own->progress[self->place] == SF_READING)
      return sf_fail_at (error, name->span, _ ("“%s” is defined in terms of itself."), name->text);
    own->progress[self->place] = SF_READING;
    gboolean ok = apply_own (self, own, name, arguments, node, error);
    own->progress[self->place] = SF_READ;
    return ok;
  }

  for (gsize i = 0; i < G_N_ELEMENTS (forms); i++)
    if (g_str_equal (name->key, forms[i].name))
      return forms[i].read (self, name, node, error);

  const SfFunction *function = sf_function_find (name->key);
  guint arity = function ? function->arity : sf_parser_count_draw_arguments (self, name);

  if (!function && arity == 0)
    return reject_unknown (self, name, error);
  if (!read_arguments (self, name, arity, arguments, error))
    return FALSE;
  if (!function)
    return sf_parser_draw (self, name, arguments, node, error);
  *node = sf_function_call (function, self->compiler->graph, arguments);
  if (g_str_equal (name->key, "mod"))
    sf_parser_check_remainder (self, arguments, *node, name->span);
  return TRUE;
}
