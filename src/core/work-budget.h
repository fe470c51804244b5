/* Limits the work for one of many like problems, such as the rows of a table.
 *
 * A search that is bound to fail can take a thousand times as long as one that succeeds. The limit
 * counts evaluations and not seconds, so the results are the same on every machine. */
#pragma once

#include "core/map.h"

/* It starts as zeros. */
typedef struct {
  double most;  /* the work of the dearest success so far */
  double start; /* that of the map when this problem began */
  double outer_limit;
} SfWorkBudget;

void sf_work_budget_begin (SfWorkBudget *self, SfMap *map);

/* Gives the map its former limit back, and returns `has_succeeded`. */
gboolean sf_work_budget_end (SfWorkBudget *self, SfMap *map, gboolean has_succeeded);
