#include "core/branch/run-pair.h"

#include "base/parallel.h"
#include "numerics/linear.h"

/* In the parameter, as a share of its range, however noisy the runs are. */
#define LONGEST_DIFFERENCE 0.01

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
  return pair->map;
}

static gboolean
run_both (SfRunPair *self, const SfMapFamily *family, const double *x, guint order,
          gboolean takes_few, GError **error)
{
  double times[] = { family->tskip, family->tskip + family->delta };

  sf_map_set_base_point (self->map, x, order);
  sf_map_share_run (self->map, x, times[0], order, times[1], order);
  for (int k = 0; k < 2; k++)
    if (!(takes_few ? sf_map_evaluate_few : sf_map_evaluate) (
            self->map, times[k], x, order, self->jets[k], family->cancellable, error))
      return FALSE;
  self->is_estimated = takes_few && sf_map_count_few_samples (self->map) < self->map->samples;
  return TRUE;
}

static void
run_task (gpointer data)
{
  Task *task = data;
  const SfMapFamily *family = task->family;
  SfMap *map = get_map (task);
  double late = family->tskip + family->delta;

  if (!map || !run_both (task->pair, family, task->x, task->state ? 1 : 0, family->controls != NULL,
                         &task->failure))
    return;
  if (!task->state || !map->klass->get_state)
    return;

  /* Differences for the Jacobian may have been the last to run. */
  g_autoptr (SfJet) again = sf_jet_new (family->d);

  if (sf_map_evaluate (map, late, task->x, 0, again, family->cancellable, &task->failure))
    sf_copy (task->state, map->klass->get_state (map), family->n_states);
}

/* A one-sided difference errs by its step, and by twice the noise over that. As shares of the
 * scales, they balance at this step. */
static double
find_step_for_noise (const SfMapFamily *family, const SfRunPair *pair)
{
  double ranges[SF_MAX_COORDS], share = 0;

  sf_apply_absolute (pair->jets[0]->first, family->scales, family->d, ranges);
  for (guint i = 0; i < family->d; i++)
    share = fmax (share, (pair->jets[0]->noise[i] + pair->jets[1]->noise[i]) / ranges[i]);
  return fmin (sqrt (share), LONGEST_DIFFERENCE) * family->scales[family->d];
}

/* Runs `here` too. The slopes only aim the next step, so a few samples will do for them. */
static void
find_slopes (Task *here)
{
  const SfMapFamily *family = here->family;
  guint d = family->d;
  double step = family->difference * family->scales[d];
  g_auto (SfRunPair) shifted = sf_run_pair_make (d);
  Task beside = { .family = family,
                  .previous = here->previous,
                  .x = here->x,
                  .parameter = here->parameter + step,
                  .pair = &shifted };

  sf_parallel_both_if (family->is_dear, run_task, here, run_task, &beside);
  if (!here->failure && !beside.failure && here->pair->map->is_black_box &&
      find_step_for_noise (family, here->pair) > step) {
    step = find_step_for_noise (family, here->pair);
    beside.parameter = here->parameter + step;
    run_task (&beside);
  }
  here->pair->slope_step = step;
  for (guint k = 0; k < 2 * d; k++)
    here->pair->slopes[k / d][k % d] =
        (shifted.jets[k / d]->value[k % d] - here->pair->jets[k / d]->value[k % d]) / step;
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

gboolean
sf_run_pair_complete (SfRunPair *self, const SfMapFamily *family, const double *w, GError **error)
{
  return sf_controls_complete (family->controls, self->map, w,
                               (double[]){ family->tskip, family->tskip + family->delta },
                               self->jets, family->cancellable, error);
}

gboolean
sf_run_pair_run_all (SfRunPair *self, const SfMapFamily *family, const double *w, GError **error)
{
  return run_both (self, family, w, 1, FALSE, error);
}
