/* Lines that list names with their values. */
#include "lang/parse/reader.h"

/* Each value that is a word takes a pass over the text, so only this many are looked up. */
#define MOST_WORDS 100

/* A value in a list runs to the next comma, or to the name that starts the next item. */
static const SfToken *
value_end (const SfToken *first)
{
  int depth = 0;

  for (const SfToken *token = first;; token++) {
    int before = token[-1].kind;

    if (token->kind == SF_TOKEN_END || (depth <= 0 && (token->kind == ',' || token->kind == '}' ||
                                                       token->kind == ';' || token->kind == '%')))
      return token;
    if (depth <= 0 && token->kind == SF_TOKEN_NAME && token->spaced && token > first &&
        (before == SF_TOKEN_NUMBER || before == SF_TOKEN_NAME || before == ')' || before == ']'))
      return token;
    depth +=
        (token->kind == '(' || token->kind == '[') - (token->kind == ')' || token->kind == ']');
  }
}

static void
note_integer (SfReader *self, const SfStatement *statement)
{
  const SfToken *value = statement->formula;

  if (statement->kind == SF_STATEMENT_NUMBER && statement->end == value + 1 &&
      value->kind == SF_TOKEN_NUMBER && value->number == floor (value->number) &&
      fabs (value->number) < G_MAXINT)
    g_hash_table_insert (self->out->integers, (gpointer) statement->name.key,
                         GINT_TO_POINTER ((int) value->number));
}

/* Passes a number with its sign. */
static gboolean
read_number (const SfToken **token, double *value)
{
  const SfToken *digits = *token + ((*token)->kind == '-' || (*token)->kind == '+');

  if (digits->kind != SF_TOKEN_NUMBER)
    return FALSE;
  *value = (*token)->kind == '-' ? -digits->number : digits->number;
  *token = digits + 1;
  return TRUE;
}

/* Takes the range off a=2[0,5], and makes a number of a=inf, which no slider could show. */
static void
refine_item (SfStatement *item)
{
  const SfToken *token = item->formula, *end;
  SfRange range;
  double value;

  if (item->kind == SF_STATEMENT_PARAMETER && item->end > token &&
      sf_token_is (item->end - 1, "inf") && item->end == token + 1 + (token->kind == '-'))
    item->kind = SF_STATEMENT_NUMBER;
  if (item->end == token || !read_number (&token, &value))
    return;
  end = token;
  if ((token++)->kind == '[' && read_number (&token, &range.low) && (token++)->kind == ',' &&
      read_number (&token, &range.high) && token->kind == ']' && token + 1 == item->end) {
    item->end = end;
    item->range = range;
  }
}

/* XPPAUT reads a number as far as it goes, as in 85mV. */
static void
drop_unit (SfReader *self, SfStatement *item)
{
  const SfToken *unit = item->formula;
  double value;

  if (!self->is_lenient || item->end == unit || !read_number (&unit, &value) ||
      unit->kind != SF_TOKEN_NAME || unit + 1 != item->end)
    return;
  item->end = unit;
  sf_reader_warn (self, unit->span, _ ("The letters after this number are passed over."));
}

/* XPPAUT takes any text for a name. */
static gboolean
pass_over_item (SfReader *self, const SfToken *first)
{
  const SfToken *equals = self->cursor.token;

  while (equals->kind != '=' && equals->kind != ',' && equals->kind != ';' &&
         equals->kind != SF_TOKEN_END && !equals->spaced)
    equals++;
  if (!self->is_lenient || equals == self->cursor.token || equals->kind != '=')
    return FALSE;
  sf_reader_warn (self, sf_token_span (first, equals - 1),
                  _ ("A name can hold only letters, digits and _, so this one is passed over."));
  self->cursor.token = value_end (equals + 1);
  return TRUE;
}

static gboolean
read_item (SfReader *self, SfStatementKind kind, GError **error)
{
  SfCursor *cursor = &self->cursor;
  const SfToken *first = cursor->token;
  SfStatement item = { .kind = kind, .declaration = first };

  if (!sf_cursor_read_name (cursor, &item.name, error))
    return FALSE;
  if (kind != SF_STATEMENT_INIT && pass_over_item (self, first))
    return TRUE;

  gboolean has_value = sf_cursor_accept (cursor, '=');

  item.formula = cursor->token;
  item.end = cursor->token = has_value ? value_end (cursor->token) : cursor->token;
  if (has_value && item.end == item.formula)
    return sf_token_reject (item.end, _ ("a value"), error);
  refine_item (&item);
  drop_unit (self, &item);
  note_integer (self, &item);
  return sf_reader_add (self, item, error);
}

gboolean
sf_reader_read_list (SfReader *self, SfStatementKind kind, GError **error)
{
  SfCursor *cursor = &self->cursor;

  do {
    if (!read_item (self, kind, error))
      return FALSE;
    sf_cursor_accept (cursor, ',');
    while (self->is_lenient && (cursor->token->kind == ';' || cursor->token->kind == ','))
      cursor->token++;
  } while (cursor->token->kind != SF_TOKEN_END &&
           !(self->is_lenient && cursor->token->kind == '%'));
  return TRUE;
}

/* Options are lenient, since most of them are of no concern: whatever is not name=value is passed
 * over. */
gboolean
sf_reader_read_options (SfReader *self, GError **error)
{
  for (const SfToken *token = self->cursor.token; token->kind != SF_TOKEN_END && token->kind != '}';
       token++)
    if (token->kind == SF_TOKEN_NAME && token[1].kind == '=' && token[2].kind != SF_TOKEN_END &&
        !sf_reader_add (self,
                        (SfStatement){ SF_STATEMENT_OPTION,
                                       .name = { token->name, token->key, token->span },
                                       .formula = token + 2, .end = value_end (token + 2) },
                        error))
      return FALSE;
  return TRUE;
}

/* The items of a set are read as options. Those that name a parameter or a variable then change
 * their kind. */
gboolean
sf_reader_apply_set (SfReader *self, GError **error)
{
  GArray *all = self->out->all;
  guint count = all->len;

  self->cursor = (SfCursor){ .token = self->chosen };
  if (!sf_reader_read_options (self, error))
    return FALSE;
  for (guint k = count; k < all->len; k++)
    for (guint i = 0; i < count; i++) {
      SfStatement *item = &g_array_index (all, SfStatement, k),
                  *target = &g_array_index (all, SfStatement, i);
      gboolean matches = g_str_equal (item->name.key, target->name.key);

      if (matches && target->kind == SF_STATEMENT_DERIVATIVE)
        item->kind = SF_STATEMENT_INIT;
      if (matches && target->kind == SF_STATEMENT_PARAMETER) {
        target->formula = item->formula;
        target->end = item->end;
      }
    }
  return TRUE;
}

static guint
count_mentions (const GArray *tokens, const char *key)
{
  guint count = 0;

  for (guint i = 0; i < tokens->len; i++)
    count += sf_token_is (&g_array_index (tokens, SfToken, i), key) ? 1 : 0;
  return count;
}

static gboolean
is_defined (const GArray *all, const char *key)
{
  for (guint i = 0; i < all->len; i++)
    if (g_str_equal (g_array_index (all, SfStatement, i).name.key, key))
      return TRUE;
  return FALSE;
}

/* Such as meth=euler, which belongs among the options. XPPAUT takes the word for 0. */
void
sf_reader_drop_unused_words (SfReader *self, const GArray *tokens)
{
  GArray *all = self->out->all;

  for (guint i = 0, looked = 0; i < all->len && looked < MOST_WORDS; i++) {
    const SfStatement *item = &g_array_index (all, SfStatement, i);
    const SfToken *word = item->formula;

    if (item->kind != SF_STATEMENT_PARAMETER || item->j.set || item->end != word + 1 ||
        word->kind != SF_TOKEN_NAME || sf_token_is (word, "pi"))
      continue;
    looked++;
    if (count_mentions (tokens, item->name.key) > 1 || is_defined (all, word->key))
      continue;
    sf_reader_warn (self, item->name.span,
                    _ ("This parameter has no number and no use, and is passed over."));
    g_array_remove_index (all, i--);
  }
}
