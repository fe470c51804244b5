#include "studies/items.h"

#include "base/parallel.h"

typedef struct {
  SfRun *run;
  const SfItems *items;
  SfDiagnosis *diagnosis; /* the run's, before the loop began */
  SfExact *exact;
  GError **error;
} Loop;

typedef struct {
  const SfItems *items;
  SfRequest request;
  SfRun run;
  gpointer state;
} Chain;

typedef struct {
  const SfItems *items;
  gpointer result;
  GError *failure;
  SfResult *notes; /* NULL if there are none */
} Outcome;

static Chain *
chain_new (const Loop *loop, GCancellable *cancellable)
{
  Chain *self = g_new (Chain, 1);

  *self = (Chain){ .items = loop->items, .request = *loop->run->request };
  self->request.on_progress = NULL;
  self->request.cancellable = cancellable;
  sf_run_init (&self->run, &self->request);
  self->run.diagnosis = loop->diagnosis ? g_atomic_rc_box_acquire (loop->diagnosis) : NULL;
  self->run.exact = loop->exact ? g_atomic_rc_box_acquire (loop->exact) : NULL;
  return self;
}

static void
chain_free (gpointer data)
{
  Chain *self = data;

  if (self->state)
    self->items->free_state (self->state);
  sf_run_clear (&self->run);
  g_free (self);
}

static void
outcome_free (gpointer data)
{
  Outcome *self = data;

  if (self->result)
    self->items->free_result (self->result);
  g_clear_error (&self->failure);
  g_clear_pointer (&self->notes, sf_result_unref);
  g_free (self);
}

static gpointer
compute (guint index, gpointer *state, GCancellable *cancellable, gpointer data)
{
  const Loop *loop = data;
  Chain *chain = *state = *state ? *state : chain_new (loop, cancellable);
  Outcome *outcome = g_new (Outcome, 1);
  SfRun *run = sf_run_is_sampled (loop->run) ? loop->run : &chain->run;

  *outcome = (Outcome){ .items = loop->items };
  outcome->result =
      loop->items->compute (run, index, &chain->state, loop->items->data, &outcome->failure);
  if (chain->run.result->notes->len > 0)
    outcome->notes = sf_result_snapshot (chain->run.result);
  sf_result_clear_notes (chain->run.result);
  return outcome;
}

static gboolean
prepare (gpointer data)
{
  const Loop *loop = data;

  return loop->items->prepare (loop->items->data, loop->error);
}

static gboolean
collect (guint index, gpointer result, gpointer data)
{
  const Loop *loop = data;
  const Outcome *outcome = result;

  if (outcome->notes)
    sf_result_add_notes (loop->run->result, outcome->notes);
  return loop->items->collect (index, outcome->result, outcome->failure, loop->items->data,
                               loop->error);
}

gboolean
sf_run_compute_items (SfRun *run, const SfItems *items, GError **error)
{
  g_autoptr (GError) failure = NULL;
  Loop loop = { run, items, run->diagnosis, run->exact, &failure };
  guint threads = sf_parallel_limit (sf_run_is_sampled (run) ? 1 : sf_parallel_count_threads ());

  sf_parallel_run (&(SfParallelLoop){ .count = items->count,
                                      .chain = items->chain,
                                      .compute = compute,
                                      .free_state = chain_free,
                                      .free_result = outcome_free,
                                      .prepare = items->prepare ? prepare : NULL,
                                      .collect = collect,
                                      .data = &loop },
                   run->cancellable);
  sf_parallel_limit (threads);
  if (g_cancellable_set_error_if_cancelled (run->cancellable, error))
    return FALSE;
  return !failure || sf_fail_with (error, failure);
}
