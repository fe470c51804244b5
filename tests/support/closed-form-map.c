#include "closed-form-map.h"

typedef struct {
  SfMap map;
  SfMapClass klass; /* its own, since the optional methods depend on the form */
  ClosedForm form;
  double offset;
  guint evaluations;
} ClosedFormMap;

static void
add_sampling_error (const ClosedFormMap *self, double t, SfJet *jet)
{
  double limit = self->form.deviation / sqrt ((double) self->map.samples);
  double standard_error = -limit * expm1 (-t);

  for (gsize i = 0; i < jet->d; i++) {
    jet->value[i] += standard_error;
    jet->rate[i] += limit * exp (-t);
    for (gsize k = 0; k < SF_REPLICAS; k++)
      jet->deviations[k * jet->d + i] = (k % 2 ? -1 : 1) * standard_error / sqrt (SF_REPLICAS);
  }
}

static gboolean
evaluate (SfMap *map, double t, const double *x, guint order, SfJet *jet, GCancellable *cancellable,
          GError **error)
{
  ClosedFormMap *self = (ClosedFormMap *) map;

  g_assert_cmpfloat (t, >=, 0);
  g_assert_cmpuint (order, <=, SF_MAX_ORDER);
  g_assert_cmpuint (jet->d, ==, map->d);
  self->evaluations++;
  sf_fill (jet->rate, 0, map->d);
  for (guint j = 0; j <= order; j++) {
    gsize length;
    double *part = sf_jet_part (jet, j, &length);

    sf_fill (part, 0, length);
  }
  if (!self->form.evaluate (self->form.parameters, t, x, order, jet, error))
    return FALSE;
  for (guint i = 0; i < map->d; i++) {
    jet->value[i] += self->offset;
    jet->noise[i] = DBL_EPSILON * fabs (jet->value[i]);
  }
  if (map->samples)
    add_sampling_error (self, t, jet);
  return TRUE;
}

static void
free_map (SfMap *map)
{
  g_free (map);
}

static SfMap *
new_twin (SfMap *map)
{
  const ClosedForm *form = &((ClosedFormMap *) map)->form;
  SfMap *twin = closed_form_map_new (form);

  ((ClosedFormMap *) twin)->offset = form->twin_error;
  return twin;
}

static gboolean
get_rates (SfMap *map, const double *x, SfRates *rates, GCancellable *cancellable, GError **error)
{
  const ClosedForm *form = &((ClosedFormMap *) map)->form;

  *rates = form->get_rates (form->parameters, x, map->d);
  return TRUE;
}

SfMap *
closed_form_map_new (const ClosedForm *form)
{
  static char *const names[] = { "a", "b", NULL };
  ClosedFormMap *self = g_new0 (ClosedFormMap, 1);

  g_assert_true (form->names || form->d < G_N_ELEMENTS (names));
  self->form = *form;
  self->klass = (SfMapClass){ .evaluate = evaluate,
                              .free = free_map,
                              .twin = form->samples ? NULL : new_twin,
                              .rates = form->get_rates ? get_rates : NULL };
  self->map = (SfMap){ .klass = &self->klass,
                       .d = form->d,
                       .samples = form->samples,
                       .names = form->names ? form->names : names };
  return &self->map;
}

guint
closed_form_map_count_evaluations (const SfMap *map)
{
  return ((const ClosedFormMap *) map)->evaluations;
}
