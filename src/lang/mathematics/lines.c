#include "lang/mathematics/lines.h"

#include "lang/parse/reader.h"

typedef struct {
  const SfStatements *statements;
  GPtrArray *lines;
  GHashTable *by_start; /* the first token of a line → SfLine */
  GHashTable *blocks;   /* the first token of a line in a block → that of its %[…] */
  GHashTable *seen;     /* the tokens of the names that have an item */
} Collector;

static void
item_clear (gpointer data)
{
  g_clear_pointer (&((SfLineItem *) data)->name, sf_syntax_free);
}

static void
line_free (gpointer data)
{
  SfLine *self = data;

  g_array_unref (self->items);
  g_clear_pointer (&self->first, sf_syntax_free);
  g_clear_pointer (&self->last, sf_syntax_free);
  g_free (self);
}

/* The token after the bracket that opens the first range of a line, or NULL. */
static const SfToken *
find_range (const SfToken *token)
{
  for (const SfToken *inside = NULL; token->kind != SF_TOKEN_END; token++)
    if (token->kind == '[' || token->kind == ']')
      inside = token->kind == '[' ? token + 1 : NULL;
    else if (inside && token->kind == SF_TOKEN_DOTS)
      return inside;
  return NULL;
}

static void
find_blocks (Collector *self, const GArray *tokens)
{
  const SfToken *head = NULL;

  for (guint i = 0; i < tokens->len;) {
    const SfToken *start = &g_array_index (tokens, SfToken, i);

    if (start->kind == '%')
      head = !head && start[1].kind == '[' && find_range (start) ? start : NULL;
    else if (head)
      g_hash_table_insert (self->blocks, (gpointer) start, (gpointer) head);
    i += (guint) (sf_line_end (start) - start) + 1;
  }
}

static int
compare_places (gconstpointer span, gconstpointer token)
{
  const SfSpan *a = span, *b = &((const SfToken *) token)->span;

  return a->line != b->line ? a->line - b->line : a->column - b->column;
}

static SfLine *
add_line (Collector *self)
{
  SfLine *line = g_new0 (SfLine, 1);

  line->items = g_array_new (FALSE, FALSE, sizeof (SfLineItem));
  g_array_set_clear_func (line->items, item_clear);
  g_ptr_array_add (self->lines, line);
  return line;
}

static SfLine *
get_line (Collector *self, const SfToken *start, gboolean is_array)
{
  SfLine *line = g_hash_table_lookup (self->by_start, start);

  if (line)
    return line;
  line = add_line (self);
  g_hash_table_insert (self->by_start, (gpointer) start, line);

  const SfToken *head = g_hash_table_lookup (self->blocks, start);
  const SfToken *token = is_array ? find_range (head ? head : start) : NULL;

  line->first = token ? sf_syntax_read_index (&token) : NULL;
  if (line->first && (token++)->kind == SF_TOKEN_DOTS)
    line->last = sf_syntax_read_index (&token);
  return line;
}

static SfLineItem
read_item (const SfStatement *statement, const SfToken *name)
{
  const SfToken *next = name;
  SfLineItem item = { statement, name->name, sf_syntax_read_name (&next), FALSE };

  /* XPPAUT takes any text for the name of a column. */
  if (!item.name || (statement->kind == SF_STATEMENT_AUX && next + 1 != statement->formula)) {
    item_clear (&item);
    item.spelling = statement->name.text;
  } else if (statement->kind == SF_STATEMENT_DERIVATIVE &&
             (statement->is_differential || next->kind == '/'))
    item.spelling = g_utf8_next_char (name->name);
  return item;
}

static void
collect (Collector *self, const SfStatement *statement)
{
  const GArray *tokens = self->statements->token_arrays->pdata[statement->section];
  const SfToken *name =
      bsearch (&statement->name.span, tokens->data, tokens->len, sizeof (SfToken), compare_places);

  /* A parameter that an event sets has the equation p′ = 0, which stands in no line. */
  if (statement->kind == SF_STATEMENT_DERIVATIVE && !statement->formula->start) {
    g_array_append_vals (add_line (self)->items,
                         &(SfLineItem){ .statement = statement, .spelling = statement->name.text },
                         1);
    return;
  }
  if (!name || !g_hash_table_add (self->seen, (gpointer) name))
    return;

  const SfToken *start = name;
  SfLineItem item = read_item (statement, name);

  while (start > (const SfToken *) (gconstpointer) tokens->data && start[-1].kind != SF_TOKEN_END)
    start--;
  item.is_implied = statement->kind == SF_STATEMENT_WIENER && start[1].kind != SF_TOKEN_NAME;
  g_array_append_val (item.is_implied ? add_line (self)->items
                                      : get_line (self, start, statement->j.set)->items,
                      item);
}

GPtrArray *
sf_lines_new (const SfStatements *statements)
{
  g_autoptr (GHashTable) by_start = g_hash_table_new (NULL, NULL);
  g_autoptr (GHashTable) blocks = g_hash_table_new (NULL, NULL);
  g_autoptr (GHashTable) seen = g_hash_table_new (NULL, NULL);
  Collector self = { statements, g_ptr_array_new_with_free_func (line_free), by_start, blocks,
                     seen };

  for (guint i = 0; i < statements->token_arrays->len; i++)
    find_blocks (&self, statements->token_arrays->pdata[i]);
  for (guint i = 0; i < statements->all->len; i++) {
    const SfStatement *statement = &g_array_index (statements->all, SfStatement, i);
    gboolean is_random_call = statement->kind == SF_STATEMENT_WIENER && *statement->name.key == '#';

    if (statement->kind != SF_STATEMENT_OPTION && statement->kind != SF_STATEMENT_INIT &&
        !is_random_call)
      collect (&self, statement);
  }
  return self.lines;
}
