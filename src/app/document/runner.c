#include "app/document/runner.h"

#include "app/document/finished-results.h"
#include "app/jobs/worker.h"
#include "studies/panels.h"

/* A slider moves more often than a study finishes. If each move cancelled the job before, nothing
 * would be shown until it rests, so a young job is left to finish before the next is asked for. */
#define THROTTLE_MS 70

/* The pace of a job's start says little about the rest. The time left is estimated once the job has
 * run for LEAST_SECONDS and done LEAST_PROGRESS, or from any progress after LONG_SECONDS. */
#define LEAST_SECONDS 1
#define LEAST_PROGRESS 0.08
#define LONG_SECONDS 20

typedef struct {
  const SfStudy *study;
  SfDocument *document;
  SfRequest request;
} Job;

struct _SfRunner {
  GObject parent_instance;
  SfSession *session;
  const SfStudy *study;
  SfWorker *worker;
  const char *panel;
  SfResult *result;
  SfDocument *result_document;
  SfDocument *requested_document;
  char *key; /* of the last request */
  gboolean busy;
  gboolean has_fresh_result;
  gboolean stopped;
  gboolean has_stopped_result;
  gboolean has_pending_request; /* a request is waiting for the throttle */
  guint throttle;
  GTimer *clock; /* the time that the job has run; it stands while that is paused */
};

G_DEFINE_FINAL_TYPE (SfRunner, sf_runner, G_TYPE_OBJECT)

static guint changed_signal;

static void
job_free (gpointer data)
{
  Job *job = data;

  sf_document_unref (job->document);
  sf_cache_unref (job->request.cache);
  g_free (job);
}

static void
post_partial (SfResult *result, gpointer worker)
{
  sf_worker_post (worker, sf_result_ref (result));
}

static void
run_job (SfWorker *worker, gpointer data, GCancellable *cancellable)
{
  Job *job = data;

  job->request.on_progress = post_partial;
  job->request.data = worker;
  job->request.cancellable = cancellable;
  sf_worker_post (worker, sf_study_run (job->study, &job->request));
}

static void update (SfRunner *self);

static gboolean
on_throttle_over (gpointer data)
{
  SfRunner *self = data;

  self->throttle = 0;
  if (self->has_pending_request)
    update (self);
  return G_SOURCE_REMOVE;
}

static void
cancel_job (SfRunner *self)
{
  sf_worker_cancel (self->worker);
  g_clear_handle_id (&self->throttle, g_source_remove);
  self->busy = self->has_pending_request = FALSE;
}

/* Takes over the result, which is that of the last request. */
static void
set_result (SfRunner *self, SfResult *result)
{
  g_clear_pointer (&self->result, sf_result_unref);
  g_clear_pointer (&self->result_document, sf_document_unref);
  self->result = result;
  self->result_document = result ? sf_document_ref (self->requested_document) : NULL;
  self->has_fresh_result = result != NULL;
}

static void
discard_result (SfRunner *self)
{
  if (self->key && self->has_fresh_result && self->result->complete)
    sf_finished_results_add (self->session, self->key, self->result);
  cancel_job (self);
  set_result (self, NULL);
  g_clear_pointer (&self->key, g_free);
  g_clear_pointer (&self->requested_document, sf_document_unref);
  self->stopped = self->has_stopped_result = FALSE;
}

static void
start_job (SfRunner *self, SfDocument *document, SfSettings settings)
{
  Job *job = g_new (Job, 1);

  *job = (Job){ .study = self->study,
                .document = sf_document_ref (document),
                .request = { .document = document,
                             .settings = settings,
                             .cache = sf_cache_ref (sf_session_get_cache (self->session)),
                             .wants_figure = TRUE,
                             .wants_draft = TRUE } };
  sf_worker_submit (self->worker, run_job, job, job_free);
  g_timer_start (self->clock);
  self->busy = TRUE;
  self->has_fresh_result = FALSE;
  self->throttle = g_timeout_add (THROTTLE_MS, on_throttle_over, self);
}

static void
submit (SfRunner *self, SfDocument *document)
{
  SfSettings settings = sf_panels_get_settings (document, self->study, self->panel);
  g_autofree char *run = sf_panels_describe_run (document, self->study, settings);
  g_autofree char *key =
      g_strdup_printf ("%u %s", sf_session_get_cache_number (self->session), run);

  self->has_pending_request = g_strcmp0 (key, self->key) != 0;
  if (!self->has_pending_request || self->throttle)
    return;

  SfResult *finished = sf_finished_results_take (self->session, key);

  g_free (self->key);
  self->key = g_steal_pointer (&key);
  g_clear_pointer (&self->requested_document, sf_document_unref);
  self->requested_document = sf_document_ref (document);
  self->has_pending_request = self->stopped = self->has_stopped_result = FALSE;
  if (!finished) {
    start_job (self, document, settings);
    return;
  }
  cancel_job (self);
  set_result (self, finished);
}

static void
update (SfRunner *self)
{
  SfDocument *document = sf_session_get_document (self->session);

  if (self->study && document && sf_study_suits (self->study, document, NULL))
    submit (self, document);
  else
    discard_result (self);
  g_signal_emit (self, changed_signal, 0);
}

/* The rows of a study that was stopped may be read only now that its thread has let go of them. */
static void
take_rows (SfRunner *self, const SfResult *last)
{
  if (!self->has_fresh_result)
    return;

  SfResult *partial = sf_result_snapshot (self->result);

  partial->has_draft_figure = self->result->has_draft_figure;
  sf_table_unref (partial->table);
  partial->table = sf_table_ref (last->table);
  set_result (self, partial);
  self->has_stopped_result = TRUE;
}

static void
on_result (gpointer message, gpointer data)
{
  SfRunner *self = data;
  SfResult *result = message;

  if (self->stopped) {
    if (result->complete)
      take_rows (self, result);
  } else {
    set_result (self, sf_result_ref (result));
    self->busy = !result->complete;
    if (result->complete || result->is_draft)
      g_clear_handle_id (&self->throttle, g_source_remove);
  }
  update (self);
}

SfRunner *
sf_runner_new (SfSession *session)
{
  SfRunner *self = g_object_new (SF_TYPE_RUNNER, NULL);

  self->session = g_object_ref (session);
  g_signal_connect_object (session, "switched", G_CALLBACK (update), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (session, "checked", G_CALLBACK (update), self, G_CONNECT_SWAPPED);
  return self;
}

void
sf_runner_set_study (SfRunner *self, const SfStudy *study)
{
  if (study == self->study)
    return;
  discard_result (self);
  self->study = study;
  update (self);
}

void
sf_runner_set_panel (SfRunner *self, const char *panel)
{
  if (panel == self->panel)
    return;
  self->panel = panel;
  update (self);
}

SfDocument *
sf_runner_get_result_document (SfRunner *self)
{
  return self->result_document;
}

SfSession *
sf_runner_get_session (SfRunner *self)
{
  return self->session;
}

SfResult *
sf_runner_get_result (SfRunner *self)
{
  return self->result;
}

double
sf_runner_get_tskip (SfRunner *self)
{
  const SfDocument *document = sf_session_get_document (self->session);

  if (!document)
    return NAN;
  if (isinf (document->settings.tskip) && self->result)
    return self->result->best_tskip;
  return document->settings.tskip;
}

gboolean
sf_runner_is_busy (SfRunner *self)
{
  return self->busy;
}

gboolean
sf_runner_has_fresh_result (SfRunner *self)
{
  return self->has_fresh_result && self->result && (self->result->figure || self->result->complete);
}

gboolean
sf_runner_is_current (SfRunner *self)
{
  return self->result && !self->busy && !self->stopped && sf_session_is_checked (self->session) &&
         !sf_session_get_error (self->session);
}

gboolean
sf_runner_is_paused (SfRunner *self)
{
  return self->busy && !g_timer_is_active (self->clock);
}

void
sf_runner_set_paused (SfRunner *self, gboolean paused)
{
  if (!self->busy || paused == sf_runner_is_paused (self))
    return;
  sf_worker_set_paused (self->worker, paused);
  if (paused)
    g_timer_stop (self->clock);
  else
    g_timer_continue (self->clock);
  g_signal_emit (self, changed_signal, 0);
}

double
sf_runner_get_time_left (SfRunner *self)
{
  if (!self->busy || !self->has_fresh_result || !self->result)
    return NAN;

  double spent = g_timer_elapsed (self->clock, NULL);
  double done = self->result->progress;
  double least_progress = spent > LONG_SECONDS ? 0 : LEAST_PROGRESS;

  if (spent > LEAST_SECONDS && done > least_progress)
    return spent * (1 - done) / done;
  return NAN;
}

void
sf_runner_stop (SfRunner *self)
{
  if (!self->busy)
    return;
  sf_worker_interrupt (self->worker);
  g_clear_handle_id (&self->throttle, g_source_remove);
  self->busy = self->has_pending_request = FALSE;
  self->stopped = TRUE;
  g_signal_emit (self, changed_signal, 0);
}

void
sf_runner_restart (SfRunner *self)
{
  g_clear_pointer (&self->key, g_free);
  update (self);
}

gboolean
sf_runner_is_stopped (SfRunner *self)
{
  return self->stopped;
}

gboolean
sf_runner_has_stopped_result (SfRunner *self)
{
  return self->has_stopped_result && sf_session_is_checked (self->session) &&
         !sf_session_get_error (self->session);
}

static void
sf_runner_dispose (GObject *object)
{
  SfRunner *self = SF_RUNNER (object);

  if (self->worker)
    discard_result (self);
  g_clear_pointer (&self->worker, sf_worker_free);
  g_clear_pointer (&self->clock, g_timer_destroy);
  g_clear_object (&self->session);
  G_OBJECT_CLASS (sf_runner_parent_class)->dispose (object);
}

static void
sf_runner_class_init (SfRunnerClass *klass)
{
  G_OBJECT_CLASS (klass)->dispose = sf_runner_dispose;
  changed_signal = g_signal_new ("changed", SF_TYPE_RUNNER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                 G_TYPE_NONE, 0);
}

static void
sf_runner_init (SfRunner *self)
{
  self->panel = "";
  self->clock = g_timer_new ();
  self->worker = sf_worker_new ("sf-study", on_result, (GDestroyNotify) sf_result_unref, self);
}
