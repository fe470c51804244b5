/* Operators, with XPPAUT's precedence. From loose to tight:
 *
 *   + - |        * / & and the sign        ^ and the comparisons
 *
 * Each level groups from the left. */
#include "lang/compile/compiler.h"
#include "lang/compile/functions.h"
#include "lang/compile/singularities.h"

/* Operands read in all, counting each call of a function and each term of a sum. */
#define MAX_TERMS 5000000

typedef struct {
  SfNode node;
  const SfToken *comparison; /* set if the operand is a comparison without brackets around it */
} Operand;

typedef gboolean (*ReadFunc) (SfParser *self, Operand *out, GError **error);

static gboolean
read_name (SfParser *self, SfNode *node, GError **error)
{
  SfGraph *graph = self->compiler->graph;
  SfName name;

  if (!sf_cursor_read_name (&self->cursor, &name, error))
    return FALSE;
  if (sf_cursor_accept (&self->cursor, '('))
    return sf_parser_read_call (self, &name, node, error);
  if (g_str_equal (name.key, "i") && sf_cursor_accept (&self->cursor, '\'')) {
    *node = sf_graph_constant (graph, self->cursor.i.value);
    if (!self->cursor.i.set)
      return sf_fail_at (error, name.span, _ ("i' has a value only inside sum(…)of(…)."));
    return TRUE;
  }
  for (gsize i = 0; i < self->statement->n_arguments; i++)
    if (sf_token_is (&self->statement->arguments[2 * i], name.key)) {
      *node = self->arguments[i];
      return TRUE;
    }

  gboolean is_pi = g_str_equal (name.key, "pi") || g_str_equal (name.key, "π");

  if (g_str_equal (name.key, "t") || (is_pi && !sf_parser_find (self, &name, NULL))) {
    *node = is_pi ? sf_graph_constant (graph, G_PI)
                  : sf_graph_binary (graph, SF_OP_ADD, sf_graph_input (graph, SF_INPUT_TIME, 0),
                                     sf_graph_constant (graph, self->compiler->start_time));
    return TRUE;
  }

  if (self->statement->is_differential && g_str_equal (name.key, "dt") &&
      !sf_parser_find (self, &name, NULL)) {
    *node = self->compiler->dt;
    return TRUE;
  }
  if (self->statement->kind == SF_STATEMENT_NUMBER && g_str_equal (name.key, "inf") &&
      !sf_parser_find (self, &name, NULL)) {
    *node = sf_graph_constant (graph, INFINITY);
    return TRUE;
  }

  SfSymbol *symbol = sf_parser_find (self, &name, error);

  if (symbol)
    sf_parser_check_order (self, symbol, name.span);
  return symbol &&
         sf_compiler_resolve (self->compiler, symbol, self->place, name.span, node, error);
}

gboolean
sf_parser_close_bracket (SfParser *self, const SfToken *open, GError **error)
{
  if (self->cursor.token->kind != SF_TOKEN_END)
    return sf_cursor_expect (&self->cursor, ')', error);

  SfSpan last = self->cursor.token[-1].span;

  sf_fail_at (error, open->span, _ ("This bracket is not closed."));
  sf_error_add_fix (error, (SfFix){ .label = _ ("Close It at the End of the Line"),
                                    .span = { last.line, last.column + last.length, 0 },
                                    .text = ")" });
  return FALSE;
}

static gboolean
read_primary (SfParser *self, Operand *out, GError **error)
{
  const SfToken *token = self->cursor.token;
  int index = 0;

  *out = (Operand){ 0 };
  if (token == self->statement->end)
    return sf_token_reject (token, _ ("a number or a name"), error);
  switch (token->kind) {
  case SF_TOKEN_NAME:
    return read_name (self, &out->node, error);
  case SF_TOKEN_NUMBER:
    out->node = sf_graph_constant (self->compiler->graph, (self->cursor.token++)->number);
    if (!isfinite (token->number))
      return sf_fail_at (error, token->span, _ ("This number is too large."));
    return TRUE;
  case '[':
    if (!sf_cursor_read_index (&self->cursor, &index, error))
      return FALSE;
    out->node = sf_graph_constant (self->compiler->graph, index);
    sf_parser_check_index_value (self, token, index);
    return TRUE;
  case '(':
    self->cursor.token++;
    return sf_parser_read_sum (self, &out->node, error) &&
           sf_parser_close_bracket (self, token, error);
  default:
    return sf_token_reject (token, _ ("a number or a name"), error);
  }
}

gboolean
sf_compiler_count_terms (SfCompiler *self, guint64 terms, SfSpan span, GError **error)
{
  self->n_terms += terms;
  if (self->n_terms > MAX_TERMS)
    return sf_fail_at (error, span,
                       _ ("The model has more than %d terms once its "
                          "arrays, sums and functions are written out."),
                       MAX_TERMS);
  return TRUE;
}

/* Every recursion passes here, so this bounds the stack and the time taken. */
static gboolean
read_nested (SfParser *self, ReadFunc read, Operand *out, GError **error)
{
  SfCompiler *compiler = self->compiler;

  if (compiler->depth >= SF_MAX_NESTING)
    return sf_fail_at (error, self->cursor.token->span,
                       _ ("The formula is nested more than %d deep."), SF_MAX_NESTING);
  if (!sf_compiler_count_terms (compiler, 1, self->statement->name.span, error) ||
      g_cancellable_set_error_if_cancelled (compiler->cancellable, error))
    return FALSE;

  compiler->depth++;
  gboolean ok = read (self, out, error);
  compiler->depth--;
  return ok;
}

static gboolean
is_comparison (int kind)
{
  return kind == '<' || kind == '>' || (kind >= SF_TOKEN_AT_MOST && kind <= SF_TOKEN_UNEQUAL);
}

/* A forcing whose amplitude is a parameter at zero does not make the model depend on time. */
static gboolean
is_switched_off (const SfGraph *graph, SfNode amplitude, SfNode forcing)
{
  return sf_graph_node (graph, amplitude)->value == 0 &&
         (sf_graph_node (graph, forcing)->uses & ~SF_USES (SF_INPUT_PARAMETER)) ==
             SF_USES (SF_INPUT_TIME);
}

static SfNode
combine (SfGraph *graph, int kind, SfNode a, SfNode b)
{
  switch (kind) {
  case '+':
    return sf_graph_binary (graph, SF_OP_ADD, a, b);
  case '-':
    return sf_graph_binary (graph, SF_OP_SUB, a, b);
  case '*':
    return is_switched_off (graph, a, b) || is_switched_off (graph, b, a)
               ? SF_ZERO
               : sf_graph_remove_singularity (graph, sf_graph_binary (graph, SF_OP_MUL, a, b));
  case '/':
    return sf_graph_remove_singularity (graph, sf_graph_binary (graph, SF_OP_DIV, a, b));
  case '^':
    return sf_graph_binary (graph, SF_OP_POW, a, b);
  case '<':
    return sf_graph_binary (graph, SF_OP_LESS, a, b);
  case '>':
    return sf_graph_binary (graph, SF_OP_LESS, b, a);
  case SF_TOKEN_AT_MOST:
    return sf_graph_binary (graph, SF_OP_AT_MOST, a, b);
  case SF_TOKEN_AT_LEAST:
    return sf_graph_binary (graph, SF_OP_AT_MOST, b, a);
  case SF_TOKEN_EQUAL:
    return sf_graph_binary (graph, SF_OP_EQUAL, a, b);
  case SF_TOKEN_UNEQUAL:
    return sf_graph_not (graph, sf_graph_binary (graph, SF_OP_EQUAL, a, b));
  case '&':
    return sf_graph_select (graph, a, sf_graph_not (graph, sf_graph_not (graph, b)), SF_ZERO);
  default:
    return sf_graph_select (graph, a, SF_ONE, sf_graph_not (graph, sf_graph_not (graph, b)));
  }
}

static void
warn_of_comparison (SfParser *self, const Operand *operand)
{
  if (operand->comparison)
    sf_compiler_warn (self->compiler, operand->comparison->span,
                      _ ("As in XPPAUT, a comparison is worked out before the arithmetic around "
                         "it: a+b<c means a+(b<c). Add brackets to say what you mean."));
}

static void
apply (SfParser *self, const SfToken *op, Operand *left, const Operand *right)
{
  if (op->kind != '&' && op->kind != '|') {
    warn_of_comparison (self, left);
    warn_of_comparison (self, right);
  }
  left->node = combine (self->compiler->graph, op->kind, left->node, right->node);
  left->comparison = is_comparison (op->kind) ? op : NULL;
}

static gboolean read_signed (SfParser *self, Operand *out, GError **error);

static gboolean
read_power (SfParser *self, Operand *out, GError **error)
{
  gboolean raised = FALSE;

  if (!read_nested (self, read_primary, out, error))
    return FALSE;
  while (self->cursor.token->kind == '^' || is_comparison (self->cursor.token->kind)) {
    const SfToken *op = self->cursor.token++;
    Operand right = { 0 };

    if (!read_nested (self, op[1].kind == '-' || op[1].kind == '+' ? read_signed : read_primary,
                      &right, error))
      return FALSE;
    if (raised && op->kind == '^')
      sf_compiler_warn (
          self->compiler, op->span,
          _ ("As in XPPAUT, a^b^c means (a^b)^c. Add brackets to say what you mean."));
    raised = op->kind == '^';
    apply (self, op, out, &right);
  }
  return TRUE;
}

static gboolean
read_signed (SfParser *self, Operand *out, GError **error)
{
  const SfToken *sign = self->cursor.token;
  Operand operand = { 0 };

  if (sign->kind != '-' && sign->kind != '+')
    return read_power (self, out, error);
  self->cursor.token++;
  if (!read_nested (self, read_signed, &operand, error))
    return FALSE;
  *out = (Operand){ .node = SF_ZERO };
  apply (self, sign, out, &operand);
  return TRUE;
}

static gboolean
read_chain (SfParser *self, const char *operators, ReadFunc read, Operand *out, GError **error)
{
  if (!read (self, out, error))
    return FALSE;
  for (int kind; (kind = self->cursor.token->kind) > 0 && kind < 128 && strchr (operators, kind);) {
    const SfToken *op = self->cursor.token++;
    Operand right = { 0 };

    if (!read (self, &right, error))
      return FALSE;
    apply (self, op, out, &right);
  }
  return TRUE;
}

static gboolean
read_product (SfParser *self, Operand *out, GError **error)
{
  return read_chain (self, "*/&", read_signed, out, error);
}

static gboolean
reject_missing_operator (const SfParser *self, GError **error)
{
  const SfToken *token = self->cursor.token;
  g_autofree char *text = g_strndup (token->start, (gsize) (token->end - token->start));

  sf_fail_at (error, token->span, _ ("An operator is missing before “%s”."), text);
  sf_parser_suggest_product (self, token, error);
  return FALSE;
}

gboolean
sf_parser_read_sum (SfParser *self, SfNode *node, GError **error)
{
  Operand sum = { 0 };

  if (!read_chain (self, "+-|", read_product, &sum, error))
    return FALSE;
  if (self->cursor.token < self->statement->end && sf_token_starts_operand (self->cursor.token))
    return reject_missing_operator (self, error);
  *node = sum.node;
  return TRUE;
}

/* Within a formula, it is as likely that the opening one is missing. */
static gboolean
reject_unopened (const SfToken *bracket, GError **error)
{
  sf_fail_at (error, bracket->span, _ ("This bracket was never opened."));
  if (bracket[-1].kind == ')' || bracket[1].kind == SF_TOKEN_END)
    sf_error_add_fix (
        error, (SfFix){ .label = _ ("Remove the Bracket"), .span = bracket->span, .text = "" });
  return FALSE;
}

gboolean
sf_compiler_read (SfCompiler *self, const SfStatement *statement, SfPlace place,
                  const SfNode *arguments, SfNode *node, GError **error)
{
  SfParser parser = { .compiler = self,
                      .statement = statement,
                      .place = place,
                      .cursor = { .token = statement->formula,
                                  .j = statement->j,
                                  .integers = self->statements.integers,
                                  .strings = self->statements.strings },
                      .arguments = arguments };

  if (!sf_parser_read_sum (&parser, node, error))
    return FALSE;
  if (parser.cursor.token == statement->end)
    return TRUE;
  if (parser.cursor.token->kind == ')')
    return reject_unopened (parser.cursor.token, error);
  return sf_token_reject (parser.cursor.token, _ ("an operator"), error);
}
