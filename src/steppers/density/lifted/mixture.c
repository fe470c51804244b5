#include "steppers/density/lifted/mixture.h"

SfMixture *
sf_mixture_new (const SfModel *model)
{
  g_return_val_if_fail (model->states.n == 1 && model->lifting, NULL);

  SfMixture *self = g_new0 (SfMixture, 1);
  g_autoptr (SfGraph) graph = sf_graph_copy (model->lifting->graph);
  SfComponent point = {
    .shape = SF_SHAPE_POINT, .weight = SF_ONE, .a = model->lifting->outputs[0], .b = SF_ZERO
  };
  guint d = model->coords.n;

  self->model = model;
  self->components = g_array_copy (model->components);
  if (self->components->len == 0)
    g_array_append_val (self->components, point);
  self->parameters =
      sf_formulas_new (graph, d + 1, SF_COMPONENT_PARAMETERS * self->components->len);
  memcpy (self->parameters->inputs, model->lifting->inputs, d * sizeof (SfNode));
  self->parameters->inputs[d] = sf_graph_input (graph, SF_INPUT_SAMPLE, 0);
  for (gsize c = 0; c < self->components->len; c++) {
    const SfComponent *component = sf_mixture_get_component (self, c);

    memcpy (self->parameters->outputs + SF_COMPONENT_PARAMETERS * c,
            (SfNode[]){ component->weight, component->a, component->b },
            SF_COMPONENT_PARAMETERS * sizeof (SfNode));
  }
  self->in = g_new0 (double, (gsize) sf_block_count (d, SF_MAX_ORDER) * (d + 1));
  self->out =
      g_new0 (double, (gsize) sf_block_count (d, SF_MAX_ORDER) * self->parameters->n_outputs);
  return self;
}

void
sf_mixture_free (SfMixture *self)
{
  for (int order = 0; order <= SF_MAX_ORDER; order++)
    g_clear_pointer (&self->programs[order], sf_program_free);
  g_array_unref (self->components);
  sf_formulas_free (self->parameters);
  g_free (self->in);
  g_free (self->out);
  g_free (self);
}

void
sf_mixture_evaluate (SfMixture *self, const double *x, double sample, guint order)
{
  gsize d = self->model->coords.n;

  if (!self->programs[order])
    self->programs[order] =
        sf_program_new_derivative (self->parameters, self->model->coords.n, order);
  if (x)
    sf_copy (self->in, x, d);
  self->in[d] = sample;
  for (gsize a = 0; a < d; a++)
    self->in[(1 + a) * (d + 1) + a] = 1;
  sf_program_run (self->programs[order], 0, self->in, self->out);
}
