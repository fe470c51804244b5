/* Which names a formula can see. */
#include "lang/compile/compiler.h"
#include "lang/compile/functions.h"

SfSymbol *
sf_compiler_find (const SfCompiler *self, guint families, const char *key)
{
  for (SfFamily family = 0; family < SF_N_FAMILIES; family++) {
    SfSymbol *symbol =
        families & 1u << family ? g_hash_table_lookup (self->names[family], key) : NULL;

    if (symbol)
      return symbol;
  }
  return NULL;
}

SfSuggestion
sf_compiler_find_similar (const SfCompiler *self, guint families, const char *word)
{
  SfSuggestion suggestion = { .word = word };

  for (SfFamily family = 0; family < SF_N_FAMILIES; family++)
    for (guint i = 0; families & 1u << family && i < self->families[family]->len; i++)
      sf_suggestion_offer (&suggestion, sf_compiler_member (self, family, i)->statement->name.text);
  return suggestion;
}

/* A coordinate may have the name of a state variable, and then hides it. */
static guint
get_hiding_families (const SfParser *self)
{
  return self->statement->section == SF_SOURCE_LIFTING
             ? 1u << SF_FAMILY_COORDS | 1u << SF_FAMILY_LIFTED
             : 0;
}

static guint
get_hidden_families (const SfParser *self)
{
  return 1u << SF_FAMILY_AUX |
         (self->statement->section == SF_SOURCE_RESTRICTION ? 1u << SF_FAMILY_RESTRICTIONS : 0);
}

SfSuggestion
sf_parser_find_similar (const SfParser *self, const char *word)
{
  return sf_compiler_find_similar (
      self->compiler, get_hiding_families (self) | SF_GLOBAL_FAMILIES | get_hidden_families (self),
      word);
}

SfSymbol *
sf_parser_look_up (const SfParser *self, const char *key)
{
  const SfCompiler *compiler = self->compiler;
  SfSymbol *symbol = sf_compiler_find (compiler, get_hiding_families (self), key);

  if (!symbol)
    symbol = sf_compiler_find (compiler, SF_GLOBAL_FAMILIES, key);
  if (!symbol)
    symbol = sf_compiler_find (compiler, get_hidden_families (self), key);
  return symbol;
}

gboolean
sf_parser_knows_value (const SfParser *self, const char *key)
{
  for (gsize i = 0; i < self->statement->n_arguments; i++)
    if (sf_token_is (&self->statement->arguments[2 * i], key))
      return TRUE;
  return g_strv_contains ((const char *[]){ "t", "pi", "π", NULL }, key) ||
         sf_parser_look_up (self, key);
}

gboolean
sf_parser_knows_function (const SfParser *self, const char *key)
{
  return g_hash_table_contains (self->compiler->names[SF_FAMILY_FUNCTIONS], key) ||
         sf_function_find (key);
}
