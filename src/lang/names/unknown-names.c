/* What a name that is not defined may mean: a product, a misspelling, or a parameter that is yet to
 * be declared. */
#include "base/names.h"
#include "lang/compile/compiler.h"
#include "lang/compile/functions.h"
#include "lang/parse/reader.h"
#include "lang/parse/syntax-hints.h"

/* So many are declared at once; more would not fit on a button. */
#define MOST_NEW_PARAMETERS 12

/* So many unknown names are looked at for that, since each is compared with all that are known. */
#define MOST_CANDIDATES 40

/* Shorter names, such as gk and gl, differ by one letter on purpose. */
#define SHORTEST_MISSPELLING 4

static gboolean
is_declared (const SfCompiler *compiler, const char *key)
{
  for (SfFamily family = 0; family < SF_N_FAMILIES; family++)
    if (g_hash_table_contains (compiler->names[family], key))
      return TRUE;
  return FALSE;
}

/* k2 beside k1 is no misspelling. */
static gboolean
is_misspelt (const SfParser *self, const SfToken *name)
{
  return strlen (name->name) >= SHORTEST_MISSPELLING && !g_ascii_isdigit (name->end[-1]) &&
         sf_parser_find_similar (self, name->name).best;
}

static gboolean
has_other_meaning (const SfParser *self, const SfToken *name)
{
  g_autofree char *product = sf_parser_split_name (self, name);

  return product || is_misspelt (self, name) || sf_syntax_hint_for_name (name->key) ||
         sf_parser_knows_function (self, name->key);
}

static gboolean
is_unknown_value (const SfParser *self, const SfToken *token)
{
  gboolean is_part_of_name =
      token[1].kind == '[' || token[1].kind == '\'' || (token[-1].kind == ']' && !token->spaced);

  return token->kind == SF_TOKEN_NAME && token[1].kind != '(' && !is_part_of_name &&
         !g_strv_contains ((const char *[]){ "j", "dt", "inf", NULL }, token->key) &&
         !sf_parser_knows_value (self, token->key) && !is_declared (self->compiler, token->key);
}

/* Adds the other names of the section that can only be meant as parameters. */
static void
gather_names (const SfParser *self, const SfToken *first, GPtrArray *names)
{
  const GArray *all = self->compiler->statements.all;
  g_autoptr (GHashTable) seen = g_hash_table_new (g_str_hash, g_str_equal);
  SfParser other = *self;

  g_hash_table_add (seen, (gpointer) first->key);
  for (guint i = 0; i < all->len; i++) {
    const SfStatement *statement = other.statement = &g_array_index (all, SfStatement, i);

    if (statement->section != self->statement->section || statement->kind == SF_STATEMENT_OPTION ||
        statement->kind == SF_STATEMENT_TABLE || statement->kind == SF_STATEMENT_SPECIAL)
      continue;
    for (const SfToken *token = statement->formula; token < statement->end; token++) {
      if (names->len == MOST_NEW_PARAMETERS || g_hash_table_size (seen) == MOST_CANDIDATES)
        return;
      if (is_unknown_value (&other, token) && g_hash_table_add (seen, (gpointer) token->key) &&
          !has_other_meaning (&other, token))
        g_ptr_array_add (names, (gpointer) token->name);
    }
  }
}

/* ε is by custom small. */
static const char *
choose_value (const char *name)
{
  const char *letter = sf_greek_letter (name, strlen (name));

  return g_str_equal (letter ? letter : name, "ε") ? "0.01" : "1";
}

/* The last line of the section that declares single parameters or coordinates, or 0. */
static int
find_last_declaration (const SfParser *self)
{
  const GArray *all = self->compiler->statements.all;

  for (guint i = all->len; i-- > 0;) {
    const SfStatement *statement = &g_array_index (all, SfStatement, i);

    if (sf_statement_is_adjustable (statement) && statement->section == self->statement->section &&
        !statement->j.set)
      return sf_line_end (statement->declaration)->span.line;
  }
  return 0;
}

static void
offer_parameters (const SfParser *self, const SfToken *name, GError **error)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new_null_terminated (0, NULL, TRUE);
  g_autoptr (GString) line = g_string_new ("par");
  int after = find_last_declaration (self);
  SfSpan place = { after, G_MAXINT, 0 };

  g_ptr_array_add (names, (gpointer) name->name);
  if (!has_other_meaning (self, name))
    gather_names (self, name, names);
  for (guint k = 0; k < names->len; k++)
    g_string_append_printf (line, "%s %s=%s", k > 0 ? "," : "", (char *) names->pdata[k],
                            choose_value (names->pdata[k]));
  if (after == 0)
    place = (SfSpan){ self->compiler->source->parts[self->statement->section].line, 1, 0 };
  g_string_insert_c (line, after == 0 ? -1 : 0, '\n');

  g_autofree char *list = g_strjoinv (", ", (char **) names->pdata);
  g_autofree char *label =
      g_strdup_printf (ngettext ("Add Slider for %s", "Add Sliders for %s", names->len), list);

  sf_error_add_fix (error, (SfFix){ .label = label, .span = place, .text = line->str });
}

/* The last token of the name, number or bracket that starts at `first`; or NULL. */
static const SfToken *
find_operand_end (const SfParser *self, const SfToken *first)
{
  int depth = 0;

  if (!sf_token_starts_operand (first))
    return NULL;
  for (const SfToken *token = first; token < self->statement->end; token++) {
    depth +=
        (token->kind == '(' || token->kind == '[') - (token->kind == ')' || token->kind == ']');

    gboolean goes_on =
        token->kind == SF_TOKEN_NAME && (token[1].kind == '(' || token[1].kind == '[');

    if (depth == 0 && !goes_on)
      return token->span.line == first->span.line ? token : NULL;
  }
  return NULL;
}

/* For `sin x` and `e^x`, in which the argument starts at `operand`. */
static void
offer_call (const SfParser *self, const char *function, const SfToken *name, const SfToken *operand,
            GError **error)
{
  const SfToken *last = find_operand_end (self, operand + (operand->kind == '-'));

  if (!last || last->span.line != name->span.line)
    return;

  g_autofree char *call = g_strdup_printf (operand->kind == '(' ? "%s%.*s" : "%s(%.*s)", function,
                                           (int) (last->end - operand->start), operand->start);

  sf_error_add_fix (error, (SfFix){ .span = sf_token_span (name, last), .text = call });
}

static void
suggest_meanings (const SfParser *self, const SfToken *name, GError **error)
{
  g_autofree char *product = sf_parser_split_name (self, name);
  SfSuggestion similar = sf_parser_find_similar (self, name->name);

  /* What is similar to bw is b or w, and so no other meaning. */
  gboolean is_factor = product && similar.best && strlen (similar.best) < strlen (name->name) &&
                       strstr (product, similar.best);

  if (!product || (!is_factor && is_misspelt (self, name)))
    sf_suggestion_append (&similar, error);
  else
    sf_suggestion_append (&(SfSuggestion){ .word = name->name, .best = product }, error);
}

void
sf_parser_reject_value (const SfParser *self, const SfName *name, GError **error)
{
  const SfToken *token = self->cursor.token - 1;
  const SfFunction *function = sf_function_find (name->key);

  if (function && function->arity == 1 && sf_token_starts_operand (token + 1)) {
    sf_fail_at (error, name->span, _ ("“%s” is a function. Put its argument in brackets."),
                name->text);
    offer_call (self, name->text, token, token + 1, error);
    return;
  }
  sf_fail_at (error, name->span, _ ("“%s” is not defined."), name->text);

  /* An element of an array cannot be declared by its name. */
  if (!sf_token_is (token, name->key)) {
    SfSuggestion similar = sf_parser_find_similar (self, name->text);

    sf_suggestion_append (&similar, error);
    return;
  }
  if (!sf_syntax_hint_append (sf_syntax_hint_for_name (name->key), error))
    suggest_meanings (self, token, error);
  if (sf_token_is (token, "e") && token[1].kind == '^')
    offer_call (self, "exp", token, token + 2, error);
  else if (!is_declared (self->compiler, name->key))
    offer_parameters (self, token, error);
}
