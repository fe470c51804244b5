#include "lang/compile/model.h"

#include "base/names.h"

void
sf_model_free (SfModel *self)
{
  SfQuantities *lists[] = { &self->states,       &self->parameters, &self->coords,
                            &self->restrictions, &self->aux,        &self->wieners };

  for (gsize i = 0; i < G_N_ELEMENTS (lists); i++) {
    g_strfreev (lists[i]->names);
    g_free (lists[i]->values);
  }
  g_strfreev (self->sets);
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
