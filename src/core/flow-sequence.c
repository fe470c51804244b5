#include "core/flow-sequence.h"

#include "base/number.h"

/* A point is judged by the changes before and after it. */
#define FEWEST_POINTS 3

/* Failures in a row, and points beyond the best, after which the search ends. Both must outlast a
 * transient or an oscillation; more only cost time. They were found by trial. */
#define MAX_FAILURES 8
#define MAX_POINTS_AFTER_BEST 12

/* A sum of round steps is rounded to these digits, so that it meets the times of a sweep. */
#define TIME_DIGITS 12

/* Its multiples, modulo 1, never fall into a period. */
#define GOLDEN_SECTION 0.618

/* The ratio of successive changes is capped so that their sum stays finite: at this, or at the
 * largest ratio that their resolution can tell from 1. */
#define LARGEST_RATIO 0.9

/* The distance left is twice the sum of the geometric series, since its ratio is an estimate; and
 * half of the change before at least, since one change can be small by chance. */
#define TAIL_SAFETY 2
#define LEAST_SHARE_OF_CHANGE 0.5

/* By what factor the changes must have fallen: more than they scatter where a gap promises a limit,
 * and by four digits where nothing does. */
#define EXPECTED_FALL 30
#define UNMISTAKABLE_FALL 1e4

/* A sequence is constant if it keeps within a digit of its resolution, or to ten digits. */
#define CONSTANT_RESOLUTIONS 10
#define CONSTANT_SHARE 1e-10

void
sf_flow_sequence_init (SfFlowSequence *self, guint order)
{
  g_return_if_fail (order <= SF_MAX_ORDER);

  *self = (SfFlowSequence){ .order = order,
                            .last_tskip = INFINITY,
                            .wasted_work = INFINITY,
                            .points = g_ptr_array_new_with_free_func (
                                (GDestroyNotify) sf_flow_point_free) };
}

void
sf_flow_sequence_clear (SfFlowSequence *self)
{
  g_clear_pointer (&self->points, g_ptr_array_unref);
  g_clear_error (&self->failure);
}

/* The least change of derivative j up to point k that means something. */
static double
resolution (const SfFlowSequence *self, guint j, guint k)
{
  return sf_flow_sequence_get (self, k)->uncertainty[j] +
         sf_flow_sequence_get (self, k - 1)->uncertainty[j];
}

/* A bound on the distance of point k from the limit, if the changes go on as a geometric series. A
 * change across a failed healing time is one of several steps. */
static double
distance_to_limit (const SfFlowSequence *self, guint j, guint k)
{
  double before = self->change[j][k], after = self->change[j][k + 1];
  double least = resolution (self, j, k + 1), ratio = 0;
  double stride =
      (sf_flow_sequence_get (self, k)->tskip - sf_flow_sequence_get (self, k - 1)->tskip) /
      (sf_flow_sequence_get (self, k + 1)->tskip - sf_flow_sequence_get (self, k)->tskip);

  if (after > least)
    ratio = fmin (fmax (stride, 1) * after / before, fmax (LARGEST_RATIO, 1 - least / after));
  ratio = fmax (ratio, self->least_ratio);
  return fmax (LEAST_SHARE_OF_CHANGE * before, TAIL_SAFETY * after / (1 - ratio)) +
         sf_flow_sequence_get (self, k)->uncertainty[j];
}

static guint
find_best (const SfFlowSequence *self, guint j)
{
  guint best = 1;

  for (guint k = 2; k + 1 < self->points->len; k++)
    if (distance_to_limit (self, j, k) < distance_to_limit (self, j, best))
      best = k;
  return best;
}

static gboolean
is_finished (const SfFlowSequence *self)
{
  guint last = self->points->len - 1;

  if (self->points->len < FEWEST_POINTS)
    return FALSE;
  for (guint j = 0; j <= self->order; j++) {
    gboolean has_stopped = self->change[j][last] <= resolution (self, j, last) &&
                           self->change[j][last - 1] <= resolution (self, j, last - 1);

    if (!has_stopped && last <= find_best (self, j) + MAX_POINTS_AFTER_BEST)
      return FALSE;
  }
  return TRUE;
}

/* Takes over `point`. */
static void
add_point (SfFlowSequence *self, SfFlowPoint *point)
{
  guint k = self->points->len;

  g_clear_error (&self->failure);
  for (guint j = 0; j <= self->order && k > 0; j++)
    self->change[j][k] = sf_jet_distance (point->phi, sf_flow_sequence_get (self, k - 1)->phi, j);
  g_ptr_array_add (self->points, point);
}

/* Returns whether a longer healing time may still work. A singular Jacobian is the least telling
 * cause, and gives way to a later one. */
static gboolean
add_failure (SfFlowSequence *self, const GError *failure)
{
  self->has_failed = TRUE;
  if (!self->failure || self->failure->code == SF_ERROR_SINGULAR) {
    g_clear_error (&self->failure);
    self->failure = g_error_copy (failure);
  }
  if (failure->code == SF_ERROR_TOO_MANY_STEPS || failure->code == SF_ERROR_PRECISION)
    return FALSE;
  return self->points->len <= FEWEST_POINTS || self->failure->code != SF_ERROR_BLOW_UP;
}

static gboolean
solve_within_limits (SfFlowSequence *self, SfFlow *flow, SfMap *map, double tskip,
                     SfFlowPoint *point, GCancellable *cancellable, GError **error)
{
  double start = sf_map_get_work (map), own_limit = map->work_limit;

  map->work_limit = start + fmin (sf_map_get_work_left (map), self->wasted_work);

  gboolean ok = sf_flow_solve (flow, tskip, point, cancellable, error);

  if (!ok) {
    self->wasted_work -= sf_map_get_work (map) - start;
    self->is_cut_short = sf_map_is_exhausted (map);
  }
  map->work_limit = own_limit;
  return ok;
}

gboolean
sf_flow_sequence_compute (SfFlowSequence *self, SfMap *map, const double *x, double delta,
                          double spacing, GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (self->points->len == 0, FALSE);

  g_autoptr (SfFlow) flow = sf_flow_new (map, x, delta, self->order);
  double tskip = fmax (0, -delta);
  guint failures = 0;

  for (guint attempt = 1; attempt <= SF_MAX_SEQUENCE_LENGTH; attempt++) {
    double distance;

    if (tskip > self->last_tskip && sf_flow_sequence_find_limit (self, 0, TRUE, &distance))
      break;

    g_autoptr (SfFlowPoint) point = sf_flow_point_new (map->d);
    g_autoptr (GError) failure = NULL;

    if (solve_within_limits (self, flow, map, tskip, point, cancellable, &failure)) {
      add_point (self, g_steal_pointer (&point));
      if (is_finished (self))
        break;
      failures = 0;
      tskip += spacing;
      if (map->is_black_box)
        tskip = sf_round_to_digits (tskip, TIME_DIGITS);
      continue;
    }
    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return FALSE;
    if (self->is_cut_short || !add_failure (self, failure) || ++failures == MAX_FAILURES)
      break;

    /* An uneven step, so as not to keep time with an oscillation. */
    tskip += spacing * (0.5 + fmod (GOLDEN_SECTION * attempt, 1));
  }
  return TRUE;
}

const SfFlowPoint *
sf_flow_sequence_get_best (const SfFlowSequence *self, guint order)
{
  g_assert (order <= self->order && self->points->len >= FEWEST_POINTS);

  return sf_flow_sequence_get (self, find_best (self, order));
}

const SfFlowPoint *
sf_flow_sequence_find_limit (const SfFlowSequence *self, guint order, gboolean is_expected,
                             double *distance)
{
  g_return_val_if_fail (order <= self->order, NULL);

  if (self->points->len < FEWEST_POINTS)
    return NULL;

  guint k = find_best (self, order);
  const SfFlowPoint *best = sf_flow_sequence_get (self, k);
  double bound = distance_to_limit (self, order, k), largest = 0;

  for (guint i = 1; i <= k; i++)
    largest = fmax (largest, self->change[order][i]);

  gboolean has_fallen = bound * (is_expected ? EXPECTED_FALL : UNMISTAKABLE_FALL) < largest;
  gboolean is_constant = bound <= CONSTANT_RESOLUTIONS * resolution (self, order, k + 1) +
                                      CONSTANT_SHARE * sf_jet_norm (best->phi, order);

  if (!has_fallen && !(is_expected && is_constant))
    return NULL;
  *distance = bound;
  return best;
}
