/* Spreads independent work over the cores.
 *
 * How work is divided never depends on the number of threads, so neither do the results. */
#pragma once

#include "base/base.h"

/* The threads that work started from this thread may use; 0 for as many as there are cores. Work
 * that has been spread is spread again only over threads that are left. Returns the former limit.
 */
guint sf_parallel_limit (guint threads);
guint sf_parallel_count_threads (void);

/* Makes this thread, and those that it starts, give way to others. That cannot be undone. */
void sf_parallel_lower_priority (void);

/* Returns the handler for g_cancellable_disconnect(). `from` may be NULL. */
gulong sf_pass_on_cancellation (GCancellable *from, GCancellable *to);

typedef void (*SfTaskFunc) (gpointer data);

/* Runs the first on this thread, and the second beside it or after it. */
void sf_parallel_both (SfTaskFunc first, gpointer first_data, SfTaskFunc second,
                       gpointer second_data);

/* The same, but both stay on this thread unless they are worth starting another. */
void sf_parallel_both_if (gboolean is_worth_it, SfTaskFunc first, gpointer first_data,
                          SfTaskFunc second, gpointer second_data);

typedef struct {
  guint count;

  /* So many consecutive items form a chain: one thread computes them in their order, and hands a
   * state from each to the next. That is NULL at first. 0 stands for 1. */
  guint chain;

  /* On any thread. The result is not NULL. */
  gpointer (*compute) (guint index, gpointer *state, GCancellable *cancellable, gpointer data);
  GDestroyNotify free_state, free_result;

  /* On the calling thread: `prepare`, which is optional, while the first items are computed; and
   * then `collect` for each in its order. Either returns FALSE to end the loop, which cancels what
   * is being computed. While `collect` does not return, as in a pause, the other threads stop too.
   */
  gboolean (*prepare) (gpointer data);
  gboolean (*collect) (guint index, gpointer result, gpointer data);
  gpointer data;
} SfParallelLoop;

/* Returns whether all items were collected. None is after a cancellation. */
gboolean sf_parallel_run (const SfParallelLoop *loop, GCancellable *cancellable);
