#include "studies/sampled-sweep.h"

#include "base/number.h"
#include "numerics/linear.h"
#include "studies/warnings.h"

/* In standard errors: one healing time is solved closely, and a sweep as far as shows. */
#define SINGLE_PRECISION 1e-3
#define SWEEP_PRECISION 0.3

/* For the progress bar: the passes over the particles that a point is expected to take, unless the
 * last is foreseen; the paper's iterations, each with central differences; and the work of all
 * levels over that of the last. */
#define PASSES 2
#define PAPER_ITERATIONS 3
#define ALL_LEVELS 1.11

/* Likewise for a simulator: the evaluations of Newton's method at a point. Each has
 * central differences. */
#define SEEDS_ITERATIONS 1.7

/* The error of a point is its last change, or so many standard errors. The reference is the latest
 * point whose error is within the second factor of the least, since it has healed longest. */
#define STANDARD_ERRORS 2
#define NEARLY_LEAST 1.5

/* A level's root is off by a standard error or two as a start for the next. So one start does about
 * as well for all roots within a range of so many. */
#define SHARED_RANGE 5

char *
sf_describe_estimate (double value, double error)
{
  g_return_val_if_fail (error > 0 && isfinite (error), NULL);

  double digits = 1 + floor (log10 (fabs (value))) - floor (log10 (sf_round_to_digits (error, 1)));

  return g_strdup_printf (
      "%s ± %s", sf_number_markup (digits >= 1 ? value : 0, (int) CLAMP (digits, 1, DBL_DIG)).text,
      sf_number_markup (error, 1).text);
}

static void
point_free (gpointer point)
{
  if (point)
    sf_flow_point_free (point);
}

static void
failure_free (gpointer failure)
{
  if (failure)
    g_error_free (failure);
}

void
sf_sampled_sweep_clear (SfSampledSweep *self)
{
  for (guint k = 0; k < self->count; k++) {
    g_ptr_array_unref (self->levels[k].points);
    g_ptr_array_unref (self->levels[k].failures);
  }
}

const SfFlowPoint *
sf_sampled_sweep_get_best (const SfSampledSweep *self, guint index)
{
  for (guint k = self->count; k-- > 0;)
    if (index < self->levels[k].points->len)
      return self->levels[k].points->pdata[index];
  return NULL;
}

static double
estimate_error (const SfSampledSweep *self, guint index)
{
  const SfFlowPoint *point = sf_sampled_sweep_get_best (self, index),
                    *before = index > 0 ? sf_sampled_sweep_get_best (self, index - 1) : NULL;

  return point && before ? fmax (sf_jet_distance (point->phi, before->phi, 0),
                                 STANDARD_ERRORS * point->uncertainty[0])
                         : INFINITY;
}

const SfFlowPoint *
sf_sampled_sweep_get_reference (const SfSampledSweep *self)
{
  double least = INFINITY;
  guint index = self->times.count;

  for (guint k = 0; k < self->times.count; k++)
    least = fmin (least, estimate_error (self, k));
  while (index-- > 0)
    if (isfinite (least) && estimate_error (self, index) <= NEARLY_LEAST * least)
      return sf_sampled_sweep_get_best (self, index);
  return NULL;
}

static gboolean
is_lost_in_noise (const SfLevel *level, guint back)
{
  return level->failures->len > back &&
         g_error_matches (level->failures->pdata[level->failures->len - 1 - back], SF_ERROR,
                          SF_ERROR_PRECISION);
}

/* Widens the ranges to hold the point, unless one would grow too wide. */
static gboolean
include_root (SfRange *ranges, const SfFlowPoint *point)
{
  for (guint i = 0; i < point->phi->d; i++) {
    SfRange wider = sf_range_include (ranges[i], point->phi->value[i]);

    if (wider.high - wider.low > SHARED_RANGE * point->phi->noise[i])
      return FALSE;
  }
  for (guint i = 0; i < point->phi->d; i++)
    ranges[i] = sf_range_include (ranges[i], point->phi->value[i]);
  return TRUE;
}

/* Gives one start to the healing times from `first` on whose roots lay close together in the level
 * before. Returns the index after them. */
static guint
share_start (const SfSampledSweep *self, const SfRun *run, SfFlow *flow, guint first)
{
  const GPtrArray *points = self->levels[self->count - 2].points;
  g_autofree double *tskips = g_new (double, points->len);
  SfRange ranges[SF_MAX_COORDS] = { 0 };
  double middle[SF_MAX_COORDS];
  guint end = first;

  for (guint i = 0; i < run->map->d; i++)
    ranges[i] = (SfRange){ INFINITY, -INFINITY };
  for (; end < points->len && points->pdata[end] && include_root (ranges, points->pdata[end]);
       end++)
    tskips[end - first] = sf_sweep_at (&self->times, end);
  if (end <= first + 1)
    return first + 1;
  for (guint i = 0; i < run->map->d; i++)
    middle[i] = (ranges[i].low + ranges[i].high) / 2;
  sf_flow_share_start (flow, tskips, end - first, middle, run->cancellable);
  return end;
}

static gboolean
compute_level (SfSampledSweep *self, SfRun *run, SfFlow *flow, gboolean shares_starts,
               SfSampledSweepFunc draw, GError **error)
{
  SfLevel *level = &self->levels[self->count - 1];

  run->map->samples = level->particles;
  for (guint k = 0, shared_end = 0; k < self->times.count; k++) {
    g_autoptr (SfFlowPoint) point = sf_flow_point_new (run->map->d);
    GError *failure = NULL;

    /* Noise only grows with the healing time, so there is no use in going on. */
    gboolean is_lost = is_lost_in_noise (level, 0) && is_lost_in_noise (level, 1);

    if (shares_starts && !is_lost && k == shared_end)
      shared_end = share_start (self, run, flow, k);
    if (is_lost)
      failure = g_error_copy (level->failures->pdata[k - 1]);
    else
      sf_flow_solve (flow, sf_sweep_at (&self->times, k), point, run->cancellable, &failure);
    g_ptr_array_add (level->points, failure ? NULL : g_steal_pointer (&point));
    g_ptr_array_add (level->failures, failure);
    if (g_cancellable_set_error_if_cancelled (run->cancellable, error))
      return FALSE;
    if (self->count > 1 || k + 1 == self->times.count || sf_run_averages_seeds (run))
      sf_run_show_level (run, draw (run, self));
  }
  return TRUE;
}

/* Of a simulator, whose runs each serve one time. Those that it has made before count again. */
static double
count_runs (const SfRun *run, guint n_times, const guint64 *levels, guint n_levels)
{
  double seeds = 0;

  for (guint k = 0; k < n_levels; k++)
    seeds += (double) levels[k];
  return seeds * n_times * (1 + SEEDS_ITERATIONS * (1 + 2 * run->map->d));
}

gboolean
sf_sampled_sweep_compute (SfSampledSweep *self, SfRun *run, SfSweep times, guint order,
                          SfSampledSweepFunc draw, GError **error)
{
  g_autoptr (SfFlow) flow = sf_run_new_flow (run, run->model->coords.values,
                                             run->settings->follows_paper ? 0 : order, error);
  g_autofree double *later = g_new0 (double, times.count);
  guint64 levels[SF_MAX_LEVELS];

  if (!flow)
    return FALSE;

  guint count = sf_run_list_levels (run, levels);
  gboolean may_foresee = run->request->wants_figure && order == 0 &&
                         !run->settings->follows_paper && !sf_run_averages_seeds (run);
  double steps = 0, passes = may_foresee ? 1 : PASSES;

  for (guint k = 0; k < times.count; k++) {
    later[k] = fmax (sf_sweep_at (&times, k) + run->settings->delta, 0);
    steps += (run->settings->follows_paper ? PAPER_ITERATIONS * (2 * run->map->d + 1) : passes) *
             ALL_LEVELS * sf_run_count_steps (run, sf_sweep_at (&times, k));
  }
  run->work_expected =
      run->settings->particles * (steps + sf_run_count_steps (run, later[times.count - 1]));
  if (sf_run_averages_seeds (run))
    run->work_expected = count_runs (run, times.count, levels, count);
  sf_map_announce_times (run->map, later, times.count);

  self->times = times;
  while (self->count < count) {
    self->levels[self->count] =
        (SfLevel){ .particles = levels[self->count],
                   .points = g_ptr_array_new_with_free_func (point_free),
                   .failures = g_ptr_array_new_with_free_func (failure_free) };
    self->count++;

    gboolean is_single = !run->request->wants_figure && times.count == 1 && self->count == count;
    SfSampledIteration iteration = { .precision = is_single ? SINGLE_PRECISION : SWEEP_PRECISION,
                                     .damping = 1,
                                     .may_foresee = may_foresee };

    if (!run->settings->follows_paper)
      sf_flow_set_sampled_iteration (flow, iteration);
    if (!compute_level (self, run, flow, may_foresee && self->count > 1 && times.step > 0, draw,
                        error))
      return FALSE;
  }

  const SfLevel *last = &self->levels[count - 1];
  const GError *first = NULL;
  gboolean any = FALSE;

  for (guint k = 0; k < times.count; k++) {
    any = any || last->points->pdata[k];
    first = first ? first : last->failures->pdata[k];
  }
  if (first && any)
    sf_run_note_failure (run, first, _ ("Part of the curve is missing. %s"), first->message);
  return any || sf_fail_with (error, first);
}
