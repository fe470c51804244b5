#include "base/parallel.h"

#include <sys/resource.h>
#include <unistd.h>

#ifdef __linux__
#include <linux/sched.h>
#include <sys/syscall.h>
#endif

/* A thread that is so much nicer gets a seventh of the time of another. Twice that is allowed. */
#define NICENESS 9

/* In nanoseconds. From Linux 6.12 on, a thread with the usual, shorter slice of time takes the core
 * from such a one as soon as it wakes. */
#define TIME_SLICE 20000000

/* Collecting an item takes far less than this, unless the work has been paused. */
#define PAUSE (100 * G_TIME_SPAN_MILLISECOND)

/* Waking a thread costs as much as a quick item. So the collector is woken only for the last, and
 * otherwise looks this often, which is well within a frame. */
#define COLLECT_INTERVAL (4 * G_TIME_SPAN_MILLISECOND)

static _Thread_local guint limit;

guint
sf_parallel_limit (guint threads)
{
  guint former = limit;

  limit = threads;
  return former;
}

guint
sf_parallel_count_threads (void)
{
  return limit > 0 ? limit : g_get_num_processors ();
}

/* Only Linux gives each thread a priority of its own. */
void
sf_parallel_lower_priority (void)
{
#ifdef __linux__
  /* The argument of sched_setattr(2), which the C library has declared only lately. */
  struct {
    guint32 size, policy;
    guint64 flags;
    gint32 nice;
    guint32 priority;
    guint64 runtime, deadline, period;
  } attributes = { .size = sizeof attributes,
                   .policy = SCHED_BATCH,
                   .nice = getpriority (PRIO_PROCESS, 0) + NICENESS,
                   .runtime = TIME_SLICE };

  syscall (SYS_sched_setattr, 0, &attributes, 0);
#endif
}

typedef struct {
  SfTaskFunc func;
  gpointer data;
  guint threads; /* that it may use */
} Task;

static gpointer
run_task (gpointer data)
{
  const Task *task = data;

  sf_parallel_limit (task->threads);
  task->func (task->data);
  return NULL;
}

void
sf_parallel_both (SfTaskFunc first, gpointer first_data, SfTaskFunc second, gpointer second_data)
{
  Task task = { second, second_data, MAX (sf_parallel_count_threads () / 2, 1) };
  GThread *thread =
      sf_parallel_count_threads () > 1 ? g_thread_new ("sf-beside", run_task, &task) : NULL;

  first (first_data);
  if (thread)
    g_thread_join (thread);
  else
    second (second_data);
}

void
sf_parallel_both_if (gboolean is_worth_it, SfTaskFunc first, gpointer first_data, SfTaskFunc second,
                     gpointer second_data)
{
  guint threads = sf_parallel_limit (is_worth_it ? sf_parallel_count_threads () : 1);

  sf_parallel_both (first, first_data, second, second_data);
  sf_parallel_limit (threads);
}

typedef struct {
  const SfParallelLoop *loop;
  guint chain;
  GCancellable *ended;

  GMutex mutex;
  GCond computed, collected;
  gpointer *results;
  guint taken, done;
  gint64 collecting_since; /* or 0 */
} Progress;

static void
free_state (const SfParallelLoop *loop, gpointer *state)
{
  if (*state)
    loop->free_state (g_steal_pointer (state));
}

static void
compute_chains (gpointer data)
{
  Progress *self = data;
  const SfParallelLoop *loop = self->loop;

  g_mutex_lock (&self->mutex);
  while (self->taken < loop->count && !g_cancellable_is_cancelled (self->ended)) {
    guint first = self->taken, end = self->taken = MIN (first + self->chain, loop->count);
    gpointer state = NULL;

    for (guint index = first; index < end && !g_cancellable_is_cancelled (self->ended); index++) {
      g_mutex_unlock (&self->mutex);

      gpointer result = loop->compute (index, &state, self->ended, loop->data);

      if (index + 1 == end || g_cancellable_is_cancelled (self->ended))
        free_state (loop, &state);
      g_mutex_lock (&self->mutex);
      self->results[index] = result;
      if (++self->done == loop->count)
        g_cond_signal (&self->computed);
      while (self->collecting_since > 0 && g_get_monotonic_time () > self->collecting_since + PAUSE)
        g_cond_wait (&self->collected, &self->mutex);
    }
    free_state (loop, &state);
  }
  g_mutex_unlock (&self->mutex);
}

static gboolean
collect_all (Progress *self)
{
  const SfParallelLoop *loop = self->loop;
  gboolean ok = TRUE;

  g_mutex_lock (&self->mutex);
  for (guint index = 0; index < loop->count && ok; index++) {
    while (!self->results[index] && !g_cancellable_is_cancelled (self->ended))
      g_cond_wait_until (&self->computed, &self->mutex, g_get_monotonic_time () + COLLECT_INTERVAL);
    ok = !g_cancellable_is_cancelled (self->ended);
    if (!ok)
      break;

    gpointer result = g_steal_pointer (&self->results[index]);

    self->collecting_since = g_get_monotonic_time ();
    g_mutex_unlock (&self->mutex);
    ok = loop->collect (index, result, loop->data);
    loop->free_result (result);
    g_mutex_lock (&self->mutex);
    self->collecting_since = 0;
    g_cond_broadcast (&self->collected);
  }
  g_mutex_unlock (&self->mutex);
  return ok;
}

static gboolean
run_here (const SfParallelLoop *loop, guint chain, GCancellable *cancellable)
{
  gboolean ok = !loop->prepare || loop->prepare (loop->data);
  gpointer state = NULL;

  for (guint index = 0; index < loop->count && ok; index++) {
    if (index % chain == 0)
      free_state (loop, &state);

    gpointer result = loop->compute (index, &state, cancellable, loop->data);

    ok = !g_cancellable_is_cancelled (cancellable) && loop->collect (index, result, loop->data);
    loop->free_result (result);
  }
  free_state (loop, &state);
  return ok;
}

static void
cancel (GCancellable *cancellable, gpointer other)
{
  g_cancellable_cancel (other);
}

gulong
sf_pass_on_cancellation (GCancellable *from, GCancellable *to)
{
  return from ? g_cancellable_connect (from, G_CALLBACK (cancel), to, NULL) : 0;
}

gboolean
sf_parallel_run (const SfParallelLoop *loop, GCancellable *cancellable)
{
  guint chain = MAX (loop->chain, 1), chains = (loop->count + chain - 1) / chain;

  if (sf_parallel_count_threads () == 1 || (chains <= 1 && !loop->prepare))
    return run_here (loop, chain, cancellable);

  g_autoptr (GCancellable) ended = g_cancellable_new ();
  g_autofree gpointer *results = g_new0 (gpointer, loop->count);
  g_autoptr (GPtrArray) threads = g_ptr_array_new ();
  Progress self = { .loop = loop, .chain = chain, .ended = ended, .results = results };
  Task task = { compute_chains, &self, MAX (sf_parallel_count_threads () / MAX (chains, 1), 1) };
  gulong handler = sf_pass_on_cancellation (cancellable, ended);

  g_mutex_init (&self.mutex);
  g_cond_init (&self.computed);
  g_cond_init (&self.collected);
  for (guint k = 0; k < MIN (chains, sf_parallel_count_threads ()); k++)
    g_ptr_array_add (threads, g_thread_new ("sf-loop", run_task, &task));

  gboolean ok = (!loop->prepare || loop->prepare (loop->data)) && collect_all (&self);

  g_cancellable_cancel (ended);
  for (guint k = 0; k < threads->len; k++)
    g_thread_join (threads->pdata[k]);
  g_cancellable_disconnect (cancellable, handler);
  for (guint index = 0; index < loop->count; index++)
    if (results[index])
      loop->free_result (results[index]);
  g_mutex_clear (&self.mutex);
  g_cond_clear (&self.computed);
  g_cond_clear (&self.collected);
  return ok;
}
