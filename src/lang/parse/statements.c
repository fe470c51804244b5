#include "lang/parse/statements.h"

#include "base/names.h"
#include "lang/parse/syntax-hints.h"
#include "lang/parse/unsupported.h"

typedef struct {
  SfStatements *out;
  SfSourcePart section;
  SfCursor cursor;
  const char *preset;
  const SfToken *chosen; /* the first item of that set */
} Reader;

typedef struct {
  const char *word;
  guint shortest; /* abbreviation */
  SfStatementKind kind;
} Keyword;

static const Keyword keywords[] = {
  { "par", 3, SF_STATEMENT_PARAMETER },    { "parameters", 1, SF_STATEMENT_PARAMETER },
  { "params", 6, SF_STATEMENT_PARAMETER }, { "number", 1, SF_STATEMENT_NUMBER },
  { "init", 1, SF_STATEMENT_INIT },        { "initial", 5, SF_STATEMENT_INIT },
  { "coord", 5, SF_STATEMENT_COORD },      { "coordinates", 6, SF_STATEMENT_COORD },
  { "coords", 6, SF_STATEMENT_COORD },     { "wiener", 1, SF_STATEMENT_WIENER },
  { "aux", 1, SF_STATEMENT_AUX },          { "auxiliary", 4, SF_STATEMENT_AUX },
  { "table", 1, SF_STATEMENT_TABLE },      { "tabular", 4, SF_STATEMENT_TABLE },
  { "special", 2, SF_STATEMENT_SPECIAL },
};

static const SfToken *
line_end (const SfToken *token)
{
  while (token->kind != SF_TOKEN_END)
    token++;
  return token;
}

static gboolean
add (Reader *self, SfStatement statement, GError **error)
{
  statement.section = self->section;
  statement.j = self->cursor.j;
  g_array_append_val (self->out->all, statement);
  if (self->out->all->len > SF_MAX_STATEMENTS)
    return sf_fail_at (
        error, statement.name.span,
        _ ("The document has more than %d definitions once its arrays are written out."),
        SF_MAX_STATEMENTS);
  return TRUE;
}

/* A value in a list runs to the next comma, or to the name that starts the next item. */
static const SfToken *
value_end (const SfToken *first)
{
  int depth = 0;

  for (const SfToken *token = first;; token++) {
    int before = token[-1].kind;

    if (token->kind == SF_TOKEN_END || (depth <= 0 && (token->kind == ',' || token->kind == '}')))
      return token;
    if (depth <= 0 && token->kind == SF_TOKEN_NAME && token->spaced && token > first &&
        (before == SF_TOKEN_NUMBER || before == SF_TOKEN_NAME || before == ')' || before == ']'))
      return token;
    depth +=
        (token->kind == '(' || token->kind == '[') - (token->kind == ')' || token->kind == ']');
  }
}

static void
note_integer (Reader *self, const SfStatement *statement)
{
  const SfToken *value = statement->formula;

  if (statement->kind == SF_STATEMENT_NUMBER && statement->end == value + 1 &&
      value->kind == SF_TOKEN_NUMBER && value->number == floor (value->number) &&
      fabs (value->number) < G_MAXINT)
    g_hash_table_insert (self->out->integers, (gpointer) statement->name.key,
                         GINT_TO_POINTER ((int) value->number));
}

static gboolean
read_list (Reader *self, SfStatementKind kind, GError **error)
{
  SfCursor *cursor = &self->cursor;

  do {
    SfStatement item = { .kind = kind };

    if (!sf_cursor_read_name (cursor, &item.name, error))
      return FALSE;

    gboolean has_value = sf_cursor_accept (cursor, '=');

    item.formula = cursor->token;
    item.end = cursor->token = has_value ? value_end (cursor->token) : cursor->token;
    if (has_value && item.end == item.formula)
      return sf_token_reject (item.end, _ ("a value"), error);
    note_integer (self, &item);
    if (!add (self, item, error))
      return FALSE;
    sf_cursor_accept (cursor, ',');
  } while (cursor->token->kind != SF_TOKEN_END);
  return TRUE;
}

/* Options are lenient, since most of them are of no concern: whatever is not name=value is passed
 * over. */
static gboolean
read_options (Reader *self, GError **error)
{
  for (const SfToken *token = self->cursor.token; token->kind != SF_TOKEN_END && token->kind != '}';
       token++)
    if (token->kind == SF_TOKEN_NAME && token[1].kind == '=' && token[2].kind != SF_TOKEN_END &&
        !add (self,
              (SfStatement){ SF_STATEMENT_OPTION, .name = { token->name, token->key, token->span },
                             .formula = token + 2, .end = value_end (token + 2) },
              error))
      return FALSE;
  return TRUE;
}

/* The items of a set are read as options. Those that name a parameter or a variable then change
 * their kind. */
static gboolean
apply_set (Reader *self, GError **error)
{
  GArray *all = self->out->all;
  guint count = all->len;

  self->cursor = (SfCursor){ .token = self->chosen };
  if (!read_options (self, error))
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

static gboolean
read_formula (Reader *self, SfStatement statement, GError **error)
{
  if (statement.kind == SF_STATEMENT_ASSIGNMENT && sf_cursor_accept (&self->cursor, '~'))
    statement.kind = SF_STATEMENT_DISTRIBUTION;
  else if (!sf_cursor_expect (&self->cursor, '=', error))
    return FALSE;
  statement.formula = self->cursor.token;
  statement.end = line_end (statement.formula);
  return statement.end > statement.formula
             ? add (self, statement, error)
             : sf_token_reject (statement.end, _ ("a formula"), error);
}

static gboolean
read_named_formula (Reader *self, SfStatementKind kind, GError **error)
{
  SfStatement statement = { .kind = kind };

  return sf_cursor_read_name (&self->cursor, &statement.name, error) &&
         read_formula (self, statement, error);
}

/* After the opening bracket of `x(0)` or of `f(u, v)`. */
static gboolean
read_arguments (SfCursor *cursor, SfStatement *statement, GError **error)
{
  if (cursor->token->kind == SF_TOKEN_NUMBER && cursor->token->number == 0) {
    statement->kind = SF_STATEMENT_INIT;
    cursor->token++;
  } else if (sf_token_is (cursor->token, "t") && cursor->token[1].kind == '+' &&
             cursor->token[2].number == 1) {
    statement->kind = SF_STATEMENT_DERIVATIVE;
    cursor->token += 3;
  } else {
    statement->kind = SF_STATEMENT_FUNCTION;
    statement->arguments = cursor->token;
    do {
      if (!sf_cursor_accept (cursor, SF_TOKEN_NAME))
        return sf_token_reject (cursor->token, _ ("the name of an argument"), error);
      statement->n_arguments++;
    } while (sf_cursor_accept (cursor, ','));
  }
  return sf_cursor_expect (cursor, ')', error);
}

static gboolean
read_definition (Reader *self, GError **error)
{
  SfCursor *cursor = &self->cursor;
  SfStatement statement = { .kind = SF_STATEMENT_ASSIGNMENT };
  SfName *name = &statement.name;

  if (!sf_cursor_read_name (cursor, name, error))
    return FALSE;
  if (sf_cursor_accept (cursor, '\'')) {
    statement.kind = SF_STATEMENT_DERIVATIVE;
    if (cursor->token->kind == '\'')
      return sf_fail_at (error, cursor->token->span,
                         _ ("Write a second derivative as two equations: x' = v and v' = …"));
  } else if (name->key[0] == 'd' && name->key[1] && cursor->token->kind == '/' &&
             sf_token_is (cursor->token + 1, "dt")) {
    statement.kind = SF_STATEMENT_DERIVATIVE;
    *name = (SfName){ g_utf8_next_char (name->text), name->key + 1, name->span };
    cursor->token += 2;
  } else if (sf_cursor_accept (cursor, '(')) {
    if (!read_arguments (cursor, &statement, error))
      return FALSE;
    self->out->is_discrete |= statement.kind == SF_STATEMENT_DERIVATIVE;
  }
  return read_formula (self, statement, error);
}

static gboolean
read_table (Reader *self, GError **error)
{
  SfStatement statement = { .kind = SF_STATEMENT_TABLE };

  if (!sf_cursor_read_name (&self->cursor, &statement.name, error))
    return FALSE;
  statement.formula = self->cursor.token;
  statement.end = line_end (statement.formula);
  return add (self, statement, error);
}

static gboolean
read_declaration (Reader *self, GError **error)
{
  const SfToken *word = self->cursor.token++;
  SfSuggestion suggestion = { .word = word->key };

  for (const Keyword *keyword = keywords; keyword < keywords + G_N_ELEMENTS (keywords); keyword++) {
    if (!g_str_has_prefix (keyword->word, word->key) || strlen (word->key) < keyword->shortest)
      continue;
    if (keyword->kind == SF_STATEMENT_TABLE)
      return read_table (self, error);
    if (keyword->kind == SF_STATEMENT_AUX || keyword->kind == SF_STATEMENT_SPECIAL)
      return read_named_formula (self, keyword->kind, error);
    return read_list (self, keyword->kind, error);
  }

  for (gsize i = 0; i < G_N_ELEMENTS (keywords); i++)
    sf_suggestion_offer (&suggestion, keywords[i].word);
  sf_fail_at (error, word->span, _ ("A line cannot start with the word “%s”."), word->name);
  return sf_suggestion_append (&suggestion, error);
}

static gboolean
read_line (Reader *self, const SfToken *first, GError **error)
{
  self->cursor.token = first;
  if (!sf_unsupported_check_line (first, error))
    return FALSE;
  if (sf_unsupported_is_ignored (first))
    return TRUE;
  if (sf_cursor_accept (&self->cursor, '@'))
    return read_options (self, error);
  if (sf_token_is (first, "set") && first[1].kind == SF_TOKEN_NAME && first[2].kind == '{') {
    g_ptr_array_add (self->out->sets, (gpointer) first[1].name);
    self->chosen = sf_name_equal (first[1].name, self->preset) ? first + 3 : self->chosen;
    return TRUE;
  }
  if (sf_cursor_accept (&self->cursor, '!'))
    return read_named_formula (self, SF_STATEMENT_DERIVED, error);
  if (first->kind != SF_TOKEN_NAME)
    return sf_fail_at (error, first->span,
                       _ ("A line starts with a name, as in x' = … or par a=1."));
  return first[1].kind == SF_TOKEN_NAME ? read_declaration (self, error)
                                        : read_definition (self, error);
}

/* Reads the lines from `first` up to `end` once, or once for each j in a range on `head`. */
static gboolean
read_lines (Reader *self, const SfToken *head, const SfToken *first, const SfToken *end,
            GError **error)
{
  SfIndex low, high;
  SfSpan span = { 0 };

  self->cursor.token = head;
  self->cursor.j = (SfIndex){ 0 };
  if (!sf_cursor_find_range (&self->cursor, &low, &high, &span, error))
    return FALSE;
  if ((double) high.value - low.value >= SF_MAX_STATEMENTS)
    return sf_fail_at (error, span, _ ("A range can have %d elements at most."), SF_MAX_STATEMENTS);
  for (int j = low.value; j <= high.value; j++)
    for (const SfToken *line = first; line < end; line = line_end (line) + 1) {
      self->cursor.j = (SfIndex){ low.set, j };
      if (!read_line (self, line, error))
        return FALSE;
    }
  return TRUE;
}

/* XPPAUT's `done`, or the start of it, ends the text. */
static gboolean
is_done (const SfToken *line)
{
  return line->kind == SF_TOKEN_NAME && g_str_has_prefix ("done", line->key) &&
         line[1].kind == SF_TOKEN_END;
}

static gboolean
read_section (Reader *self, const SfToken *line, const SfToken *end, GError **error)
{
  while (line < end && !is_done (line)) {
    const SfToken *head = line, *first = line, *last = line_end (line) + 1;

    line = last;
    if (head->kind == '%' && head[1].kind != '[' && head[1].kind != SF_TOKEN_END)
      return sf_fail_at (error, head->span, "%s", sf_syntax_hint_for_mark ('%'));
    if (head->kind == '%') {
      /* %[1..9] repeats the lines up to the next %. */
      for (first = last; last < end && last->kind != '%';)
        last = line_end (last) + 1;
      if (last == end)
        return sf_fail_at (error, head->span,
                           _ ("This block is not closed. End it with a line that holds only %%."));
      line = line_end (last) + 1;
    }
    if (!read_lines (self, head, first, last, error))
      return FALSE;
  }
  return !self->chosen || apply_set (self, error);
}

gboolean
sf_statements_read (SfStatements *self, const SfSource *source, GError **error)
{
  *self = (SfStatements){
    .all = g_array_new (FALSE, FALSE, sizeof (SfStatement)),
    .sets = g_ptr_array_new (),
    .integers = g_hash_table_new (g_str_hash, g_str_equal),
    .strings = g_string_chunk_new (1024),
    .token_arrays = g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref),
  };

  for (SfSourcePart part = 0; part < SF_N_SOURCE_PARTS; part++) {
    GArray *tokens = sf_lex (&source->parts[part], self->strings);
    Reader reader = { .out = self,
                      .section = part,
                      .cursor = { .integers = self->integers, .strings = self->strings },
                      .preset = source->preset };

    g_ptr_array_add (self->token_arrays, tokens);
    if (tokens->len > 0 && !read_section (&reader, &g_array_index (tokens, SfToken, 0),
                                          &g_array_index (tokens, SfToken, tokens->len), error))
      return FALSE;
  }
  return TRUE;
}

void
sf_statements_clear (SfStatements *self)
{
  g_clear_pointer (&self->all, g_array_unref);
  g_clear_pointer (&self->sets, g_ptr_array_unref);
  g_clear_pointer (&self->integers, g_hash_table_unref);
  g_clear_pointer (&self->strings, g_string_chunk_free);
  g_clear_pointer (&self->token_arrays, g_ptr_array_unref);
}
