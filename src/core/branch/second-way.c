#include "core/branch/second-way.h"

#include "base/parallel.h"

struct SfSecondWay {
  SfMapFamily family; /* with a cancellable of its own */
  GCancellable *outer;
  gulong handler;
  SfEquilibrium *start;
  SfRange range;
  guint threads;
  GThread *thread;

  GAsyncQueue *points; /* SfEquilibrium, and at the end `start` itself */
  SfBranchEnd end;
  GError *failure;
};

static void
keep_point (const SfBranchPoint *point, gpointer data)
{
  SfSecondWay *self = data;

  g_async_queue_push (self->points,
                      sf_equilibrium_copy ((const SfEquilibrium *) point, &self->family));
}

static gpointer
follow (gpointer data)
{
  SfSecondWay *self = data;

  sf_parallel_limit (self->threads);
  self->end = sf_branch_follow (&self->family.problem, &self->start->point, 1, self->range,
                                keep_point, self, &self->failure);
  g_async_queue_push (self->points, self->start);
  return NULL;
}

SfSecondWay *
sf_second_way_start (const SfMapFamily *family, const SfEquilibrium *start, SfRange range)
{
  if (family->replica || sf_parallel_count_threads () < 2)
    return NULL;

  SfSecondWay *self = g_new (SfSecondWay, 1);

  *self = (SfSecondWay){ .family = *family,
                         .outer = family->cancellable,
                         .start = sf_equilibrium_copy (start, family),
                         .range = range,
                         .threads = sf_parallel_count_threads (),
                         .points = g_async_queue_new_full ((GDestroyNotify) sf_equilibrium_free) };
  self->family.cancellable = g_cancellable_new ();
  sf_map_family_init (&self->family);
  self->handler = sf_pass_on_cancellation (self->outer, self->family.cancellable);
  self->thread = g_thread_new ("sf-branch", follow, self);
  return self;
}

void
sf_second_way_free (SfSecondWay *self)
{
  g_cancellable_cancel (self->family.cancellable);
  g_thread_join (self->thread);
  g_cancellable_disconnect (self->outer, self->handler);
  g_async_queue_remove (self->points, self->start);
  g_async_queue_unref (self->points);
  sf_equilibrium_free (self->start);
  g_object_unref (self->family.cancellable);
  g_clear_error (&self->failure);
  g_free (self);
}

SfBranchEnd
sf_second_way_report (SfSecondWay *self, SfBranchFunc on_point, gpointer data, GError **error)
{
  for (SfEquilibrium *point; (point = g_async_queue_pop (self->points)) != self->start;) {
    on_point (&point->point, data);
    sf_equilibrium_free (point);
  }
  if (self->failure)
    sf_fail_with (error, self->failure);
  return self->end;
}
