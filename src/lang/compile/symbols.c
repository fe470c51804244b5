#include "base/names.h"
#include "base/number.h"
#include "lang/compile/compiler.h"
#include "lang/parse/unsupported.h"

#define BIT(family) (1u << SF_FAMILY_##family)

static void
suggest_state (const SfCompiler *self, const SfName *name, GError **error)
{
  SfSuggestion suggestion = sf_compiler_find_similar (self, BIT (STATES), name->text);

  sf_suggestion_append (&suggestion, error);
}

static gboolean
check_section (const SfStatement *statement, GError **error)
{
  SfSourcePart proper;

  switch (statement->kind) {
  case SF_STATEMENT_COORD:
  case SF_STATEMENT_DISTRIBUTION:
    proper = SF_SOURCE_LIFTING;
    break;
  case SF_STATEMENT_DERIVATIVE:
  case SF_STATEMENT_INIT:
  case SF_STATEMENT_AUX:
  case SF_STATEMENT_WIENER:
  case SF_STATEMENT_EVENT:
    proper = SF_SOURCE_MODEL;
    break;
  default:
    return TRUE;
  }
  if (statement->section != proper)
    return sf_fail_at (error, statement->name.span, _ ("This line belongs in the section [%s]."),
                       proper == SF_SOURCE_MODEL ? "model" : "lifting");
  return TRUE;
}

/* The family of a statement's name, and the families in which that name must not stand already. */
static SfFamily
classify (const SfStatement *statement, guint *conflicts)
{
  *conflicts = SF_GLOBAL_FAMILIES;
  switch (statement->kind) {
  case SF_STATEMENT_DERIVATIVE:
    return SF_FAMILY_STATES;
  case SF_STATEMENT_NUMBER:
    return SF_FAMILY_NUMBERS;
  case SF_STATEMENT_WIENER:
    return SF_FAMILY_WIENERS;
  case SF_STATEMENT_PARAMETER:
    *conflicts |= BIT (COORDS);
    return SF_FAMILY_PARAMETERS;
  case SF_STATEMENT_COORD:
    *conflicts = BIT (COORDS) | BIT (PARAMETERS);
    return SF_FAMILY_COORDS;
  case SF_STATEMENT_TABLE:
  case SF_STATEMENT_SPECIAL:
  case SF_STATEMENT_FUNCTION:
    *conflicts = BIT (FUNCTIONS);
    return SF_FAMILY_FUNCTIONS;
  case SF_STATEMENT_AUX:
    *conflicts = BIT (AUX) | BIT (STATES);
    return SF_FAMILY_AUX;
  default:
    break;
  }
  if (statement->kind == SF_STATEMENT_DERIVED || statement->section == SF_SOURCE_MODEL)
    return SF_FAMILY_FIXED;
  *conflicts = statement->section == SF_SOURCE_LIFTING ? BIT (LIFTED) | BIT (PARAMETERS)
                                                       : BIT (RESTRICTIONS);
  return statement->section == SF_SOURCE_LIFTING ? SF_FAMILY_LIFTED : SF_FAMILY_RESTRICTIONS;
}

static gboolean
declare (SfCompiler *self, const SfStatement *statement, GError **error)
{
  const SfName *name = &statement->name;
  guint conflicts;
  SfFamily family = classify (statement, &conflicts);
  const SfSymbol *earlier = sf_compiler_find (self, conflicts, name->key);

  if (g_str_equal (name->key, "t"))
    return sf_fail_at (error, name->span,
                       _ ("“%s” is time, and names ignore case. Choose another name."), name->text);
  if (earlier && family == SF_FAMILY_AUX && self->source->is_xppaut) {
    sf_compiler_warn (self, name->span,
                      _ ("There is a column of this name already, so this one is left out."));
    return TRUE;
  }
  if (earlier) {
    sf_fail_at (error, name->span,
                g_str_equal (earlier->statement->name.text, name->text)
                    ? _ ("“%s” is already defined in line %d.")
                    : _ ("“%s” is already defined in line %d: names ignore case."),
                name->text, earlier->statement->name.span.line);
    if (earlier->statement->section == SF_SOURCE_MODEL && statement->section == SF_SOURCE_LIFTING)
      sf_offer_new_lifting (error);
    return FALSE;
  }

  SfSymbol *symbol = g_new0 (SfSymbol, 1);
  SfSymbol *state =
      family == SF_FAMILY_LIFTED ? sf_compiler_find (self, BIT (STATES), name->key) : NULL;

  *symbol = (SfSymbol){ .statement = statement,
                        .family = self->families[family],
                        .index = self->families[family]->len };
  g_ptr_array_add (symbol->family, symbol);
  g_hash_table_insert (self->names[family], (gpointer) name->key, symbol);
  if (state)
    state->lifted = symbol;
  self->is_random |=
      statement->kind == SF_STATEMENT_WIENER || statement->kind == SF_STATEMENT_DISTRIBUTION;
  if (state || statement->kind != SF_STATEMENT_DISTRIBUTION)
    return TRUE;
  sf_fail_at (error, name->span, _ ("“%s” is not a state variable."), name->text);
  suggest_state (self, name, error);
  return sf_offer_new_lifting (error);
}

gboolean
sf_compiler_declare (SfCompiler *self, GError **error)
{
  GArray *all = self->statements.all;

  for (guint i = 0; i < all->len; i++) {
    const SfStatement *statement = &g_array_index (all, SfStatement, i);

    if (!check_section (statement, error) ||
        (statement->kind != SF_STATEMENT_INIT && statement->kind != SF_STATEMENT_OPTION &&
         statement->kind != SF_STATEMENT_EVENT && statement->kind != SF_STATEMENT_RESET &&
         !declare (self, statement, error)))
      return FALSE;
  }
  for (guint i = 0; i < all->len; i++) {
    const SfStatement *statement = &g_array_index (all, SfStatement, i);

    if (statement->kind != SF_STATEMENT_INIT)
      continue;

    SfSymbol *state = sf_compiler_find (self, BIT (STATES), statement->name.key);

    if (!state) {
      sf_fail_at (error, statement->name.span,
                  _ ("“%s” has an initial value but no differential equation."),
                  statement->name.text);
      suggest_state (self, &statement->name, error);
      sf_compiler_offer_removal (self, statement, error);
      return FALSE;
    }
    state->init = statement;
  }
  return TRUE;
}

SfSymbol *
sf_parser_find (const SfParser *self, const SfName *name, GError **error)
{
  const SfCompiler *compiler = self->compiler;
  SfSymbol *symbol = sf_parser_look_up (self, name->key);

  if (symbol || !error)
    return symbol;

  const SfSymbol *function = sf_compiler_find (compiler, BIT (FUNCTIONS), name->key);
  g_autofree char *differential = g_strconcat ("d", name->key, NULL);

  if (function && function->statement->n_arguments == 1 &&
      sf_token_is (function->statement->arguments, "t"))
    sf_unsupported_refuse (function->statement->name.span, _ ("Volterra equations"), error);
  else if (sf_compiler_find (compiler, BIT (COORDS), name->key))
    sf_fail_at (error, name->span, _ ("“%s” is a coordinate, which only the lifting can use."),
                name->text);
  else if (sf_compiler_find (compiler, BIT (FIXED), differential))
    sf_fail_at (error, name->span,
                _ ("“%s” has no differential equation. Write one as %s' = … or d%s/dt = …"),
                name->text, name->text, name->text);
  else if (self->statement->section == SF_SOURCE_RESTRICTION &&
           sf_compiler_find (compiler, BIT (LIFTED), name->key)) {
    sf_fail_at (error, name->span, _ ("“%s” is not a state variable."), name->text);
    sf_offer_new_lifting (error);
  } else
    sf_parser_reject_value (self, name, error);
  return NULL;
}

static gboolean
apply_overrides (const SfSource *source, const SfName *name, double *value, GError **error)
{
  for (guint i = 0; i < source->n_overrides; i++) {
    const SfOverride *override = &source->overrides[i];

    if (sf_name_equal (override->name, name->key) &&
        !sf_number_parse (override->value, value, error)) {
      sf_error_set_span (*error, override->value_span);
      return FALSE;
    }
  }
  return TRUE;
}

gboolean
sf_compiler_read_value (SfCompiler *self, const SfStatement *statement, double *value,
                        GError **error)
{
  SfNode node = SF_ZERO;

  if (statement->formula < statement->end &&
      !sf_compiler_read (self, statement, SF_AT_STATE, NULL, &node, error))
    return FALSE;

  const SfNodeInfo *info = sf_graph_node (self->graph, node);
  SfSpan span = sf_token_span (statement->formula, statement->end - 1);

  if (!sf_node_is_uniform (info))
    return sf_fail_at (error, span, _ ("The value of “%s” can use only numbers and parameters."),
                       statement->name.text);
  if (!isfinite (info->value) && !(isinf (info->value) && sf_token_is (statement->end - 1, "inf")))
    return sf_fail_at (error, span, _ ("The value of “%s” is not a finite number."),
                       statement->name.text);
  *value = info->value;
  sf_compiler_check_value (self, statement);
  if (sf_statement_is_adjustable (statement))
    return apply_overrides (self->source, &statement->name, value, error);
  return TRUE;
}

static gboolean
define (SfCompiler *self, SfSymbol *symbol, SfPlace place, SfSpan use, SfNode *node, GError **error)
{
  const SfStatement *statement = symbol->statement;
  double value = 0;

  switch (statement->kind) {
  case SF_STATEMENT_PARAMETER:
  case SF_STATEMENT_NUMBER:
    if (!sf_compiler_read_value (self, statement, &value, error))
      return FALSE;
    *node = statement->kind == SF_STATEMENT_NUMBER
                ? sf_graph_constant (self->graph, value)
                : sf_graph_parameter (self->graph, symbol->index, value);
    return TRUE;
  case SF_STATEMENT_COORD:
    *node = sf_graph_input (self->graph, SF_INPUT_COORD, symbol->index);
    return TRUE;
  case SF_STATEMENT_DISTRIBUTION:
    *node = sf_graph_input (self->graph, SF_INPUT_SAMPLE,
                            sf_compiler_find (self, BIT (STATES), statement->name.key)->index);
    return TRUE;
  case SF_STATEMENT_WIENER:
    *node = sf_graph_input (self->graph, SF_INPUT_NOISE, symbol->index);
    if (place != SF_AT_STATE)
      return sf_fail_at (error, use,
                         _ ("The lifting cannot use the noise “%s”. Give a "
                            "distribution instead, as in: x ~ gauss(0, 1)"),
                         statement->name.text);
    return TRUE;
  case SF_STATEMENT_DERIVATIVE:
    *node = sf_graph_input (self->graph, SF_INPUT_STATE, symbol->index);
    if (place == SF_AT_STATE)
      return TRUE;
    if (symbol->lifted)
      return sf_compiler_resolve (self, symbol->lifted, place, use, node, error);
    return sf_fail_at (error, use, _ ("The lifting gives no value to “%s”. Add a line %s = …"),
                       statement->name.text, statement->name.text);
  default:
    if (!sf_compiler_read (self, statement, place, NULL, node, error))
      return FALSE;
    if (statement->kind == SF_STATEMENT_DERIVED && !self->statements.has_varying_parameters &&
        !sf_node_is_uniform (sf_graph_node (self->graph, *node)))
      return sf_fail_at (
          error, statement->name.span,
          _ ("A derived parameter can use only numbers and parameters. Remove the “!” "
             "to make “%s” a quantity that varies."),
          statement->name.text);
    return TRUE;
  }
}

gboolean
sf_compiler_resolve (SfCompiler *self, SfSymbol *symbol, SfPlace place, SfSpan use, SfNode *node,
                     GError **error)
{
  if (symbol->progress[place] == SF_READING)
    return sf_fail_at (error, use, _ ("“%s” is defined in terms of itself."),
                       symbol->statement->name.text);
  if (symbol->progress[place] == SF_UNREAD) {
    symbol->progress[place] = SF_READING;
    if (!define (self, symbol, place, use, &symbol->node[place], error)) {
      symbol->progress[place] = SF_UNREAD;
      return FALSE;
    }
    symbol->progress[place] = SF_READ;
  }
  *node = symbol->node[place];
  return TRUE;
}
