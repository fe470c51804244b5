#include "core/explicit.h"

gboolean
sf_explicit_step (SfMap *map, const double *x, double delta, SfJet *result,
                  GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (delta >= 0 && result->d == map->d, FALSE);

  if (!sf_map_evaluate (map, delta, x, 0, result, cancellable, error))
    return FALSE;
  if (sf_map_is_sampled (map)) {
    for (guint i = 0; i < map->d; i++)
      result->noise[i] += sf_jet_standard_error (result, i);
    return TRUE;
  }

  g_autoptr (SfMap) twin = map->klass->twin (map);
  g_autoptr (SfJet) check = sf_jet_new (map->d);

  if (!sf_map_evaluate (twin, delta, x, 0, check, cancellable, error))
    return FALSE;
  for (guint i = 0; i < map->d; i++)
    result->noise[i] += fabs (check->value[i] - result->value[i]);
  return TRUE;
}
