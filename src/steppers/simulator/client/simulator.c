#include "steppers/simulator/client/simulator.h"

#include "steppers/simulator/client/server.h"

/* A caller that waits looks up so often, to report and to see whether it is cancelled. */
#define WAIT_POLL (20 * G_TIME_SPAN_MILLISECOND)

/* The memory for runs, and what one takes beside its numbers. When the newer half is full, the
 * older one is dropped. */
#define MOST_BYTES (256 << 20)
#define BYTES_PER_RUN 160

/* A request that is counted, since the tables and its callers share it. */
typedef struct {
  GBytes *key; /* the inputs, and then the direction if there is one; NULL to connect */
  gboolean has_direction;
  double timeout;
  gboolean is_done; /* what follows may be read once this is seen under the mutex */
  GError *error;
  double result[];
} Request;

struct SfSimulator {
  SfSimulatorModel identity; /* its texts alone */
  char *folder;
  SfServer *server;
  GThreadPool *pool;

  GMutex mutex; /* guards all below */
  GCond changed;
  Request *greeting;
  SfServedModel served;
  GError *failure;
  GError *refusal; /* the first, for as long as no run of any length has succeeded */
  gboolean has_succeeded;
  GHashTable *newer; /* key → Request */
  GHashTable *older;
  gsize newer_bytes;
  SfSimulatorStatus status;
};

static void
request_clear (gpointer data)
{
  Request *self = data;

  g_bytes_unref (self->key);
  g_clear_error (&self->error);
}

static void
request_unref (gpointer self)
{
  g_atomic_rc_box_release_full (self, request_clear);
}

static GHashTable *
new_table (void)
{
  return g_hash_table_new_full (g_bytes_hash, g_bytes_equal, NULL, request_unref);
}

/* With the mutex locked. */
static void
count_run (SfSimulator *self, const Request *request, const GError *error)
{
  const double *inputs = g_bytes_get_data (request->key, NULL);

  self->status.in_flight--;
  if (g_error_matches (error, SF_ERROR, SF_ERROR_SIMULATOR))
    return;
  self->status.runs++;
  self->has_succeeded |= !error && inputs[self->served.n_states + self->served.n_parameters] > 0;
  if (self->has_succeeded)
    g_clear_error (&self->refusal);
  else if (error && !self->refusal)
    sf_fail (&self->refusal, SF_ERROR_SIMULATOR, "%s", error->message);
}

/* Runs on a thread of the pool. */
static void
serve (gpointer data, gpointer simulator)
{
  SfSimulator *self = simulator;
  Request *request = data;
  SfServedModel served = { 0 };
  GError *error = NULL;

  if (request->key) {
    const double *inputs = g_bytes_get_data (request->key, NULL);
    const double *direction = request->has_direction
                                  ? inputs + self->served.n_states + self->served.n_parameters + 2
                                  : NULL;

    sf_server_run (self->server, inputs, direction, request->timeout, request->result, &error);
  } else
    sf_server_connect (self->server, request->timeout, &served, &error);

  gboolean is_fatal = g_error_matches (error, SF_ERROR, SF_ERROR_SIMULATOR);

  g_mutex_lock (&self->mutex);
  if (!request->key) {
    self->served = served;
    self->status.is_connected = !error;
  } else
    count_run (self, request, error);
  if (is_fatal && !self->failure)
    self->failure = g_error_copy (error);
  request->error = error;
  request->is_done = TRUE;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->mutex);
  if (is_fatal)
    sf_server_stop (self->server);
  request_unref (request);
}

SfSimulator *
sf_simulator_new (const SfSimulatorModel *model, const char *folder)
{
  SfSimulator *self = g_atomic_rc_box_new (SfSimulator);

  *self = (SfSimulator){ .identity = { .url = g_strdup (model->url),
                                       .command = g_strdup (model->command),
                                       .name = g_strdup (model->name) },
                         .folder = g_strdup (folder),
                         .server = sf_server_new (model, folder),
                         .newer = new_table (),
                         .older = new_table () };
  g_mutex_init (&self->mutex);
  g_cond_init (&self->changed);
  self->pool = g_thread_pool_new (serve, self, -1, FALSE, NULL);
  return self;
}

SfSimulator *
sf_simulator_ref (SfSimulator *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
simulator_clear (gpointer data)
{
  SfSimulator *self = data;

  sf_server_stop (self->server);
  g_thread_pool_free (self->pool, FALSE, TRUE);
  sf_server_free (self->server);
  g_clear_pointer (&self->greeting, request_unref);
  g_hash_table_unref (self->newer);
  g_hash_table_unref (self->older);
  g_clear_error (&self->failure);
  g_clear_error (&self->refusal);
  g_mutex_clear (&self->mutex);
  g_cond_clear (&self->changed);
  g_free (self->identity.url);
  g_free (self->identity.command);
  g_free (self->identity.name);
  g_free (self->folder);
}

void
sf_simulator_unref (SfSimulator *self)
{
  g_atomic_rc_box_release_full (self, simulator_clear);
}

SfCache *
sf_simulator_new_cache (SfSimulator *self)
{
  return sf_cache_new_for (sf_simulator_ref (self), (GDestroyNotify) sf_simulator_unref);
}

gboolean
sf_simulator_serves (const SfSimulator *self, const SfSimulatorModel *model)
{
  return g_strcmp0 (self->identity.url, model->url) == 0 &&
         g_strcmp0 (self->identity.command, model->command) == 0 &&
         g_str_equal (self->identity.name, model->name);
}

SfSimulator *
sf_simulator_find (SfCache *cache, const SfModel *model, GError **error)
{
  SfSimulator *self = cache ? sf_cache_get_source (cache) : NULL;

  if (!model->simulator)
    sf_fail (error, SF_ERROR_INPUT, _ ("This stepper needs the section [simulator]."));
  else if (self && sf_simulator_serves (self, model->simulator))
    return self;
  else
    sf_fail (error, SF_ERROR_CONSENT, _ ("The simulator runs only once you have allowed it."));
  return NULL;
}

/* With the mutex locked, which it lets go of meanwhile. */
static gboolean
wait_and_report (SfSimulator *self, const SfSimulatorCaller *caller, guint arrived, GError **error)
{
  if (arrived == 0)
    g_cond_wait_until (&self->changed, &self->mutex, g_get_monotonic_time () + WAIT_POLL);
  g_mutex_unlock (&self->mutex);
  if (caller->on_runs)
    caller->on_runs (arrived, caller->data);
  g_mutex_lock (&self->mutex);
  return !g_cancellable_set_error_if_cancelled (caller->cancellable, error);
}

static gboolean
check_size (guint served, guint wanted, const char *format, GError **error)
{
  return served == wanted || sf_fail (error, SF_ERROR_SIMULATOR, format, served, wanted);
}

/* With the mutex locked. */
static gboolean
connect_to_server (SfSimulator *self, const SfSimulatorCaller *caller, GError **error)
{
  const SfSimulatorModel *model = caller->model->simulator;

  if (!self->greeting) {
    self->greeting = g_atomic_rc_box_new0 (Request);
    self->greeting->timeout = model->timeout;
    g_thread_pool_push (self->pool, g_atomic_rc_box_acquire (self->greeting), NULL);
  }
  while (!self->greeting->is_done)
    if (!wait_and_report (self, caller, 0, error))
      return FALSE;
  if (self->greeting->error)
    return sf_fail_with (error, self->greeting->error);
  return check_size (self->served.n_states, model->n_inputs,
                     _ ("The size of the simulator’s state is %u, and that of the document’s is "
                        "%u. Change one of them."),
                     error) &&
         check_size (self->served.n_parameters, caller->model->parameters.n,
                     _ ("The number of the simulator’s parameters is %u, and that of the "
                        "document’s is %u. Change one of them."),
                     error) &&
         check_size (self->served.n_outputs, model->n_outputs,
                     _ ("The size of the simulator’s result is %u, and should be %u."), error);
}

gboolean
sf_simulator_ask_derivatives (SfSimulator *self, const SfSimulatorCaller *caller,
                              gboolean *has_derivatives, GError **error)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->mutex);

  if (!connect_to_server (self, caller, error))
    return FALSE;
  *has_derivatives = self->served.has_derivatives;
  return TRUE;
}

static GBytes *
make_key (const SfModel *model, const SfSimulatorRun *run)
{
  gsize n = model->simulator->n_inputs, m = model->parameters.n,
        count = n + m + 2 + (run->direction ? n : 0);
  double *numbers = g_new (double, count);

  sf_copy (numbers, run->state, n);
  sf_copy (numbers + n, model->parameters.values, m);
  numbers[n + m] = run->duration;
  numbers[n + m + 1] = run->seed;
  if (run->direction)
    sf_copy (numbers + n + m + 2, run->direction, n);
  return g_bytes_new_take (numbers, count * sizeof (double));
}

static void
keep (SfSimulator *self, Request *request)
{
  if (self->newer_bytes > MOST_BYTES / 2) {
    g_hash_table_unref (self->older);
    self->older = self->newer;
    self->newer = new_table ();
    self->newer_bytes = 0;
  }
  g_hash_table_replace (self->newer, request->key, g_atomic_rc_box_acquire (request));
  self->newer_bytes +=
      g_bytes_get_size (request->key) + g_atomic_rc_box_get_size (request) + BYTES_PER_RUN;
}

/* With the mutex locked. A new reference; or NULL if it has to wait for its turn. */
static Request *
find_or_send (SfSimulator *self, const SfSimulatorCaller *caller, const SfSimulatorRun *run)
{
  g_autoptr (GBytes) key = make_key (caller->model, run);
  Request *request = g_hash_table_lookup (self->newer, key);

  if (request)
    return g_atomic_rc_box_acquire (request);
  request = g_hash_table_lookup (self->older, key);
  if (request)
    g_atomic_rc_box_acquire (request);
  else if (self->failure || self->status.in_flight >=
                                (caller->in_flight ? caller->in_flight : g_get_num_processors ()))
    return NULL;
  else {
    request = g_atomic_rc_box_alloc0 (sizeof (Request) + self->served.n_outputs * sizeof (double));
    request->key = g_steal_pointer (&key);
    request->has_direction = run->direction != NULL;
    request->timeout = caller->model->simulator->timeout;
    self->status.in_flight++;
    g_thread_pool_push (self->pool, g_atomic_rc_box_acquire (request), NULL);
  }
  keep (self, request);
  return request;
}

static gboolean
take_result (const SfSimulator *self, const Request *request, double *result, GError **error)
{
  if (g_error_matches (request->error, SF_ERROR, SF_ERROR_SIMULATOR))
    return sf_fail_with (error, self->failure);
  if (!result)
    return TRUE;
  if (request->error)
    return sf_fail_with (error, request->error);
  sf_copy (result, request->result, self->served.n_outputs);
  return TRUE;
}

/* JSON has no words for what is not finite. */
static gboolean
check_runs (const SfSimulatorModel *model, const SfSimulatorRun *runs, guint count, GError **error)
{
  for (const SfSimulatorRun *run = runs; run < runs + count; run++)
    if (!sf_all_finite (run->state, model->n_inputs) || !isfinite (run->duration) ||
        (run->direction && !sf_all_finite (run->direction, model->n_inputs)))
      return sf_fail (error, SF_ERROR_UNDEFINED,
                      _ ("The lifting gives the simulator a state that is not finite. Move the "
                         "point, or widen the lifting’s domain."));
  return TRUE;
}

gboolean
sf_simulator_run (SfSimulator *self, const SfSimulatorCaller *caller, const SfSimulatorRun *runs,
                  guint count, GError **error)
{
  g_autoptr (GPtrArray) sent = g_ptr_array_new_with_free_func (request_unref);
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->mutex);

  if (!check_runs (caller->model->simulator, runs, count, error) ||
      !connect_to_server (self, caller, error))
    return FALSE;
  for (guint taken = 0; taken < count;) {
    guint before = taken;

    for (Request *next;
         sent->len < count && (next = find_or_send (self, caller, &runs[sent->len]));)
      g_ptr_array_add (sent, next);
    for (; taken < sent->len && ((Request *) sent->pdata[taken])->is_done; taken++)
      if (!take_result (self, sent->pdata[taken], runs[taken].result, error))
        return FALSE;
    if (self->failure && taken == sent->len && taken < count)
      return sf_fail_with (error, self->failure);
    if (!wait_and_report (self, caller, taken - before, error))
      return FALSE;
  }
  return TRUE;
}

void
sf_simulator_stop (SfSimulator *self)
{
  g_mutex_lock (&self->mutex);
  if (!self->failure)
    sf_fail (&self->failure, SF_ERROR_SIMULATOR, _ ("The simulator has been stopped."));
  g_mutex_unlock (&self->mutex);
  sf_server_stop (self->server);
}

static void
copy_successes (GHashTable *table, SfSimulator *to)
{
  GHashTableIter iter;
  gpointer request;

  g_hash_table_iter_init (&iter, table);
  while (g_hash_table_iter_next (&iter, NULL, &request))
    if (((Request *) request)->is_done && !((Request *) request)->error)
      keep (to, request);
}

SfSimulator *
sf_simulator_new_retry (SfSimulator *self)
{
  SfSimulator *retry = sf_simulator_new (&self->identity, self->folder);
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->mutex);

  copy_successes (self->older, retry);
  copy_successes (self->newer, retry);
  retry->status.runs = self->status.runs;
  retry->has_succeeded = self->has_succeeded;
  return retry;
}

GError *
sf_simulator_dup_failure (SfSimulator *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->mutex);

  if (self->failure)
    return g_error_copy (self->failure);
  return self->refusal ? g_error_copy (self->refusal) : NULL;
}

SfSimulatorStatus
sf_simulator_get_status (SfSimulator *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->mutex);

  return self->status;
}

char *
sf_simulator_dup_output (SfSimulator *self)
{
  return sf_server_dup_output (self->server);
}
