#include "core/branch/run-pair.h"

#include "base/parallel.h"

/* The slopes only aim the next step. For a figure they may come from one sample in so many, if that
 * leaves enough for two digits. */
#define SAMPLES_PER_SLOPE_SAMPLE 16
#define FEWEST_SLOPE_SAMPLES 4096

SfRunPair
sf_run_pair_make (guint d)
{
  return (SfRunPair){ .jets = { sf_jet_new (d), sf_jet_new (d) } };
}

void
sf_run_pair_clear (SfRunPair *self)
{
  sf_jet_free (self->jets[0]);
  sf_jet_free (self->jets[1]);
  g_clear_pointer (&self->map, sf_map_free);
}

typedef struct {
  const SfMapFamily *family;
  const SfEquilibrium *previous;
  const double *x;
  double parameter;
  SfRunPair *pair;
  double *state; /* NULL for values alone */
  gboolean has_few_samples;
  GError *failure;
} Task;

static SfMap *
get_map (Task *task)
{
  const SfMapFamily *family = task->family;
  SfRunPair *pair = task->pair;

  if (pair->map && pair->parameter == task->parameter && !family->uses_previous)
    return pair->map;
  g_clear_pointer (&pair->map, sf_map_free);
  pair->map = family->make_map (family->data, task->parameter, task->previous, &task->failure);
  pair->parameter = task->parameter;
  if (pair->map && task->has_few_samples)
    pair->map->samples = MAX (pair->map->samples / SAMPLES_PER_SLOPE_SAMPLE,
                              MIN (pair->map->samples, FEWEST_SLOPE_SAMPLES));
  return pair->map;
}

static void
run_task (gpointer data)
{
  Task *task = data;
  const SfMapFamily *family = task->family;
  SfMap *map = get_map (task);
  guint order = task->state ? 1 : 0;
  double late = family->tskip + family->delta;

  if (!map)
    return;
  sf_map_set_base_point (map, task->x, order);
  sf_map_share_run (map, task->x, family->tskip, order, late, order);
  for (int k = 0; k < 2; k++)
    if (!sf_map_evaluate (map, k ? late : family->tskip, task->x, order, task->pair->jets[k],
                          family->cancellable, &task->failure))
      return;
  if (!task->state || !map->klass->get_state)
    return;

  /* Differences for the Jacobian may have been the last to run. */
  g_autoptr (SfJet) again = sf_jet_new (family->d);

  if (sf_map_evaluate (map, late, task->x, 0, again, family->cancellable, &task->failure))
    sf_copy (task->state, map->klass->get_state (map), family->n_states);
}

/* Runs `here` too. */
static void
find_slopes (Task *here)
{
  const SfMapFamily *family = here->family;
  guint d = family->d;
  double step = family->difference * family->scales[d];
  g_auto (SfRunPair) shifted = sf_run_pair_make (d);
  g_auto (SfRunPair) unshifted = sf_run_pair_make (d);
  Task beside = { .family = family,
                  .previous = here->previous,
                  .x = here->x,
                  .parameter = here->parameter + step,
                  .pair = &shifted,
                  .has_few_samples = family->problem.is_rough };

  sf_parallel_both_if (family->is_dear, run_task, here, run_task, &beside);
  if (beside.has_few_samples && !here->failure && !beside.failure) {
    beside.parameter = here->parameter;
    beside.pair = &unshifted;
    run_task (&beside);
  }

  const SfRunPair *base = beside.has_few_samples ? &unshifted : here->pair;

  for (guint k = 0; k < 2 * d; k++)
    here->pair->slopes[k / d][k % d] =
        (shifted.jets[k / d]->value[k % d] - base->jets[k / d]->value[k % d]) / step;
  if (!here->failure)
    here->failure = g_steal_pointer (&beside.failure);
  g_clear_error (&beside.failure);
}

gboolean
sf_run_pair_evaluate (SfRunPair *self, const SfMapFamily *family, const SfEquilibrium *previous,
                      const double *w, gboolean needs_slopes, double *state, GError **error)
{
  g_autofree double *new_state = g_new0 (double, family->n_states + 1);
  Task here = { .family = family,
                .previous = previous,
                .x = w,
                .parameter = w[family->d],
                .pair = self,
                .state = new_state };

  if (needs_slopes)
    find_slopes (&here);
  else
    run_task (&here);

  g_autoptr (GError) failure = here.failure;

  if (failure)
    return sf_fail_with (error, failure);
  sf_copy (state, new_state, family->n_states);
  return TRUE;
}
