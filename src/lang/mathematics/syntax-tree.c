/* The grammar is that of compile/expression.c, and for indices that of parse/cursor.c. The test
 * `mathematics` holds the two readers to the same values. */
#include "lang/mathematics/syntax-tree.h"

typedef struct {
  const SfToken *token;
  gboolean is_in_index;
  gboolean has_failed; /* it then reads no further, and the tree is dropped */
} Reader;

static SfSyntax *read_sum (Reader *self);
static SfSyntax *read_signed (Reader *self);

static SfSyntax *
make (SfSyntaxKind kind, const SfToken *token)
{
  SfSyntax *self = g_new (SfSyntax, 1);

  *self =
      (SfSyntax){ kind, token, g_ptr_array_new_with_free_func ((GDestroyNotify) sf_syntax_free) };
  return self;
}

void
sf_syntax_free (SfSyntax *self)
{
  g_ptr_array_unref (self->operands);
  g_free (self);
}

static SfSyntax *
add (SfSyntax *self, SfSyntax *operand)
{
  g_ptr_array_add (self->operands, operand);
  return self;
}

static gboolean
accept (Reader *self, int kind)
{
  if (self->has_failed || self->token->kind != kind)
    return FALSE;
  self->token++;
  return TRUE;
}

static void
expect (Reader *self, int kind)
{
  if (!accept (self, kind))
    self->has_failed = TRUE;
}

static SfSyntax *
read_until (Reader *self, int mark)
{
  SfSyntax *sum = read_sum (self);

  expect (self, mark);
  return sum;
}

/* `word (…)` */
static SfSyntax *
read_clause (Reader *self)
{
  expect (self, SF_TOKEN_NAME);
  expect (self, '(');
  return read_until (self, ')');
}

/* After the opening bracket. A range counts as j. */
static SfSyntax *
read_index (Reader *self)
{
  gboolean was_in_index = self->is_in_index;

  self->is_in_index = TRUE;

  SfSyntax *index = read_sum (self);

  if (accept (self, SF_TOKEN_DOTS)) {
    sf_syntax_free (index);
    sf_syntax_free (read_sum (self));
    index = make (SF_SYNTAX_ARRAY_INDEX, self->token);
  }
  expect (self, ']');
  self->is_in_index = was_in_index;
  return index;
}

static SfSyntax *
read_name (Reader *self)
{
  SfSyntax *name = make (SF_SYNTAX_NAME, self->token);

  expect (self, SF_TOKEN_NAME);
  while (accept (self, '[')) {
    add (name, read_index (self));
    if (!self->token->spaced && accept (self, SF_TOKEN_NAME))
      add (name, make (SF_SYNTAX_SUFFIX, self->token - 1));
  }
  return name;
}

/* After the opening bracket. Without its clause, `if` or `sum` is a function of the document. */
static SfSyntax *
read_call (Reader *self, SfSyntax *name)
{
  SfSyntax *call = make (SF_SYNTAX_CALL, name->token);

  do
    add (call, read_sum (self));
  while (accept (self, ','));
  expect (self, ')');

  if (sf_token_is (call->token, "if") && call->operands->len == 1 &&
      sf_token_is (self->token, "then")) {
    call->kind = SF_SYNTAX_IF;
    add (call, read_clause (self));
  } else if (sf_token_is (call->token, "sum") && call->operands->len == 2 &&
             sf_token_is (self->token, "of"))
    call->kind = SF_SYNTAX_SUM;
  else {
    g_ptr_array_insert (call->operands, 0, name);
    return call;
  }
  sf_syntax_free (name);
  return add (call, read_clause (self));
}

static SfSyntax *
read_primary (Reader *self)
{
  const SfToken *token = self->token;

  if (accept (self, SF_TOKEN_NUMBER))
    return make (SF_SYNTAX_NUMBER, token);
  if (accept (self, '['))
    return read_index (self);
  if (accept (self, '('))
    return read_until (self, ')');

  SfSyntax *name = read_name (self);

  if (accept (self, '('))
    return read_call (self, name);
  if (sf_token_is (token, "i") && accept (self, '\''))
    name->kind = SF_SYNTAX_SUM_INDEX;
  else if (sf_token_is (token, "j") && self->is_in_index)
    name->kind = SF_SYNTAX_ARRAY_INDEX;
  return name;
}

static gboolean
is_comparison (int kind)
{
  return kind == '<' || kind == '>' || (kind >= SF_TOKEN_AT_MOST && kind <= SF_TOKEN_UNEQUAL);
}

gboolean
sf_syntax_is_comparison (const SfSyntax *self)
{
  return self->kind == SF_SYNTAX_BINARY && is_comparison (self->token->kind);
}

/* The sign of a first factor becomes that of the product or quotient, as it is read on paper. */
static SfSyntax *
combine (const SfToken *op, SfSyntax *left, SfSyntax *right)
{
  if (left->kind == SF_SYNTAX_NEGATION && (op->kind == '*' || op->kind == '/'))
    return add (left, combine (op, g_ptr_array_steal_index (left->operands, 0), right));
  return add (add (make (SF_SYNTAX_BINARY, op), left), right);
}

static SfSyntax *
read_power (Reader *self)
{
  SfSyntax *left = read_primary (self);

  while (!self->has_failed && (self->token->kind == '^' || is_comparison (self->token->kind))) {
    const SfToken *op = self->token++;
    gboolean has_sign = self->token->kind == '-' || self->token->kind == '+';

    left = combine (op, left, has_sign ? read_signed (self) : read_primary (self));
  }
  return left;
}

static SfSyntax *
read_signed (Reader *self)
{
  const SfToken *sign = self->token;

  if (accept (self, '-'))
    return add (make (SF_SYNTAX_NEGATION, sign), read_signed (self));
  return accept (self, '+') ? read_signed (self) : read_power (self);
}

static SfSyntax *
read_product (Reader *self)
{
  SfSyntax *left = read_signed (self);

  while (accept (self, '*') || accept (self, '/') || accept (self, self->is_in_index ? '%' : '&')) {
    const SfToken *op = self->token - 1;

    left = combine (op, left, read_signed (self));
  }
  return left;
}

static SfSyntax *
read_sum (Reader *self)
{
  SfSyntax *left = read_product (self);

  while (accept (self, '+') || accept (self, '-') || accept (self, '|')) {
    const SfToken *op = self->token - 1;

    left = combine (op, left, read_product (self));
  }
  return left;
}

static SfSyntax *
read_whole (SfSyntax *(*read) (Reader *), const SfToken **token, gboolean is_in_index)
{
  Reader self = { .token = *token, .is_in_index = is_in_index };
  g_autoptr (SfSyntax) tree = read (&self);

  *token = self.token;
  return self.has_failed ? NULL : g_steal_pointer (&tree);
}

SfSyntax *
sf_syntax_read_formula (const SfToken *first, const SfToken *end)
{
  g_autoptr (SfSyntax) tree = read_whole (read_sum, &first, FALSE);

  return first == end ? g_steal_pointer (&tree) : NULL;
}

SfSyntax *
sf_syntax_read_name (const SfToken **token)
{
  return read_whole (read_name, token, FALSE);
}

SfSyntax *
sf_syntax_read_index (const SfToken **token)
{
  return read_whole (read_sum, token, TRUE);
}
