/* Computes the items of a study, such as the rows of its table, on all cores. */
#pragma once

#include "studies/run.h"

typedef struct {
  guint count;
  guint chain; /* as in SfParallelLoop */

  /* On any thread, with a run of the chain's own, whose notes go to the study's. It knows Φ_* if
   * that did. Returns NULL if the item fails. */
  gpointer (*compute) (SfRun *run, guint index, gpointer *state, gpointer data, GError **error);
  GDestroyNotify free_state, free_result;

  /* On the study's thread: `prepare`, which is optional, while the first items are computed; and
   * then `collect` for each in its order, with its result or else its failure. */
  gboolean (*prepare) (gpointer data, GError **error);
  gboolean (*collect) (guint index, gconstpointer result, const GError *failure, gpointer data,
                       GError **error);
  gpointer data;
} SfItems;

/* A sampled map uses all cores by itself, so its items are computed in turn on the run itself. */
gboolean sf_run_compute_items (SfRun *run, const SfItems *items, GError **error);
