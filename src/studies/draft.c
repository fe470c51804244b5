#include "studies/draft.h"

#include "base/parallel.h"

/* Most studies draw within this time, and a draft would only take a core from them. */
#define DRAFT_DELAY (50 * G_TIME_SPAN_MILLISECOND)

typedef struct {
  SfPassFunc pass;
  const SfStudy *study;
  const SfRequest *request;
  SfRequest watched;
  SfRequest rough; /* it is cancelled once it is not needed */

  GMutex mutex;
  GCond ended;
  SfFigure *figure; /* the draft's latest, while it is ahead */
  double progress;  /* of that */
  SfResult *result; /* the final one */
  SfResult *latest; /* of the request itself, or a blank one */
} Passes;

/* With the mutex locked. */
static void
report (const Passes *self)
{
  g_autoptr (SfResult) shown = sf_result_snapshot (self->latest);

  if (self->figure) {
    g_clear_pointer (&shown->figure, sf_figure_unref);
    shown->figure = sf_figure_ref (self->figure);
    shown->has_draft_figure = TRUE;
  }
  self->request->on_progress (shown, self->request->data);
}

/* With the mutex locked. */
static void
end_draft (Passes *self)
{
  g_cancellable_cancel (self->rough.cancellable);
  g_cond_signal (&self->ended);
}

static void
on_progress (SfResult *result, gpointer data)
{
  Passes *self = data;

  g_mutex_lock (&self->mutex);
  sf_result_unref (self->latest);
  self->latest = sf_result_ref (result);

  if (sf_figure_has_picture (result->figure) &&
      (result->is_draft || result->progress >= self->progress)) {
    g_clear_pointer (&self->figure, sf_figure_unref);
    end_draft (self);
  }
  report (self);
  g_mutex_unlock (&self->mutex);
}

static void
on_draft_progress (SfResult *result, gpointer data)
{
  Passes *self = data;

  g_mutex_lock (&self->mutex);
  if (!g_cancellable_is_cancelled (self->rough.cancellable) &&
      sf_figure_has_picture (result->figure)) {
    g_clear_pointer (&self->figure, sf_figure_unref);
    self->figure = sf_figure_ref (result->figure);
    self->progress = result->progress;
    report (self);
  }
  g_mutex_unlock (&self->mutex);
}

/* It gives way to the draft, and so needs a thread of its own. */
static gpointer
run_final (gpointer data)
{
  Passes *self = data;

  sf_parallel_lower_priority ();
  sf_parallel_limit ((guint) self->watched.settings.threads);
  self->result = self->pass (self->study, &self->watched);
  g_mutex_lock (&self->mutex);
  end_draft (self);
  g_mutex_unlock (&self->mutex);
  return NULL;
}

static void
run_draft (Passes *self)
{
  gint64 start = g_get_monotonic_time () + DRAFT_DELAY;

  g_mutex_lock (&self->mutex);
  while (!g_cancellable_is_cancelled (self->rough.cancellable) && g_get_monotonic_time () < start)
    g_cond_wait_until (&self->ended, &self->mutex, start);
  g_mutex_unlock (&self->mutex);
  if (g_cancellable_is_cancelled (self->rough.cancellable))
    return;

  g_autoptr (SfResult) result = self->pass (self->study, &self->rough);

  result->progress = 1;
  if (!result->error)
    on_draft_progress (result, self);
}

SfResult *
sf_run_with_draft (SfPassFunc pass, const SfStudy *study, const SfRequest *request,
                   const SfSettings *rough)
{
  g_autoptr (GCancellable) unneeded = g_cancellable_new ();
  g_autoptr (SfTable) no_rows = sf_table_new ();
  Passes self = { .pass = pass,
                  .study = study,
                  .request = request,
                  .watched = *request,
                  .rough = *request,
                  .latest = sf_result_new (no_rows) };

  self.watched.on_progress = on_progress;
  self.watched.data = self.rough.data = &self;
  self.rough.on_progress = on_draft_progress;
  self.rough.settings = *rough;
  self.rough.cancellable = unneeded;
  g_mutex_init (&self.mutex);
  g_cond_init (&self.ended);

  GThread *thread = g_thread_new ("sf-final", run_final, &self);

  run_draft (&self);
  g_thread_join (thread);
  g_clear_pointer (&self.figure, sf_figure_unref);
  sf_result_unref (self.latest);
  g_mutex_clear (&self.mutex);
  g_cond_clear (&self.ended);
  return self.result;
}
