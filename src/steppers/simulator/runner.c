#include "steppers/simulator/runner.h"

#include "core/jet.h"

void
sf_runner_init (SfRunner *self, SfSimulator *simulator, SfSimulatorCaller caller)
{
  const SfModel *model = caller.model;

  *self = (SfRunner){ .simulator = simulator,
                      .caller = caller,
                      .d = model->coords.n,
                      .n_inputs = model->simulator->n_inputs,
                      .n_outputs = model->simulator->n_outputs,
                      .lifting = sf_program_new (model->lifting) };
}

void
sf_runner_clear (SfRunner *self)
{
  g_clear_pointer (&self->lifting, sf_program_free);
  g_clear_pointer (&self->lifting_tangents, sf_program_free);
}

gboolean
sf_runner_run (SfRunner *self, const SfSimulatorRun *runs, guint count, GError **error)
{
  self->count += count;
  return sf_simulator_run (self->simulator, &self->caller, runs, count, error);
}

gboolean
sf_runner_run_points (SfRunner *self, double t, const double *points, guint count, double *results,
                      GError **error)
{
  gsize n = self->caller.model->states.n;
  g_autofree double *states = g_new (double, n *count);
  g_autofree SfSimulatorRun *runs = g_new (SfSimulatorRun, count);

  for (gsize k = 0; k < count; k++) {
    sf_program_run (self->lifting, 0, points + k * self->d, states + k * n);
    runs[k] = (SfSimulatorRun){ .state = states + k * n, .duration = t };
    runs[k].result = results + k * self->n_outputs;
  }
  return sf_runner_run (self, runs, count, error);
}

double *
sf_runner_lift_tangents (SfRunner *self, const double *x)
{
  const SfModel *model = self->caller.model;
  gsize blocks = 1 + self->d;
  g_autofree double *seed = g_new (double, blocks * self->d);
  double *lifted = g_new (double, blocks * model->states.n);

  if (!self->lifting_tangents)
    self->lifting_tangents = sf_program_new_derivative (model->lifting, self->d, 1);
  sf_jet_seed (x, self->d, 1, seed);
  sf_program_run (self->lifting_tangents, 0, seed, lifted);
  return lifted;
}

gboolean
sf_runner_run_tangents (SfRunner *self, double t, const double *points, guint count,
                        double *results, GError **error)
{
  gsize n = self->caller.model->states.n;
  g_autoptr (GPtrArray) states = g_ptr_array_new_with_free_func (g_free);
  g_autofree SfSimulatorRun *runs = g_new (SfSimulatorRun, 1 + count * self->d);
  guint length = 0;

  for (gsize k = 0; k < count; k++) {
    double *lifted = sf_runner_lift_tangents (self, points + k * self->d);

    g_ptr_array_add (states, lifted);
    for (gsize block = k == 0 ? 0 : 1; block <= self->d; block++, length++) {
      runs[length] = (SfSimulatorRun){ .state = lifted,
                                       .duration = t,
                                       .direction = block > 0 ? lifted + block * n : NULL };
      runs[length].result = results + length * self->n_outputs;
    }
  }
  return sf_runner_run (self, runs, length, error);
}
