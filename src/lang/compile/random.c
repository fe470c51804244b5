/* Noise in the model, distributions in the lifting, and expectations in the restriction. */
#include "lang/compile/compiler.h"

#define MAX_COMPONENTS 20000

/* The same outputs, with the noise as further inputs. */
static SfFormulas *
add_noise_inputs (SfCompiler *self, const SfFormulas *formulas, guint n_noises)
{
  SfFormulas *wider =
      sf_formulas_new (self->graph, formulas->n_inputs + n_noises, formulas->n_outputs);

  memcpy (wider->inputs, formulas->inputs, formulas->n_inputs * sizeof (SfNode));
  memcpy (wider->outputs, formulas->outputs, formulas->n_outputs * sizeof (SfNode));
  for (guint k = 0; k < n_noises; k++)
    wider->inputs[formulas->n_inputs + k] = sf_graph_input (self->graph, SF_INPUT_NOISE, k);
  return wider;
}

/* Whether the noise enters with a factor that is 0 at the document's parameters, whatever the
 * state. */
static gboolean
is_noise_zero (const SfGraph *graph, const SfNode *slopes, guint count)
{
  g_autofree gboolean *is_zero = g_new0 (gboolean, sf_graph_size (graph));

  for (SfNode node = 0; node < sf_graph_size (graph); node++) {
    const SfNodeInfo *info = sf_graph_node (graph, node);
    gboolean a = sf_op_arity (info->op) > 0 && is_zero[info->operand[0]],
             b = sf_op_arity (info->op) > 1 && is_zero[info->operand[1]];

    if (sf_node_is_uniform (info))
      is_zero[node] = info->value == 0;
    else if (info->op == SF_OP_MUL || info->op == SF_OP_SCALE)
      is_zero[node] = a || b;
    else if (info->op == SF_OP_ADD || info->op == SF_OP_SUB)
      is_zero[node] = a && b;
    else if (info->op == SF_OP_DIV || info->op == SF_OP_NEG || info->op == SF_OP_SQRT ||
             info->op == SF_OP_ABS)
      is_zero[node] = a;
  }
  for (guint i = 0; i < count; i++)
    if (!is_zero[slopes[i]])
      return FALSE;
  return TRUE;
}

/* Leaves the ODE. An aux quantity that shows the noise itself has no value. */
static void
drop_noise (SfCompiler *self, SfModel *model)
{
  gboolean has_distribution = FALSE;

  for (guint i = 0; i < model->aux.n; i++)
    if (sf_compiler_uses (self, model->auxiliary->outputs[i], SF_INPUT_NOISE))
      model->auxiliary->outputs[i] = sf_graph_constant (self->graph, NAN);
  memcpy (model->forced->outputs, model->field->outputs, model->states.n * sizeof (SfNode));
  model->forced->n_inputs = model->auxiliary->n_inputs = model->states.n;
  model->wieners.n = 0;
  for (guint i = 0; i < self->families[SF_FAMILY_LIFTED]->len; i++)
    has_distribution |= sf_compiler_member (self, SF_FAMILY_LIFTED, i)->statement->kind ==
                        SF_STATEMENT_DISTRIBUTION;
  model->is_random = self->is_random = has_distribution || self->source->stays_random;
}

gboolean
sf_compiler_split_noise (SfCompiler *self, SfModel *model, GError **error)
{
  guint n = model->states.n, n_noises = model->wieners.n;
  g_autoptr (SfFormulas) auxiliary = model->auxiliary;

  model->auxiliary = add_noise_inputs (self, auxiliary, n_noises);
  model->forced = add_noise_inputs (self, model->field, n_noises);
  if (n_noises == 0)
    return TRUE;

  const SfNode *noises = model->forced->inputs + n;
  g_autofree SfNode *nodes = g_new0 (SfNode, n_noises);
  g_autofree SfNode *slopes = g_memdup2 (model->field->outputs, n * sizeof (SfNode));
  g_autoptr (SfFormulas) switches = sf_formulas_get_switches (model->forced);
  gboolean jumps = switches && sf_formulas_use (switches, SF_INPUT_NOISE);

  sf_graph_substitute (self->graph, noises, nodes, n_noises, model->field->outputs, n);
  for (guint k = 0; k < n_noises; k++)
    nodes[k] = sf_graph_fresh_input (self->graph);
  sf_graph_differentiate (self->graph, noises, nodes, n_noises, slopes, n);
  for (guint i = 0; i < n; i++)
    if (sf_compiler_uses (self, slopes[i], SF_INPUT_NOISE) ||
        (jumps && sf_compiler_uses (self, model->forced->outputs[i], SF_INPUT_NOISE)))
      return sf_fail_at (error,
                         sf_compiler_member (self, SF_FAMILY_STATES, i)->statement->name.span,
                         _ ("White noise can only be added, with a factor: write this equation as "
                            "drift + factor*%s."),
                         model->wieners.names[0]);
  if (is_noise_zero (self->graph, slopes, n) && !self->statements.has_random_resets)
    drop_noise (self, model);
  return TRUE;
}

gboolean
sf_parser_add_component (SfParser *self, const SfName *name, SfShape shape, const SfNode *arguments,
                         SfNode *node, GError **error)
{
  SfCompiler *compiler = self->compiler;
  SfComponent component = { .shape = shape, .a = arguments[0], .b = arguments[1] };

  if (self->statement->kind != SF_STATEMENT_DISTRIBUTION &&
      !(self->statement->kind == SF_STATEMENT_FUNCTION &&
        self->statement->section == SF_SOURCE_LIFTING))
    return sf_fail_at (
        error, name->span,
        _ ("%s(…) is a distribution. It belongs in the lifting, after “~”, as in: x ~ gauss(0, 1)"),
        name->text);
  if (compiler->components->len >= MAX_COMPONENTS)
    return sf_fail_at (error, name->span, _ ("A lifting can have %d terms at most."),
                       MAX_COMPONENTS);
  *node = sf_graph_input (compiler->graph, SF_INPUT_COMPONENT, compiler->components->len);
  g_array_append_val (compiler->components, component);
  return TRUE;
}

/* Whether a node uses the sample of a variable that has not been drawn before. */
static gboolean
uses_undrawn (SfCompiler *self, SfNode node, const guint8 *drawn)
{
  if (!sf_compiler_uses (self, node, SF_INPUT_SAMPLE))
    return FALSE;

  g_autofree guint8 *needed = sf_graph_mark (self->graph, &node, 1);

  for (SfNode other = 0; other <= node; other++) {
    const SfNodeInfo *info = sf_graph_node (self->graph, other);

    if (needed[other] && info->op == SF_OP_INPUT && info->operand[0] == SF_INPUT_SAMPLE &&
        !drawn[info->operand[1]])
      return TRUE;
  }
  return FALSE;
}

/* The formula must be linear in its components: each weight is a derivative, and what is left when
 * they are taken out is a density in its own right. */
static gboolean
read_distribution (SfCompiler *self, SfModel *model, const SfStatement *statement, guint state,
                   guint8 *drawn, GError **error)
{
  SfSpan span = sf_token_span (statement->formula, statement->end - 1);
  guint first = self->components->len;
  SfNode sum;

  if (!sf_compiler_read (self, statement, SF_AT_LIFTING, NULL, &sum, error))
    return FALSE;

  SfComponent rest = {
    .state = state, .shape = SF_SHAPE_FORMULA, .weight = SF_ONE, .a = sum, .b = SF_ZERO
  };

  for (guint k = first; k < self->components->len; k++) {
    SfComponent component = g_array_index (self->components, SfComponent, k);
    SfNode input = sf_graph_input (self->graph, SF_INPUT_COMPONENT, k);

    component.state = state;
    component.weight = sum;
    sf_graph_differentiate (self->graph, &input, &(SfNode){ SF_ONE }, 1, &component.weight, 1);
    sf_graph_substitute (self->graph, &input, &(SfNode){ SF_ZERO }, 1, &rest.a, 1);

    guint32 shape_uses = sf_graph_node (self->graph, component.a)->uses |
                         sf_graph_node (self->graph, component.b)->uses;
    guint32 weight_uses = sf_graph_node (self->graph, component.weight)->uses;

    if ((shape_uses | weight_uses) & (SF_USES (SF_INPUT_COMPONENT) | SF_USES (SF_INPUT_TIME)) ||
        weight_uses & SF_USES (SF_INPUT_SAMPLE))
      return sf_fail_at (error, span,
                         _ ("A distribution is a sum of terms like weight*gauss(mean, variance), "
                            "whose weights depend only on coordinates and parameters."));
    if (uses_undrawn (self, component.a, drawn) || uses_undrawn (self, component.b, drawn))
      return sf_fail_at (
          error, span,
          _ ("A distribution can depend only on variables whose distributions stand above it."));
    g_array_append_val (model->components, component);
  }

  gboolean is_density = uses_undrawn (self, rest.a, drawn);

  drawn[state] = TRUE;
  if (rest.a == SF_ZERO && self->components->len > first)
    return TRUE;
  if (!is_density || uses_undrawn (self, rest.a, drawn) ||
      sf_compiler_uses (self, rest.a, SF_INPUT_TIME))
    return sf_fail_at (error, span,
                       _ ("After “~” stands a density: gauss(…), uniform(…), or a formula in %s. "
                          "To shift a Gaussian, change its mean; for one fixed value, write “=”."),
                       statement->name.text);
  g_array_append_val (model->components, rest);
  return TRUE;
}

gboolean
sf_compiler_read_distributions (SfCompiler *self, SfModel *model, GError **error)
{
  g_autofree guint8 *drawn = g_new0 (guint8, model->states.n);

  for (guint i = 0; i < self->families[SF_FAMILY_LIFTED]->len; i++) {
    const SfStatement *statement = sf_compiler_member (self, SF_FAMILY_LIFTED, i)->statement;
    const SfSymbol *state =
        g_hash_table_lookup (self->names[SF_FAMILY_STATES], statement->name.key);

    if (statement->kind == SF_STATEMENT_DISTRIBUTION &&
        !read_distribution (self, model, statement, state->index, drawn, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
sf_parser_add_expectation (SfParser *self, const SfName *name, SfNode *node, GError **error)
{
  SfCompiler *compiler = self->compiler;
  guint index = 0;

  if (self->statement->section != SF_SOURCE_RESTRICTION)
    return sf_fail_at (error, name->span, _ ("expect(…) belongs in the section [restriction]."));
  if (!compiler->is_random)
    return TRUE;
  if (sf_compiler_uses (compiler, *node, SF_INPUT_EXPECTATION))
    return sf_fail_at (error, name->span,
                       _ ("One expectation cannot stand inside another. Multiply it out: a "
                          "variance is expect(x^2) - expect(x)^2."));
  if (sf_compiler_uses (compiler, *node, SF_INPUT_NOISE) ||
      sf_compiler_uses (compiler, *node, SF_INPUT_TIME))
    return sf_fail_at (error, name->span,
                       _ ("A restriction cannot depend on time or on the noise."));

  while (index < compiler->observables->len &&
         g_array_index (compiler->observables, SfNode, index) != *node)
    index++;
  if (index == compiler->observables->len)
    g_array_append_val (compiler->observables, *node);
  *node = sf_graph_input (compiler->graph, SF_INPUT_EXPECTATION, index);
  return TRUE;
}

gboolean
sf_compiler_finish_expectations (SfCompiler *self, SfModel *model, GError **error)
{
  if (!self->is_random)
    return TRUE;

  g_autoptr (SfFormulas) plain = model->restriction;
  guint count = self->observables->len;

  model->restriction = sf_formulas_new (self->graph, count, plain->n_outputs);
  model->observables = sf_formulas_new (self->graph, plain->n_inputs, count);
  memcpy (model->observables->inputs, plain->inputs, plain->n_inputs * sizeof (SfNode));
  for (guint k = 0; k < count; k++) {
    model->observables->outputs[k] = g_array_index (self->observables, SfNode, k);
    model->restriction->inputs[k] = sf_graph_input (self->graph, SF_INPUT_EXPECTATION, k);
  }
  for (guint i = 0; i < plain->n_outputs; i++) {
    const SfName *name = &sf_compiler_member (self, SF_FAMILY_RESTRICTIONS, i)->statement->name;

    model->restriction->outputs[i] = plain->outputs[i];
    if (sf_compiler_uses (self, plain->outputs[i], SF_INPUT_STATE) ||
        sf_compiler_uses (self, plain->outputs[i], SF_INPUT_NOISE)) {
      sf_fail_at (error, name->span,
                  _ ("In a random model, “%s” must measure the state through expectations, "
                     "as in: %s = expect(%s)"),
                  name->text, name->text, model->states.names[0]);
      return sf_offer_new_lifting (error);
    }
  }
  return TRUE;
}

/* Puts a value in for dt, and 0 for the noises unless they are kept. */
static SfNode
substitute_differentials (SfCompiler *self, SfNode node, SfNode dt, gboolean keeps_noise)
{
  sf_graph_substitute (self->graph, &self->dt, &dt, 1, &node, 1);
  for (guint k = 0; k < self->families[SF_FAMILY_WIENERS]->len && !keeps_noise; k++)
    sf_graph_substitute (self->graph, &(SfNode){ sf_graph_input (self->graph, SF_INPUT_NOISE, k) },
                         &(SfNode){ SF_ZERO }, 1, &node, 1);
  return node;
}

gboolean
sf_compiler_read_equation (SfCompiler *self, const SfStatement *statement, SfNode *node,
                           GError **error)
{
  if (!statement->is_differential)
    return sf_compiler_read (self, statement, SF_AT_STATE, NULL, node, error);
  self->dt = sf_graph_fresh_input (self->graph);
  if (!sf_compiler_read (self, statement, SF_AT_STATE, NULL, node, error))
    return FALSE;

  SfNode drift = *node;

  sf_graph_differentiate (self->graph, &self->dt, &(SfNode){ SF_ONE }, 1, &drift, 1);

  gboolean is_linear = substitute_differentials (self, *node, SF_ZERO, FALSE) == SF_ZERO &&
                       !sf_compiler_uses (self, drift, SF_INPUT_TANGENT) &&
                       !sf_compiler_uses (self, drift, SF_INPUT_NOISE);

  *node = substitute_differentials (self, *node, SF_ONE, TRUE);
  self->dt = SF_ZERO;
  return is_linear || sf_fail_at (error, statement->name.span,
                                  _ ("Each term of this equation needs one factor dt or dW, as in "
                                     "dx = -x*dt + 0.5*dW."));
}
