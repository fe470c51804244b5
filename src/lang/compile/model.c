#include "lang/compile/model.h"

#include "base/names.h"

static SfQuantities
copy_quantities (const SfQuantities *from, const char *last)
{
  SfQuantities copy = { .n = from->n + (last != NULL),
                        .names = g_new0 (char *, from->n + 2),
                        .values = g_new0 (double, from->n + 1) };

  for (guint i = 0; i < from->n; i++)
    copy.names[i] = g_strdup (from->names[i]);
  copy.names[from->n] = g_strdup (last);
  sf_copy (copy.values, from->values, from->n);
  return copy;
}

static SfFormulas *
extend_formulas (const SfFormulas *from, SfGraph *graph, SfNode input, SfNode output)
{
  SfFormulas *extended = sf_formulas_new (graph, from->n_inputs + 1, from->n_outputs + 1);

  memcpy (extended->inputs, from->inputs, from->n_inputs * sizeof (SfNode));
  memcpy (extended->outputs, from->outputs, from->n_outputs * sizeof (SfNode));
  extended->inputs[from->n_inputs] = input;
  extended->outputs[from->n_outputs] = output;
  return extended;
}

SfModel *
sf_model_new_autonomous (const SfModel *forced)
{
  g_return_val_if_fail (forced->lifting && !forced->is_random, NULL);

  g_autoptr (SfGraph) graph = sf_graph_copy (forced->field->graph);
  SfNode time = sf_graph_input (graph, SF_INPUT_TIME, 0);
  SfNode clock = sf_graph_input (graph, SF_INPUT_STATE, forced->states.n);
  SfNode phase = sf_graph_input (graph, SF_INPUT_COORD, forced->coords.n);
  SfNode tick = forced->is_discrete ? sf_graph_binary (graph, SF_OP_ADD, clock, SF_ONE) : SF_ONE;
  SfModel *self = g_new (SfModel, 1);

  *self = (SfModel){
    .states = copy_quantities (&forced->states, "t"),
    .parameters = copy_quantities (&forced->parameters, NULL),
    .coords = copy_quantities (&forced->coords, "t"),
    .restrictions = copy_quantities (&forced->restrictions, "t"),
    .field = extend_formulas (forced->field, graph, clock, tick),
    .lifting = extend_formulas (forced->lifting, graph, phase, phase),
    .restriction = extend_formulas (forced->restriction, graph, clock, clock),
    .is_discrete = forced->is_discrete,
  };
  sf_graph_substitute (graph, &time, &clock, 1, self->field->outputs, forced->states.n);
  self->events = g_memdup2 (forced->events, forced->n_events * sizeof (SfEvent));
  for (; self->n_events < forced->n_events; self->n_events++) {
    SfEvent *event = &self->events[self->n_events];

    event->reset = extend_formulas (event->reset, graph, clock, clock);
    sf_graph_substitute (graph, &time, &clock, 1, event->reset->outputs, forced->states.n);
    sf_graph_substitute (graph, &time, &clock, 1, &event->condition, 1);
  }
  sf_model_summarise_events (self);
  return self;
}

gboolean
sf_model_is_forced (const SfModel *self)
{
  return sf_formulas_use (self->forced ? self->forced : self->field, SF_INPUT_TIME) ||
         sf_formulas_use (sf_model_get_switching (self), SF_INPUT_TIME);
}

SfModel
sf_model_without_events (const SfModel *self)
{
  SfModel view = *self;

  view.n_events = 0;
  view.switching = view.structure = NULL;
  return view;
}

void
sf_simulator_model_free (SfSimulatorModel *self)
{
  g_free (self->url);
  g_free (self->command);
  g_free (self->name);
  g_free (self->places);
  g_free (self);
}

void
sf_model_free (SfModel *self)
{
  SfQuantities *lists[] = { &self->states,       &self->parameters, &self->coords,
                            &self->restrictions, &self->aux,        &self->wieners };

  for (gsize i = 0; i < G_N_ELEMENTS (lists); i++) {
    g_strfreev (lists[i]->names);
    g_strfreev (lists[i]->descriptions);
    g_free (lists[i]->values);
  }
  g_strfreev (self->sets);
  g_clear_pointer (&self->simulator, sf_simulator_model_free);
  g_free (self->parameter_ranges);
  for (guint k = 0; k < self->n_events; k++)
    sf_formulas_free (self->events[k].reset);
  g_free (self->events);
  g_clear_pointer (&self->switching, sf_formulas_free);
  g_clear_pointer (&self->structure, sf_formulas_free);
  g_clear_pointer (&self->field, sf_formulas_free);
  g_clear_pointer (&self->auxiliary, sf_formulas_free);
  g_clear_pointer (&self->lifting, sf_formulas_free);
  g_clear_pointer (&self->restriction, sf_formulas_free);
  g_clear_pointer (&self->forced, sf_formulas_free);
  g_clear_pointer (&self->observables, sf_formulas_free);
  g_clear_pointer (&self->components, g_array_unref);
  g_free (self);
}

int
sf_quantities_find (const SfQuantities *self, const char *name)
{
  for (guint i = 0; i < self->n; i++)
    if (sf_name_equal (self->names[i], name))
      return (int) i;
  return -1;
}

gboolean
sf_model_get_value (const SfModel *self, const char *name, double *value, GError **error)
{
  const SfQuantities *lists[] = { &self->coords, &self->parameters };
  SfSuggestion suggestion = { .word = name };

  for (gsize k = 0; k < G_N_ELEMENTS (lists); k++) {
    int index = sf_quantities_find (lists[k], name);

    if (index >= 0) {
      *value = lists[k]->values[index];
      return TRUE;
    }
    for (guint i = 0; error && i < lists[k]->n; i++)
      sf_suggestion_offer (&suggestion, lists[k]->names[i]);
  }
  sf_fail (error, SF_ERROR_INPUT, _ ("“%s” is neither a parameter nor a coordinate."), name);
  return sf_suggestion_append (&suggestion, error);
}
