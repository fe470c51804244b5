#include "core/work-budget.h"

/* A usual problem takes some twenty runs, and one that follows a root along a winding path some
 * hundreds. In any case it gets the second number as a map counts it: a tenth of a second or two.
 */
#define MOST_RUNS 600
#define LEAST_WORK 1e7

/* Neighbouring problems differ in their work by less than this factor, if they can be solved. */
#define LARGEST_FACTOR 8

/* After a failure the next is likely to fail too. It gets this share of the work, down to the
 * second share, which is still enough for a usual problem. */
#define SHARE_AFTER_FAILURE 0.25
#define LEAST_SHARE (1.0 / 16)

/* A run is measured again once the time has grown by this factor. */
#define TIME_GROWTH 2

double
sf_measure_run (SfMap *map, double t, const double *x, GCancellable *cancellable)
{
  if (map->size == 0 || !map->klass->twin)
    return 0;

  /* The map itself might carry on a run that it has made before. */
  g_autoptr (SfMap) twin = map->klass->twin (map);
  g_autoptr (SfJet) jet = sf_jet_new (map->d);

  sf_map_evaluate (twin, t, x, 1, jet, cancellable, NULL);
  return sf_map_get_work (twin);
}

void
sf_work_budget_begin (SfWorkBudget *self, SfMap *map, double t, const double *x,
                      GCancellable *cancellable)
{
  if (t > TIME_GROWTH * self->run_time) {
    self->run_work = fmax (self->run_work, sf_measure_run (map, t, x, cancellable));
    self->run_time = t;
  }

  double whole = fmax (fmax (MOST_RUNS * self->run_work, LARGEST_FACTOR * self->most), LEAST_WORK);

  self->start = sf_map_get_work (map);
  self->outer_limit = map->work_limit;
  map->work_limit =
      self->start + whole * fmax (pow (SHARE_AFTER_FAILURE, self->failures), LEAST_SHARE);
  if (self->outer_limit > 0)
    map->work_limit = fmin (map->work_limit, self->outer_limit);
}

gboolean
sf_work_budget_end (SfWorkBudget *self, SfMap *map, gboolean has_succeeded)
{
  if (has_succeeded)
    self->most = fmax (self->most, sf_map_get_work (map) - self->start);
  self->failures = has_succeeded ? 0 : self->failures + 1;
  map->work_limit = self->outer_limit;
  return has_succeeded;
}
