#include "lang/compile/compile.h"

#include "lang/compile/compiler.h"
#include "lang/eval/forcing.h"
#include "lang/parse/comments.h"
#include "lang/parse/unsupported.h"

static void
symbol_free (gpointer data)
{
  SfSymbol *symbol = data;

  g_clear_pointer (&symbol->entries, g_array_unref);
  g_free (symbol);
}

static void
compiler_clear (SfCompiler *self)
{
  for (SfFamily family = 0; family < SF_N_FAMILIES; family++) {
    g_ptr_array_unref (self->families[family]);
    g_hash_table_unref (self->names[family]);
  }
  sf_statements_clear (&self->statements);
  g_array_unref (self->components);
  g_array_unref (self->observables);
  g_clear_pointer (&self->draws.generator, gsl_rng_free);
  sf_graph_unref (self->graph);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfCompiler, compiler_clear)

static void
name_quantities (SfQuantities *self, const SfCompiler *compiler, SfFamily family)
{
  guint n = compiler->families[family]->len;

  *self =
      (SfQuantities){ .n = n, .names = g_new0 (char *, n + 1), .values = g_new0 (double, n + 1) };
  for (guint i = 0; i < n; i++)
    self->names[i] = g_strdup (sf_compiler_member (compiler, family, i)->statement->name.text);
}

static void
describe_quantities (SfQuantities *self, const SfCompiler *compiler, SfFamily family)
{
  self->descriptions = g_new0 (char *, self->n + 1);
  for (guint i = 0; i < self->n; i++)
    self->descriptions[i] =
        sf_statements_describe (&compiler->statements, compiler->source,
                                sf_compiler_member (compiler, family, i)->statement);
}

static SfFormulas *
formulas_of (SfCompiler *compiler, SfInputKind kind, guint n_inputs, guint n_outputs)
{
  SfFormulas *formulas = sf_formulas_new (compiler->graph, n_inputs, n_outputs);

  for (guint i = 0; i < n_inputs; i++)
    formulas->inputs[i] = sf_graph_input (compiler->graph, kind, i);
  return formulas;
}

static gboolean
resolve_family (SfCompiler *compiler, SfFamily family, SfPlace place, SfNode *nodes, GError **error)
{
  for (guint i = 0; i < compiler->families[family]->len; i++) {
    SfSymbol *symbol = sf_compiler_member (compiler, family, i);
    SfNode node;

    if (!sf_compiler_resolve (compiler, symbol, place, symbol->statement->name.span,
                              nodes ? &nodes[i] : &node, error))
      return FALSE;
  }
  return TRUE;
}

/* What is not supported counts only where the model needs it. */
static gboolean
forgive_refusal (GError **error)
{
  if (!sf_unsupported_is_refusal (*error))
    return FALSE;
  g_clear_error (error);
  return TRUE;
}

static gboolean
check_fixed_quantities (SfCompiler *compiler, GError **error)
{
  for (guint i = 0; i < compiler->families[SF_FAMILY_FIXED]->len; i++) {
    SfSymbol *symbol = sf_compiler_member (compiler, SF_FAMILY_FIXED, i);
    SfNode node;

    if (!sf_compiler_resolve (compiler, symbol, SF_AT_STATE, symbol->statement->name.span, &node,
                              error) &&
        !forgive_refusal (error))
      return FALSE;
  }
  return TRUE;
}

/* One that needs what is not supported is left out. */
static gboolean
build_columns (SfModel *self, SfCompiler *compiler, GError **error)
{
  guint count = self->aux.n;

  self->auxiliary = formulas_of (compiler, SF_INPUT_STATE, self->states.n, count);
  self->aux.n = 0;
  for (guint i = 0; i < count; i++)
    g_clear_pointer (&self->aux.names[i], g_free);
  for (guint i = 0; i < count; i++) {
    SfSymbol *symbol = sf_compiler_member (compiler, SF_FAMILY_AUX, i);
    const SfName *name = &symbol->statement->name;

    if (sf_compiler_resolve (compiler, symbol, SF_AT_STATE, name->span,
                             &self->auxiliary->outputs[self->aux.n], error)) {
      self->aux.names[self->aux.n++] = g_strdup (name->text);
      continue;
    }

    g_autofree char *warning =
        g_strdup_printf (_ ("The column “%s” is left out. %s"), name->text, (*error)->message);

    if (!forgive_refusal (error))
      return FALSE;
    sf_compiler_warn (compiler, name->span, warning);
  }
  self->auxiliary->n_outputs = self->aux.n;
  return TRUE;
}

/* Finds the mistakes in functions that nothing calls. */
static gboolean
check_functions (SfCompiler *compiler, GError **error)
{
  for (guint i = 0; i < compiler->families[SF_FAMILY_FUNCTIONS]->len; i++) {
    const SfSymbol *function = sf_compiler_member (compiler, SF_FAMILY_FUNCTIONS, i);
    const SfStatement *statement = function->statement;
    g_autofree SfNode *zeros = g_new0 (SfNode, statement->n_arguments);
    SfPlace place = statement->section == SF_SOURCE_LIFTING ? SF_AT_LIFTING : SF_AT_STATE;
    SfNode node;

    sf_compiler_check_arguments (compiler, statement);
    if (statement->kind != SF_STATEMENT_FUNCTION || function->progress[SF_AT_STATE] != SF_UNREAD ||
        function->progress[SF_AT_LIFTING] != SF_UNREAD)
      continue;
    if (!sf_compiler_read (compiler, statement, place, zeros, &node, error) &&
        !forgive_refusal (error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
build_dynamics (SfModel *self, SfCompiler *compiler, const SfSourceText *section, GError **error)
{
  guint n = self->states.n;

  if (n == 0)
    return sf_fail_at (error, (SfSpan){ MAX (section->line, 1), 1, 0 },
                       _ ("The model has no differential equation. Add one, such as x' = -x."));
  if (n > SF_MAX_STATES)
    return sf_fail_at (
        error, sf_compiler_member (compiler, SF_FAMILY_STATES, SF_MAX_STATES)->statement->name.span,
        _ ("A model can have %d state variables at most."), SF_MAX_STATES);
  if (!resolve_family (compiler, SF_FAMILY_NUMBERS, SF_AT_STATE, NULL, error) ||
      !resolve_family (compiler, SF_FAMILY_PARAMETERS, SF_AT_STATE, NULL, error) ||
      !sf_compiler_draw_tables (compiler, error) || !check_fixed_quantities (compiler, error))
    return FALSE;
  self->parameter_ranges = g_new0 (SfRange, self->parameters.n + 1);
  for (guint i = 0; i < self->parameters.n; i++) {
    const SfSymbol *parameter = sf_compiler_member (compiler, SF_FAMILY_PARAMETERS, i);

    self->parameters.values[i] =
        sf_graph_node (compiler->graph, parameter->node[SF_AT_STATE])->value;
    self->parameter_ranges[i] = parameter->statement->range;
  }

  self->field = formulas_of (compiler, SF_INPUT_STATE, n, n);
  for (guint i = 0; i < n; i++) {
    const SfSymbol *state = sf_compiler_member (compiler, SF_FAMILY_STATES, i);

    if (!sf_compiler_read_equation (compiler, state->statement, &self->field->outputs[i], error) ||
        (state->init &&
         !sf_compiler_read_value (compiler, state->init, &self->states.values[i], error)))
      return FALSE;
  }
  sf_formulas_drop_ended_forcing (self->field, self->start_time);
  return build_columns (self, compiler, error) && sf_compiler_split_noise (compiler, self, error) &&
         sf_compiler_read_events (compiler, self, error);
}

static gboolean
check_time_independent (SfCompiler *compiler, SfFamily family, SfPlace place, GError **error)
{
  for (guint i = 0; i < compiler->families[family]->len; i++) {
    const SfSymbol *symbol = sf_compiler_member (compiler, family, i);

    if (sf_graph_node (compiler->graph, symbol->node[place])->uses & SF_USES (SF_INPUT_TIME))
      return sf_fail_at (error, symbol->statement->name.span,
                         _ ("“%s” depends on the time t, which a lifting or restriction cannot."),
                         symbol->statement->name.text);
  }
  return TRUE;
}

static SfSpan
last_span (const SfCompiler *compiler, SfFamily family, const SfSourceText *section,
           SfSpan fallback)
{
  guint n = compiler->families[family]->len;

  if (n > 0)
    return sf_compiler_member (compiler, family, n - 1)->statement->name.span;
  return section->start ? (SfSpan){ section->line, 1, 0 } : fallback;
}

static gboolean
build_operators (SfModel *self, SfCompiler *compiler, const SfSource *source, GError **error)
{
  guint d = self->coords.n, n = self->states.n;
  SfSpan restriction =
      last_span (compiler, SF_FAMILY_RESTRICTIONS, &source->parts[SF_SOURCE_RESTRICTION],
                 (SfSpan){ source->parts[SF_SOURCE_LIFTING].line, 1, 0 });
  SfSpan lifting =
      last_span (compiler, SF_FAMILY_LIFTED, &source->parts[SF_SOURCE_LIFTING], restriction);

  if (d == 0 && self->restrictions.n == 0 && compiler->families[SF_FAMILY_LIFTED]->len == 0)
    return TRUE;
  if (d == 0)
    return sf_fail_at (
        error, lifting,
        _ ("The lifting has no coordinates. Declare them with their values, as in: coord z=0.5"));
  guint most = self->is_random ? SF_MAX_COORDS : MIN (n, SF_MAX_COORDS);

  if (d > most) {
    sf_fail_at (error, sf_compiler_member (compiler, SF_FAMILY_COORDS, d - 1)->statement->name.span,
                _ ("There are %u coordinates, but this model can have %u at most."), d, most);
    return sf_offer_new_lifting (error);
  }
  for (guint i = 0; i < d; i++)
    if (!sf_compiler_read_value (compiler,
                                 sf_compiler_member (compiler, SF_FAMILY_COORDS, i)->statement,
                                 &self->coords.values[i], error))
      return FALSE;
  for (guint i = 0; i < n; i++)
    if (!sf_compiler_member (compiler, SF_FAMILY_STATES, i)->lifted)
      return sf_compiler_reject_unlifted (compiler, self, i, lifting, error);

  self->lifting = formulas_of (compiler, SF_INPUT_COORD, d, n);
  self->restriction = formulas_of (compiler, SF_INPUT_STATE, n, self->restrictions.n);
  if (!resolve_family (compiler, SF_FAMILY_LIFTED, SF_AT_LIFTING, NULL, error) ||
      !resolve_family (compiler, SF_FAMILY_STATES, SF_AT_LIFTING, self->lifting->outputs, error) ||
      !resolve_family (compiler, SF_FAMILY_RESTRICTIONS, SF_AT_STATE, self->restriction->outputs,
                       error) ||
      !check_time_independent (compiler, SF_FAMILY_LIFTED, SF_AT_LIFTING, error) ||
      !check_time_independent (compiler, SF_FAMILY_RESTRICTIONS, SF_AT_STATE, error) ||
      !sf_compiler_read_distributions (compiler, self, error) ||
      !sf_compiler_finish_expectations (compiler, self, error))
    return FALSE;
  if (self->restrictions.n != d)
    return sf_fail_at (error, restriction,
                       ngettext ("The restriction needs %u line, one for each coordinate of the "
                                 "lifting, but it has %u.",
                                 "The restriction needs %u lines, one for each coordinate of the "
                                 "lifting, but it has %u.",
                                 d),
                       d, self->restrictions.n);
  return TRUE;
}

static gboolean
check_overrides (const SfModel *self, const SfSource *source, GError **error)
{
  for (guint i = 0; i < source->n_overrides; i++) {
    const SfOverride *override = &source->overrides[i];
    double value;

    if (!sf_model_get_value (self, override->name, &value, error)) {
      sf_error_set_span (*error, override->name_span);
      return FALSE;
    }
  }
  return TRUE;
}

SfModel *
sf_model_compile (const SfSource *source, SfPrevious previous, GPtrArray *warnings,
                  GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (source->preset != NULL, NULL);
  g_return_val_if_fail (warnings != NULL && error != NULL, NULL);

  g_auto (SfCompiler) compiler = { .graph = sf_graph_new (),
                                   .components = g_array_new (FALSE, FALSE, sizeof (SfComponent)),
                                   .observables = g_array_new (FALSE, FALSE, sizeof (SfNode)),
                                   .previous = previous,
                                   .source = source,
                                   .is_random = source->has_expectations,
                                   .warnings = warnings,
                                   .cancellable = cancellable };
  g_autoptr (SfModel) self = g_new0 (SfModel, 1);

  for (SfFamily family = 0; family < SF_N_FAMILIES; family++) {
    compiler.families[family] = g_ptr_array_new_with_free_func (symbol_free);
    compiler.names[family] = g_hash_table_new (g_str_hash, g_str_equal);
  }
  if (!sf_statements_read (&compiler.statements, source, error))
    return NULL;
  sf_compiler_check_lines (&compiler);
  if (!sf_compiler_declare (&compiler, error))
    return NULL;

  name_quantities (&self->states, &compiler, SF_FAMILY_STATES);
  name_quantities (&self->parameters, &compiler, SF_FAMILY_PARAMETERS);
  name_quantities (&self->coords, &compiler, SF_FAMILY_COORDS);
  name_quantities (&self->restrictions, &compiler, SF_FAMILY_RESTRICTIONS);
  name_quantities (&self->aux, &compiler, SF_FAMILY_AUX);
  name_quantities (&self->wieners, &compiler, SF_FAMILY_WIENERS);
  describe_quantities (&self->parameters, &compiler, SF_FAMILY_PARAMETERS);
  describe_quantities (&self->coords, &compiler, SF_FAMILY_COORDS);
  self->is_random = compiler.is_random;
  self->components = g_array_new (FALSE, FALSE, sizeof (SfComponent));
  if (!sf_compiler_read_options (&compiler, self, error) ||
      !build_dynamics (self, &compiler, &source->parts[SF_SOURCE_MODEL], error) ||
      !build_operators (self, &compiler, source, error) || !check_functions (&compiler, error) ||
      !check_overrides (self, source, error))
    return NULL;
  self->uses_previous = compiler.uses_previous;
  return g_steal_pointer (&self);
}
