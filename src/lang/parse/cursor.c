#include "lang/parse/cursor.h"

gboolean
sf_cursor_expect (SfCursor *self, char mark, GError **error)
{
  if (sf_cursor_accept (self, mark))
    return TRUE;

  g_autofree char *quoted = g_strdup_printf ("“%c”", mark);

  return sf_token_reject (self->token, quoted, error);
}

static gboolean read_sum (SfCursor *self, int depth, double *value, GError **error);

static double
modulo (double a, double b)
{
  return a - b * floor (a / b);
}

static gboolean
read_named (SfCursor *self, int depth, double *value, GError **error)
{
  const SfToken *token = self->token++;
  gpointer integer;
  double divisor = 1;

  if (sf_token_is (token, "j")) {
    *value = self->j.value;
    if (!self->j.set)
      return sf_fail_at (
          error, token->span,
          _ ("The index j has a value only in a line with a range, such as x[1..9]' = …"));
    return TRUE;
  }
  if (sf_token_is (token, "i") && self->i.set && sf_cursor_accept (self, '\'')) {
    *value = self->i.value;
    return TRUE;
  }
  if (sf_token_is (token, "mod") && sf_cursor_accept (self, '(')) {
    if (!read_sum (self, depth, value, error) || !sf_cursor_expect (self, ',', error) ||
        !read_sum (self, depth, &divisor, error))
      return FALSE;
    *value = modulo (*value, divisor);
    return sf_cursor_expect (self, ')', error);
  }
  if (!g_hash_table_lookup_extended (self->integers, token->key, NULL, &integer))
    return sf_fail_at (error, token->span,
                       _ ("An index cannot use “%s”. It can use j, and whole numbers declared "
                          "above it with “number”."),
                       token->name);
  *value = GPOINTER_TO_INT (integer);
  return TRUE;
}

static gboolean
read_factor (SfCursor *self, int depth, double *value, GError **error)
{
  if (depth > SF_MAX_NESTING)
    return sf_fail_at (error, self->token->span, _ ("The formula is nested more than %d deep."),
                       SF_MAX_NESTING);
  if (self->token->kind == SF_TOKEN_NAME)
    return read_named (self, depth + 1, value, error);
  if (self->token->kind == SF_TOKEN_NUMBER) {
    *value = (self->token++)->number;
    return TRUE;
  }
  if (sf_cursor_accept (self, '('))
    return read_sum (self, depth + 1, value, error) && sf_cursor_expect (self, ')', error);
  if (!sf_cursor_accept (self, '-'))
    return sf_token_reject (self->token, _ ("an index"), error);
  if (!read_factor (self, depth + 1, value, error))
    return FALSE;
  *value = -*value;
  return TRUE;
}

static gboolean
read_sum (SfCursor *self, int depth, double *value, GError **error)
{
  double sign = 1;

  for (*value = 0;; sign = (self->token++)->kind == '+' ? 1 : -1) {
    double term = 0, factor = 0;

    if (!read_factor (self, depth, &term, error))
      return FALSE;
    for (int op; (op = self->token->kind) == '*' || op == '/' || op == '%';) {
      self->token++;
      if (!read_factor (self, depth, &factor, error))
        return FALSE;
      if (op == '*')
        term *= factor;
      else if (op == '/')
        term /= factor;
      else
        term = modulo (term, factor);
    }
    *value += sign * term;
    if (self->token->kind != '+' && self->token->kind != '-')
      return TRUE;
  }
}

static gboolean
read_integer (SfCursor *self, int *integer, GError **error)
{
  const SfToken *first = self->token;
  double value;

  if (!read_sum (self, 0, &value, error))
    return FALSE;
  if (value != floor (value) || !(fabs (value) <= SF_LARGEST_INDEX))
    return sf_fail_at (error, sf_token_span (first, self->token - 1),
                       _ ("This index is %g. It must be a whole number below a billion."), value);
  *integer = (int) value;
  return TRUE;
}

gboolean
sf_cursor_read_index (SfCursor *self, int *index, GError **error)
{
  int last = 0;

  if (!sf_cursor_expect (self, '[', error) || !read_integer (self, index, error))
    return FALSE;
  if (sf_cursor_accept (self, SF_TOKEN_DOTS)) {
    if (!read_integer (self, &last, error))
      return FALSE;
    if (!self->j.set || self->j.value < *index || self->j.value > last)
      return sf_fail_at (error, self->token[-1].span,
                         _ ("A line can have only one range. Start a new line for this one."));
    *index = self->j.value;
  }

  return sf_cursor_expect (self, ']', error);
}

gboolean
sf_cursor_find_range (const SfCursor *self, SfIndex *first, SfIndex *last, SfSpan *span,
                      GError **error)
{
  const SfToken *open = NULL, *token = self->token;

  *first = *last = (SfIndex){ 0 };
  for (; token->kind != SF_TOKEN_END && !(open && token->kind == SF_TOKEN_DOTS); token++)
    if (token->kind == '[' || token->kind == ']')
      open = token->kind == '[' ? token : NULL;
  if (!open || token->kind == SF_TOKEN_END)
    return TRUE;

  SfCursor range = *self;

  range.token = open + 1;
  if (!read_integer (&range, &first->value, error))
    return FALSE;
  if (!sf_cursor_accept (&range, SF_TOKEN_DOTS))
    return sf_token_reject (range.token, "“..”", error);
  if (!read_integer (&range, &last->value, error))
    return FALSE;
  first->set = last->set = TRUE;
  *span = sf_token_span (open, range.token);
  if (first->value > last->value)
    return sf_fail_at (error, *span, _ ("This range is empty. Put the smaller index first."));
  return TRUE;
}

gboolean
sf_cursor_read_name (SfCursor *self, SfName *name, GError **error)
{
  const SfToken *first = self->token;

  if (!sf_cursor_accept (self, SF_TOKEN_NAME))
    return sf_token_reject (first, _ ("a name"), error);
  *name = (SfName){ first->name, first->key, first->span };

  while (self->token->kind == '[') {
    int index = 0;

    if (!sf_cursor_read_index (self, &index, error))
      return FALSE;

    const SfToken *suffix =
        self->token->kind == SF_TOKEN_NAME && !self->token->spaced ? self->token++ : NULL;
    g_autofree char *text =
        g_strdup_printf ("%s%d%s", name->text, index, suffix ? suffix->name : "");
    g_autofree char *key = g_strdup_printf ("%s%d%s", name->key, index, suffix ? suffix->key : "");

    *name = (SfName){ g_string_chunk_insert_const (self->strings, text),
                      g_string_chunk_insert_const (self->strings, key),
                      sf_token_span (first, self->token - 1) };
    if (index < 0)
      return sf_fail_at (error, name->span,
                         _ ("The index of %s comes to %d here. It cannot be negative."),
                         first->name, index);
  }
  return TRUE;
}
