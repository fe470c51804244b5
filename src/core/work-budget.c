#include "core/work-budget.h"

/* Neighbouring problems differ in their work by less than this factor, if they can be solved. */
#define LARGEST_FACTOR 20

/* As a map counts it: what is allowed in any case, which is a few tenths of a second, and what is
 * allowed before the first success, which is some seconds. */
#define LEAST_WORK 3e7
#define FIRST_WORK 3e8

void
sf_work_budget_begin (SfWorkBudget *self, SfMap *map)
{
  self->start = (double) map->work * map->size;
  self->outer_limit = map->work_limit;
  map->work_limit =
      self->start + (self->most > 0 ? fmax (LARGEST_FACTOR * self->most, LEAST_WORK) : FIRST_WORK);
  if (self->outer_limit > 0)
    map->work_limit = fmin (map->work_limit, self->outer_limit);
}

gboolean
sf_work_budget_end (SfWorkBudget *self, SfMap *map, gboolean has_succeeded)
{
  if (has_succeeded)
    self->most = fmax (self->most, (double) map->work * map->size - self->start);
  map->work_limit = self->outer_limit;
  return has_succeeded;
}
