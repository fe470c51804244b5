#include "steppers/simulator/simulator-map.h"

#include "numerics/linear.h"
#include "steppers/simulator/client/simulator.h"

#define DIFFERENCE_STEP 1e-3
#define TIME_STEP 1e-4
#define NOISE (16 * DBL_EPSILON)

typedef struct {
  SfMap parent;
  SfSimulator *simulator;
  SfSimulatorCaller caller;
  double step;
  SfWorkFunc on_work;
  gpointer work_data;
  SfProgram *lifting;
  SfProgram *restriction;
  double *state;
} SimulatorMap;

static gboolean
run (SimulatorMap *self, double t, const double *x, double *value, GError **error)
{
  const SfSimulatorModel *model = self->caller.model->simulator;
  g_autofree double *result = g_new (double, model->n_outputs);
  SfSimulatorRun request = { .state = self->state, .duration = t, .result = result };

  sf_program_run (self->lifting, 0, x, self->state);
  if (!sf_simulator_run (self->simulator, &self->caller, &request, 1, error))
    return FALSE;
  for (guint i = 0; i < model->n_outputs; i++)
    self->state[model->places[i]] = result[i];
  sf_program_run (self->restriction, t, self->state, value);
  if (self->on_work)
    self->on_work (1, self->work_data);
  return TRUE;
}

static gboolean
evaluate (SfMap *map, double t, const double *x, guint order, SfJet *jet, GCancellable *cancellable,
          GError **error)
{
  SimulatorMap *self = (SimulatorMap *) map;
  double h = TIME_STEP * fmax (t, 1);

  self->caller.cancellable = cancellable;
  if (!run (self, t, x, jet->value, error))
    return FALSE;
  for (guint i = 0; i < map->d; i++)
    jet->noise[i] = NOISE * fabs (jet->value[i]);
  if (order == 0)
    return TRUE;
  if (!run (self, t + h, x, jet->rate, error) ||
      !sf_map_take_differences (map, t, x, order, self->step, jet, cancellable, error))
    return FALSE;
  for (guint i = 0; i < map->d; i++)
    jet->rate[i] = (jet->rate[i] - jet->value[i]) / h;
  return run (self, t, x, jet->value, error);
}

static SfMap *new_map (SfSimulator *simulator, SfSimulatorCaller caller, double step);

static SfMap *
make_twin (SfMap *map)
{
  SimulatorMap *self = (SimulatorMap *) map;

  return new_map (self->simulator, self->caller, 2 * self->step);
}

static const double *
get_state (const SfMap *map)
{
  return ((const SimulatorMap *) map)->state;
}

static void
watch (SfMap *map, SfWorkFunc on_work, gpointer data)
{
  SimulatorMap *self = (SimulatorMap *) map;

  self->on_work = on_work;
  self->work_data = data;
}

static void
free_map (SfMap *map)
{
  SimulatorMap *self = (SimulatorMap *) map;

  sf_program_free (self->lifting);
  sf_program_free (self->restriction);
  g_free (self->state);
  g_free (self);
}

static const SfMapClass simulator_map_class = {
  .evaluate = evaluate,
  .twin = make_twin,
  .get_state = get_state,
  .watch = watch,
  .free = free_map,
};

static SfMap *
new_map (SfSimulator *simulator, SfSimulatorCaller caller, double step)
{
  const SfModel *model = caller.model;
  SimulatorMap *self = g_new (SimulatorMap, 1);

  *self = (SimulatorMap){
    .parent = { .klass = &simulator_map_class, .d = model->coords.n, .names = model->coords.names },
    .simulator = simulator,
    .caller = caller,
    .step = step,
    .lifting = sf_program_new (model->lifting),
    .restriction = sf_program_new (model->restriction),
    .state = g_new0 (double, model->states.n),
  };
  return &self->parent;
}

SfMap *
sf_simulator_map_new (const SfMapRequest *request, GError **error)
{
  SfSimulator *simulator = sf_simulator_find (request->cache, request->model, error);
  SfSimulatorCaller caller = { .model = request->model,
                               .in_flight = (guint) request->settings->threads };

  return simulator ? new_map (simulator, caller, DIFFERENCE_STEP) : NULL;
}
