#include "studies/simulator/states.h"

#include "steppers/simulator/client/simulator.h"

/* Each point of a drawing costs so many runs of a random simulator. They leave a third of the
 * scatter of one, and tell how large that is. */
#define SEEDS 8

static guint
count_seeds (const SfRun *run)
{
  return run->model->simulator->is_random ? SEEDS : 1;
}

void
sf_simulated_state_clear (SfSimulatedState *self)
{
  g_clear_pointer (&self->values, g_free);
  g_clear_pointer (&self->errors, g_free);
}

static void
on_runs (guint count, gpointer data)
{
  SfRun *run = data;

  if (sf_run_is_due (run))
    sf_run_publish (run, NULL, run->result->progress);
}

typedef struct {
  SfRun *run;
  SfSimulator *simulator;
  SfSimulatorCaller caller;
  SfProgram *auxiliary;
  guint32 seeds[SEEDS]; /* the same for all points, so that curves are smooth; 0 if not random */
} Batch;

static void
choose_seeds (Batch *self)
{
  GRand *generator = g_rand_new_with_seed ((guint32) (guint64) self->run->settings->seed);

  for (guint k = 0; k < SEEDS; k++)
    self->seeds[k] = g_rand_int (generator);
  g_rand_free (generator);
}

static SfSimulatorRun
describe_run (const Batch *self, const SfStateQuery *query, guint sample)
{
  return (SfSimulatorRun){ .state = query->start,
                           .duration = query->duration,
                           .seed = self->seeds[sample] };
}

/* Sends all runs at once, so that each can then be fetched, or fail, by itself. */
static gboolean
send_all (const Batch *self, const SfStateQuery *queries, guint count, GError **error)
{
  g_autoptr (GArray) runs = g_array_new (FALSE, FALSE, sizeof (SfSimulatorRun));

  for (const SfStateQuery *query = queries; query < queries + count; query++) {
    if (query->duration == 0 || !sf_all_finite (query->start, self->run->model->states.n))
      continue;
    for (guint sample = 0; sample < count_seeds (self->run); sample++) {
      SfSimulatorRun one = describe_run (self, query, sample);

      g_array_append_val (runs, one);
    }
  }
  return sf_simulator_run (self->simulator, &self->caller, (SfSimulatorRun *) (gpointer) runs->data,
                           runs->len, error);
}

/* Welford's (1962) update of the mean and the sum of squares. */
static gboolean
average (const Batch *self, const SfStateQuery *query, SfSimulatedState *state, GError **error)
{
  const SfModel *model = self->run->model;
  gsize n = model->states.n, width = sf_simulated_state_get_width (model);

  /* A start that is not finite is sent all the same, for the reason of its refusal. */
  gboolean is_sent = query->duration > 0 || !sf_all_finite (query->start, n);
  guint seeds = is_sent ? count_seeds (self->run) : 1;
  g_autofree double *values = g_new0 (double, width);

  sf_copy (values, query->start, n);
  for (guint sample = 0; sample < seeds; sample++) {
    SfSimulatorRun one = describe_run (self, query, sample);

    one.result = values;
    if (is_sent && !sf_simulator_run (self->simulator, &self->caller, &one, 1, error))
      return FALSE;
    sf_program_run (self->auxiliary, query->duration, values, values + n);
    for (gsize i = 0; i < width; i++) {
      double change = values[i] - state->values[i];

      state->values[i] += change / (sample + 1);
      state->errors[i] += change * (values[i] - state->values[i]);
    }
  }
  for (gsize i = 0; i < width; i++)
    state->errors[i] = seeds > 1 ? sqrt (state->errors[i] / (seeds * (seeds - 1))) : 0;
  return TRUE;
}

gboolean
sf_run_simulate (SfRun *run, const SfStateQuery *queries, guint count, SfSimulatedState *states,
                 GError **refusal, GError **error)
{
  g_assert (run->model->simulator && !run->model->simulator->has_outputs);

  gsize width = sf_simulated_state_get_width (run->model);
  g_autoptr (SfProgram) auxiliary = sf_program_new (run->model->auxiliary);
  Batch batch = { .run = run,
                  .simulator = sf_simulator_find (run->request->cache, run->model, error),
                  .caller = { .model = run->model,
                              .in_flight = (guint) run->settings->threads,
                              .on_runs = on_runs,
                              .data = run,
                              .cancellable = run->cancellable },
                  .auxiliary = auxiliary };

  if (run->model->simulator->is_random)
    choose_seeds (&batch);
  for (guint k = 0; k < count; k++)
    states[k] = (SfSimulatedState){ g_new0 (double, width), g_new0 (double, width) };
  if (!batch.simulator || !send_all (&batch, queries, count, error))
    return FALSE;
  for (guint k = 0; k < count; k++) {
    g_autoptr (GError) failure = NULL;

    if (average (&batch, &queries[k], &states[k], &failure))
      continue;
    if (!g_error_matches (failure, SF_ERROR, SF_ERROR_UNDEFINED))
      return sf_fail_with (error, failure);
    sf_fill (states[k].values, NAN, width);
    if (!*refusal)
      *refusal = g_steal_pointer (&failure);
  }
  return TRUE;
}

void
sf_run_explain_means (const SfRun *run, SfFigure *figure)
{
  if (!figure || !run->model->simulator || !run->model->simulator->is_random)
    return;

  g_autofree char *label = g_strdup_printf (_ ("means over %d seeds"), SEEDS);

  sf_figure_add_key (figure, (SfStyle){ 0 }, "means", label);
}
