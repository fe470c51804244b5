#include "steppers/ode/analysis/linearisation.h"

struct SfLinearisation {
  gsize n;
  SfFormulas *formulas;
  SfProgram *value;
  SfProgram *tangent;
  double *inputs; /* u, p, du, dp */
  double *outputs;
};

static SfLinearisation *
create (const SfModel *model, const SfFormulas *formulas, int parameter, gboolean subtracts_state)
{
  g_return_val_if_fail (parameter < (int) model->parameters.n, NULL);
  g_return_val_if_fail (formulas->n_inputs == model->states.n, NULL);

  guint n = formulas->n_inputs;
  g_autoptr (SfGraph) graph = sf_graph_copy (formulas->graph);
  g_autoptr (SfFormulas) extended = sf_formulas_new (graph, n + 1, formulas->n_outputs);
  SfLinearisation *self = g_new (SfLinearisation, 1);

  memcpy (extended->inputs, formulas->inputs, n * sizeof (SfNode));
  memcpy (extended->outputs, formulas->outputs, formulas->n_outputs * sizeof (SfNode));
  extended->inputs[n] = sf_graph_fresh_input (graph);
  if (parameter != SF_NO_PARAMETER) {
    SfNode fixed =
        sf_graph_parameter (graph, (guint) parameter, model->parameters.values[parameter]);

    sf_graph_substitute (graph, &fixed, extended->inputs + n, 1, extended->outputs,
                         extended->n_outputs);
  }
  for (guint i = 0; subtracts_state && i < n; i++)
    extended->outputs[i] =
        sf_graph_binary (graph, SF_OP_SUB, extended->outputs[i], extended->inputs[i]);
  *self = (SfLinearisation){
    .n = n,
    .formulas = sf_formulas_new (graph, n + 1, formulas->n_outputs + 1),
    .value = sf_program_new (extended),
    .tangent = sf_program_new_derivative (extended, 1, 1),
    .inputs = g_new0 (double, 2 * (gsize) (n + 1)),
    .outputs = g_new0 (double, 2 * (gsize) formulas->n_outputs),
  };
  memcpy (self->formulas->inputs, extended->inputs, (n + 1) * sizeof (SfNode));
  memcpy (self->formulas->outputs, extended->outputs, formulas->n_outputs * sizeof (SfNode));
  self->formulas->outputs[formulas->n_outputs] = extended->inputs[n];
  return self;
}

SfLinearisation *
sf_linearisation_new (const SfModel *model, const SfFormulas *formulas, int parameter)
{
  return create (model, formulas, parameter, FALSE);
}

SfLinearisation *
sf_linearisation_new_change (const SfModel *model, int parameter)
{
  return create (model, model->field, parameter, model->is_discrete);
}

void
sf_linearisation_free (SfLinearisation *self)
{
  sf_formulas_free (self->formulas);
  sf_program_free (self->value);
  sf_program_free (self->tangent);
  g_free (self->inputs);
  g_free (self->outputs);
  g_free (self);
}

const SfFormulas *
sf_linearisation_get_formulas (const SfLinearisation *self)
{
  return self->formulas;
}

const double *
sf_linearisation_evaluate (SfLinearisation *self, const double *u, double p)
{
  sf_copy (self->inputs, u, self->n);
  self->inputs[self->n] = p;
  sf_program_run (self->value, 0, self->inputs, self->outputs);
  return self->outputs;
}

const double *
sf_linearisation_apply (SfLinearisation *self, const double *du, double dp)
{
  sf_copy (self->inputs + self->n + 1, du, self->n);
  self->inputs[2 * self->n + 1] = dp;
  sf_program_run (self->tangent, 0, self->inputs, self->outputs);
  return self->outputs + self->value->n_outputs;
}
