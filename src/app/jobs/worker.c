#include "app/jobs/worker.h"

#include "base/parallel.h"

typedef struct {
  SfJobFunc func;
  gpointer data;
  GDestroyNotify data_free;
} Job;

struct SfWorker {
  GThread *thread;
  GSource *source;
  SfDeliverFunc deliver;
  GDestroyNotify message_free;
  gpointer user_data;

  GMutex mutex; /* guards all below */
  GCond wake;
  Job waiting;
  GCancellable *running;
  gpointer message;
  gboolean paused;
  gboolean is_interrupted;
  gboolean closing;
};

static void
job_clear (Job *job)
{
  if (job->data_free)
    job->data_free (job->data);
  *job = (Job){ 0 };
}

static gpointer
work (gpointer data)
{
  SfWorker *self = data;

  /* When all cores are busy, the window and the display server should come first. */
  sf_parallel_lower_priority ();
  g_mutex_lock (&self->mutex);
  while (!self->closing) {
    if (!self->waiting.func) {
      g_cond_wait (&self->wake, &self->mutex);
      continue;
    }

    Job job = self->waiting;
    GCancellable *cancellable = self->running = g_cancellable_new ();

    self->waiting = (Job){ 0 };
    g_mutex_unlock (&self->mutex);
    job.func (self, job.data, cancellable);
    job_clear (&job);
    g_mutex_lock (&self->mutex);
    g_clear_object (&self->running);
  }
  g_mutex_unlock (&self->mutex);
  return NULL;
}

static gboolean
dispatch (GSource *source, GSourceFunc callback, gpointer data)
{
  SfWorker *self = data;
  GDestroyNotify message_free = self->message_free;

  g_mutex_lock (&self->mutex);
  gpointer message = g_steal_pointer (&self->message);
  g_source_set_ready_time (source, -1);
  g_mutex_unlock (&self->mutex);

  if (message) {
    self->deliver (message, self->user_data);
    message_free (message);
  }
  return G_SOURCE_CONTINUE;
}

SfWorker *
sf_worker_new (const char *name, SfDeliverFunc deliver, GDestroyNotify message_free,
               gpointer user_data)
{
  static GSourceFuncs funcs = { .dispatch = dispatch };
  SfWorker *self = g_new (SfWorker, 1);

  *self = (SfWorker){ .source = g_source_new (&funcs, sizeof (GSource)),
                      .deliver = deliver,
                      .message_free = message_free,
                      .user_data = user_data };
  g_mutex_init (&self->mutex);
  g_cond_init (&self->wake);
  g_source_set_callback (self->source, NULL, self, NULL);
  g_source_attach (self->source, NULL);
  self->thread = g_thread_new (name, work, self);
  return self;
}

static void
replace_job (SfWorker *self, Job job, gboolean closing)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->mutex);

  job_clear (&self->waiting);
  g_clear_pointer (&self->message, self->message_free);
  if (self->running)
    g_cancellable_cancel (self->running);
  self->waiting = job;
  self->paused = self->is_interrupted = FALSE;
  self->closing = closing;
  g_cond_signal (&self->wake);
}

void
sf_worker_submit (SfWorker *self, SfJobFunc func, gpointer data, GDestroyNotify data_free)
{
  g_return_if_fail (func != NULL);

  replace_job (self, (Job){ .func = func, .data = data, .data_free = data_free }, FALSE);
}

void
sf_worker_cancel (SfWorker *self)
{
  replace_job (self, (Job){ 0 }, FALSE);
}

void
sf_worker_interrupt (SfWorker *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->mutex);

  /* While a job waits, the one that runs has been cancelled for good. */
  self->is_interrupted = !self->waiting.func;
  job_clear (&self->waiting);
  if (self->running)
    g_cancellable_cancel (self->running);
  self->paused = FALSE;
  g_cond_signal (&self->wake);
}

void
sf_worker_set_paused (SfWorker *self, gboolean paused)
{
  g_mutex_lock (&self->mutex);
  self->paused = paused;
  g_cond_signal (&self->wake);
  g_mutex_unlock (&self->mutex);
}

void
sf_worker_free (SfWorker *self)
{
  replace_job (self, (Job){ 0 }, TRUE);
  g_thread_join (self->thread);
  g_source_destroy (self->source);
  g_source_unref (self->source);
  g_mutex_clear (&self->mutex);
  g_cond_clear (&self->wake);
  g_free (self);
}

void
sf_worker_post (SfWorker *self, gpointer message)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->mutex);

  if (g_cancellable_is_cancelled (self->running) && !self->is_interrupted) {
    self->message_free (message);
    return;
  }
  g_clear_pointer (&self->message, self->message_free);
  self->message = message;
  g_source_set_ready_time (self->source, 0);
  while (self->paused)
    g_cond_wait (&self->wake, &self->mutex);
}
