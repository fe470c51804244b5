/* Limits the work for one of many like problems, such as the rows of a table.
 *
 * A search that is bound to fail can take a thousand times as long as one that succeeds, since it
 * tries many points, and absurd ones whose runs are far dearer. So its work is measured in runs
 * from a point that is known to make sense. That counts evaluations and not seconds, so the results
 * are the same on every machine. */
#pragma once

#include "core/map.h"

/* The work of one run with first derivatives, as the map counts it; 0 if it counts none. */
double sf_measure_run (SfMap *map, double t, const double *x, GCancellable *cancellable);

/* It starts as zeros. */
typedef struct {
  double run_work, run_time; /* of the run that was last measured */
  double most;               /* the work of the dearest success so far */
  guint failures;            /* in a row */
  double start;              /* the work of the map when this problem began */
  double outer_limit;
} SfWorkBudget;

/* For a problem whose runs last until about t, and start near x. */
void sf_work_budget_begin (SfWorkBudget *self, SfMap *map, double t, const double *x,
                           GCancellable *cancellable);

/* Gives the map its former limit back, and returns `has_succeeded`. */
gboolean sf_work_budget_end (SfWorkBudget *self, SfMap *map, gboolean has_succeeded);
