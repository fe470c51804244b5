#include "steppers/ode/analysis/sampled-run.h"

#include "steppers/ode/integrator.h"

/* Tight enough that a variable far smaller than the others keeps its sign and a few digits. */
#define TOLERANCE 1e-8

/* Some hundred periods of an oscillation at that tolerance. */
#define MOST_STEPS 20000

/* Steps times the square of the number of variables, which is about what a stiff step costs. This
 * much takes a fraction of a second. */
#define MOST_WORK 2e7

static gboolean
record (const SfOdeState *state, const double *velocity, gpointer data)
{
  SfSampledRun *self = data;

  g_array_append_val (self->times, state->t);
  g_array_append_vals (self->states, state->y, (guint) self->n);
  return TRUE;
}

static gboolean
run (SfSampledRun *self, const SfModel *model, double duration, GCancellable *cancellable)
{
  g_autoptr (SfIntegrator) integrator = sf_integrator_new (model, 0, 0, TOLERANCE);
  g_autoptr (SfOdeState) state = sf_integrator_new_state (integrator);
  guint most_steps = (guint) fmin (MOST_WORK / (double) (self->n * self->n), MOST_STEPS);

  sf_copy (state->y, sf_sampled_run_get_state (self, 0), self->n);
  sf_integrator_set_max_steps (integrator, most_steps);
  if (!model->is_discrete) {
    g_array_set_size (self->times, 0);
    g_array_set_size (self->states, 0);
    sf_integrator_set_observer (integrator, record, self);
    return sf_integrator_advance (integrator, state, duration, cancellable, &self->failure);
  }
  for (guint step = 1; step <= duration; step++) {
    if (!sf_integrator_advance (integrator, state, step, cancellable, &self->failure))
      return FALSE;
    record (state, NULL, self);
  }
  return TRUE;
}

/* The states on the way to infinity say nothing of the model's sizes. In the first half of the time
 * that it lasts, a solution like 1/(T − t) no more than doubles. */
static void
drop_blow_up (SfSampledRun *self)
{
  double end = g_array_index (self->times, double, self->times->len - 1) / 2;
  guint count = 1;

  while (count < self->times->len && g_array_index (self->times, double, count) <= end)
    count++;
  g_array_set_size (self->times, count);
  g_array_set_size (self->states, count * (guint) self->n);
}

gboolean
sf_sampled_run_init (SfSampledRun *self, const SfModel *model, const double *start, double duration,
                     GCancellable *cancellable, GError **error)
{
  gsize n = model->states.n;

  *self = (SfSampledRun){
    .n = n,
    .times = g_array_sized_new (FALSE, TRUE, sizeof (double), 1),
    .states = g_array_new (FALSE, FALSE, sizeof (double)),
    .extents = g_new (SfRange, n),
    .sizes = g_new (double, n),
  };
  g_array_set_size (self->times, 1);
  g_array_append_vals (self->states, start, (guint) n);
  if (!run (self, model, duration, cancellable) &&
      !g_error_matches (self->failure, SF_ERROR, SF_ERROR_TOO_MANY_STEPS))
    drop_blow_up (self);
  for (gsize i = 0; i < n; i++) {
    SfRange *extent = &self->extents[i];

    *extent = (SfRange){ start[i], start[i] };
    for (guint k = 0; k < self->times->len; k++)
      *extent = sf_range_include (*extent, sf_sampled_run_get_state (self, k)[i]);
    self->sizes[i] = fmax (fmax (-extent->low, extent->high), fabs (model->states.values[i]));
    if (!isnormal (self->sizes[i]))
      self->sizes[i] = 1;
  }
  return !g_cancellable_set_error_if_cancelled (cancellable, error);
}

void
sf_sampled_run_clear (SfSampledRun *self)
{
  g_clear_pointer (&self->times, g_array_unref);
  g_clear_pointer (&self->states, g_array_unref);
  g_clear_pointer (&self->extents, g_free);
  g_clear_pointer (&self->sizes, g_free);
  g_clear_error (&self->failure);
}
