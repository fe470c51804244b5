/* Each result is a function of the document, the time and the point alone. The client keeps the
 * runs, so it does not matter which evaluation asks for one first. */
#include "steppers/simulator/simulator-map.h"

#include "base/derivative-blocks.h"
#include "numerics/linear.h"
#include "steppers/simulator/expansion.h"
#include "steppers/simulator/rates.h"

/* The accuracy is measured at the durations δ·8^k from δ/8 on, and holds up to the next of them. */
#define DURATION_RATIO 8

/* A point between those of a lattice needs mixed derivatives, whose runs grow like d². */
#define MOST_LATTICE_COORDS 2

/* Limits on work count evaluations of single equations, and a run counts as so many. A search for
 * Φ_* without a gap then ends after 1500 runs. */
#define WORK_OF_RUN 20000

/* The restriction gets the errors of the outputs in so many groups, each with arbitrary signs. */
#define ERROR_GROUPS 16

/* Rates are sought up to the longer of these multiples of δ and of the setting `time`. */
#define HORIZON_DELTAS 200
#define HORIZON_TIMES 10

typedef struct {
  SfMap parent;
  const SfModel *model;
  double delta; /* its size, or 1 in the place of 0 */
  double horizon;
  gboolean uses_lattice;
  SfRunner runner;
  SfRunner measurer;     /* of the model on which the accuracy is measured */
  GPtrArray *accuracies; /* SfAccuracy */
  SfWorkFunc on_work;
  gpointer work_data;
  SfProgram *restrictions[SF_MAX_ORDER + 1]; /* made when first needed */
  SfProgram *restriction_tangent;
  double *state; /* of the last evaluation, and then room for a direction */
} SimulatorMap;

static void
set_cancellable (SimulatorMap *self, GCancellable *cancellable)
{
  self->runner.caller.cancellable = self->measurer.caller.cancellable = cancellable;
}

/* It is measured at the document's point. Where that has no run so long, x has to serve, and the
 * caller gets it to free in `own`. */
static const SfAccuracy *
get_accuracy (SimulatorMap *self, double t, const double *x, SfAccuracy **own, GError **error)
{
  double duration = self->delta / DURATION_RATIO;
  g_autoptr (GError) failure = NULL;

  while (duration * DURATION_RATIO <= t && isfinite (t))
    duration *= DURATION_RATIO;
  for (guint k = 0; k < self->accuracies->len; k++)
    if (((const SfAccuracy *) self->accuracies->pdata[k])->noise.duration == duration)
      return self->accuracies->pdata[k];

  SfAccuracy *accuracy = sf_accuracy_measure (&self->measurer, duration, self->delta,
                                              self->measurer.caller.model->coords.values, &failure);

  if (accuracy)
    g_ptr_array_add (self->accuracies, accuracy);
  else if (sf_error_is_refused_run (failure))
    accuracy = *own = sf_accuracy_measure (&self->runner, t, 0, x, error);
  else
    sf_fail_with (error, failure);
  return accuracy;
}

static void
place_outputs (const SimulatorMap *self, const double *outputs, double *state)
{
  const SfSimulatorModel *simulator = self->model->simulator;

  for (guint i = 0; i < simulator->n_outputs; i++)
    state[simulator->places[i]] = outputs[i];
}

/* Adds the size of the restriction's derivative at the state, along a change of the outputs. */
static void
add_response (SimulatorMap *self, double t, const double *change, double *sum)
{
  guint d = self->parent.d;
  double result[2 * SF_MAX_COORDS];

  place_outputs (self, change, self->state + self->model->states.n);
  sf_program_run (self->restriction_tangent, t, self->state, result);
  for (guint i = 0; i < d; i++)
    sum[i] += isfinite (result[d + i]) ? fabs (result[d + i]) : 0;
}

/* For few outputs this is |R′|·errors. For many it is no less than what independent errors do, and
 * what errors of one sign do. */
static void
restrict_errors (SimulatorMap *self, double t, const double *errors, double *result)
{
  gsize n = self->runner.n_outputs;
  g_autofree double *change = g_new (double, n);
  double of_one_sign[SF_MAX_COORDS] = { 0 };

  sf_fill (result, 0, self->parent.d);
  for (gsize group = 0; group < MIN (n, ERROR_GROUPS); group++) {
    sf_fill (change, 0, n);
    for (gsize i = group; i < n; i += ERROR_GROUPS)
      change[i] = copysign (errors[i], sin ((double) (i * i)));
    add_response (self, t, change, result);
  }
  add_response (self, t, errors, of_one_sign);
  for (guint i = 0; i < self->parent.d; i++)
    result[i] = fmax (result[i], of_one_sign[i]);
}

static void
restrict_expansion (SimulatorMap *self, const SfExpansion *expansion, SfJet *jet)
{
  guint d = self->parent.d, order = expansion->order;
  gsize n = self->model->states.n, m = self->runner.n_outputs, count = sf_block_count (d, order);
  g_autofree double *states = g_new0 (double, count *n);
  g_autofree double *blocks = g_new (double, count *d);

  if (!self->restrictions[order])
    self->restrictions[order] = sf_program_new_derivative (self->model->restriction, d, order);
  sf_program_run (self->runner.lifting, 0, expansion->x, states);
  for (gsize k = 0; k < count; k++)
    place_outputs (self, expansion->blocks + k * m, states + k * n);
  sf_copy (self->state, states, n);
  sf_program_run (self->restrictions[order], expansion->t, states, blocks);
  sf_jet_unpack (jet, blocks, order);
  for (guint j = 0; j <= order; j++)
    restrict_errors (self, expansion->t, expansion->errors + j * m, sf_jet_noise (jet, j));
  for (guint i = 0; i < d; i++)
    jet->noise[i] += 0.5 * DBL_EPSILON * fabs (jet->value[i]);
  sf_fill (jet->rate, NAN, d);
}

static gboolean
ask_derivatives (const SimulatorMap *self, gboolean *has_derivatives, GError **error)
{
  return sf_simulator_ask_derivatives (self->runner.simulator, &self->runner.caller,
                                       has_derivatives, error);
}

static gboolean
evaluate (SfMap *map, double t, const double *x, guint order, SfJet *jet, GCancellable *cancellable,
          GError **error)
{
  SimulatorMap *self = (SimulatorMap *) map;
  gsize m = self->runner.n_outputs;
  g_autoptr (SfAccuracy) own = NULL;
  g_autofree double *blocks = g_new (double, m *sf_block_count (map->d, order));
  g_autofree double *errors = g_new (double, m *(order + 1));
  SfExpansion expansion = { .runner = &self->runner,
                            .t = t,
                            .x = x,
                            .order = order,
                            .origin = self->uses_lattice ? self->model->coords.values : NULL,
                            .blocks = blocks,
                            .errors = errors };
  gboolean has_derivatives;

  set_cancellable (self, cancellable);

  gboolean ok =
      ask_derivatives (self, &has_derivatives, error) &&
      (expansion.accuracy = get_accuracy (self, t, x, &own, error)) &&
      (has_derivatives ? sf_expand_by_jacobian : sf_expand_by_differences) (&expansion, error);

  map->work = self->runner.count;
  if (ok)
    restrict_expansion (self, &expansion, jet);
  return ok;
}

static gboolean
find_rates (SfMap *map, const double *x, SfRates *rates, GCancellable *cancellable, GError **error)
{
  SimulatorMap *self = (SimulatorMap *) map;
  g_autoptr (SfAccuracy) own = NULL;
  SfRatesRequest request = { .x = x, .delta = self->delta, .horizon = self->horizon };
  gboolean has_derivatives;

  if (self->model->simulator->has_outputs)
    return sf_find_rates_by_flow (map, &request, rates, cancellable, error);
  set_cancellable (self, cancellable);

  const SfAccuracy *accuracy = ask_derivatives (self, &has_derivatives, error)
                                   ? get_accuracy (self, self->delta, x, &own, error)
                                   : NULL;

  return accuracy && sf_find_rates_by_states (&self->runner, &accuracy->noise, has_derivatives,
                                              &request, rates, error);
}

static SfMap *new_map (const SimulatorMap *like);

/* A simulator has no second discretisation. Its jets tell all their errors, so the twin is the same
 * map and takes no run. */
static SfMap *
make_twin (SfMap *map)
{
  return new_map ((const SimulatorMap *) map);
}

static const double *
get_state (const SfMap *map)
{
  return ((const SimulatorMap *) map)->state;
}

static void
on_runs (guint count, gpointer data)
{
  const SimulatorMap *self = data;

  if (self->on_work)
    self->on_work (count, self->work_data);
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

  sf_runner_clear (&self->runner);
  sf_runner_clear (&self->measurer);
  g_ptr_array_unref (self->accuracies);
  for (guint j = 0; j <= SF_MAX_ORDER; j++)
    g_clear_pointer (&self->restrictions[j], sf_program_free);
  sf_program_free (self->restriction_tangent);
  g_free (self->state);
  g_free (self);
}

static const SfMapClass simulator_map_class = {
  .evaluate = evaluate,
  .twin = make_twin,
  .rates = find_rates,
  .get_state = get_state,
  .watch = watch,
  .free = free_map,
};

/* With the models, settings and simulator of another. */
static SfMap *
new_map (const SimulatorMap *like)
{
  const SfModel *model = like->model;
  SimulatorMap *self = g_new (SimulatorMap, 1);
  SfSimulatorCaller caller = {
    .model = model, .in_flight = like->runner.caller.in_flight, .on_runs = on_runs, .data = self
  };

  *self = (SimulatorMap){
    .parent = { .klass = &simulator_map_class,
                .d = model->coords.n,
                .is_black_box = TRUE,
                .size = WORK_OF_RUN,
                .names = model->coords.names },
    .model = model,
    .delta = like->delta,
    .horizon = like->horizon,
    .uses_lattice = like->uses_lattice,
    .accuracies = g_ptr_array_new_with_free_func ((GDestroyNotify) sf_accuracy_free),
    .restriction_tangent = sf_program_new_derivative (model->restriction, 1, 1),
    .state = g_new0 (double, 2 * (gsize) model->states.n),
  };
  sf_runner_init (&self->runner, like->runner.simulator, caller);
  caller.model = like->measurer.caller.model;
  sf_runner_init (&self->measurer, like->runner.simulator, caller);
  return &self->parent;
}

SfMap *
sf_simulator_map_new (const SfMapRequest *request, GError **error)
{
  const SfModel *model = request->model;
  const SfSettings *settings = request->settings;
  double delta = settings->delta != 0 ? fabs (settings->delta) : 1;
  SimulatorMap like = {
    .model = model,
    .delta = delta,
    .horizon = fmax (HORIZON_DELTAS * delta, HORIZON_TIMES * settings->time),
    .uses_lattice = model->coords.n <= MOST_LATTICE_COORDS && !request->has_few_times,
    .runner = { .simulator = sf_simulator_find (request->cache, model, error),
                .caller.in_flight = (guint) settings->threads },
    .measurer.caller.model = request->original ? request->original : model,
  };

  return like.runner.simulator ? new_map (&like) : NULL;
}
