#include "studies/branch/noisy-continuation.h"

#include "numerics/linear.h"

/* From a predicted point. If more are needed, a shorter step is cheaper. */
#define MOST_CORRECTIONS 3

/* Chance may move a point by so many standard errors. */
#define CHANCE_ERRORS 3

/* A step is taken again at half its length if the tangent turns by more than 30°. At the short
 * length, noise may be the cause, and only a turn of 60° counts. The step grows after a turn of
 * less than 15°. */
#define LEAST_COSINE 0.87
#define LEAST_SHORT_COSINE 0.5
#define STRAIGHT_COSINE 0.966
#define SHORT_STEP 0.02
#define LEAST_STEP 0.004
#define STEP_GROWTH 1.5

/* A correction of less than half the step has not gone to another branch. */
#define LARGEST_CORRECTION 0.5

/* Coordinates that make up this share of a step can lead the next. */
#define LEADING_SHARE 0.3

/* Enough for ten crossings of the range. */
#define MOST_POINTS 150

static gboolean
is_within (SfRange range, double parameter)
{
  return parameter > range.low && parameter < range.high;
}

/* Takes a point back along the chord to where that leaves the range, and corrects it there. */
static gboolean
move_to_edge (SfNoisyPoint *self, SfMapFamily *family, const SfEquilibrium *last, SfRange range,
              GError **error)
{
  guint d = family->d;
  double *w = self->equilibrium->point.w, normal[SF_MAX_COORDS + 1] = { 0 };
  double edge = CLAMP (w[d], range.low, range.high);
  double share = (edge - last->point.w[d]) / (w[d] - last->point.w[d]);

  for (guint i = 0; i < d; i++)
    w[i] = last->point.w[i] + share * (w[i] - last->point.w[i]);
  w[d] = edge;
  normal[d] = edge == range.high ? 1 : -1;
  if (!sf_noisy_point_correct (self, family, last, normal, MOST_CORRECTIONS, error))
    return FALSE;
  w[d] = edge;
  return TRUE;
}

static double
get_cosine (const SfNoisyPoint *a, const SfNoisyPoint *b, guint d)
{
  return sf_dot (a->equilibrium->point.tangent, b->equilibrium->point.tangent, d + 1);
}

typedef struct {
  SfMapFamily *family;
  SfRange range;
  SfNoisyPoint *last;
  double step;
  double heading[SF_MAX_COORDS + 1]; /* how the coordinates last moved: a unit vector, or 0 */
  gboolean can_coordinates_lead;     /* they made up much of the last step */
  gboolean is_led_by_coordinates;    /* so the next step goes along `heading`, if it can */
} Continuation;

/* Goes `length` along `direction`, and corrects at right angles to `normal`. */
static SfNoisyPoint *
predict_and_correct (const Continuation *self, const double *direction, double length,
                     const double *normal, GError **error)
{
  SfMapFamily *family = self->family;
  const SfEquilibrium *last = self->last->equilibrium;
  g_autoptr (SfNoisyPoint) next = sf_noisy_point_copy (self->last, family);
  SfBranchPoint *point = &next->equilibrium->point;

  sf_noisy_point_move (next, family, direction, length);
  if (is_within (self->range, point->w[family->d]) &&
      !sf_noisy_point_correct (next, family, last, normal, MOST_CORRECTIONS, error))
    return NULL;
  if (!is_within (self->range, point->w[family->d]) &&
      !move_to_edge (next, family, last, self->range, error))
    return NULL;
  return g_steal_pointer (&next);
}

/* The next point, or NULL. */
static SfNoisyPoint *
take_step (const Continuation *self, gboolean by_coordinates, GError **error)
{
  const SfNoisyPoint *last = self->last;
  const double *tangent = last->equilibrium->point.tangent;
  const double *normal = by_coordinates ? self->heading : tangent;
  guint d = self->family->d;
  gboolean is_tangent_near = sf_dot (tangent, normal, d + 1) > LEAST_SHORT_COSINE;
  double length =
      by_coordinates && !self->is_led_by_coordinates ? fmin (self->step, SHORT_STEP) : self->step;
  g_autoptr (SfNoisyPoint) next =
      predict_and_correct (self, is_tangent_near ? tangent : normal, length, normal, error);

  if (!next)
    return NULL;

  double slack = fmax (by_coordinates ? SF_NOISY_BRANCH_STEP : LARGEST_CORRECTION * self->step,
                       CHANCE_ERRORS * hypot (last->scatter, next->scatter));
  double least_cosine = self->step > SHORT_STEP ? LEAST_COSINE : LEAST_SHORT_COSINE;

  if (sf_noisy_point_get_distance (last, next, self->family) <= hypot (self->step, slack) &&
      (by_coordinates || get_cosine (last, next, d) >= least_cosine))
    return g_steal_pointer (&next);
  sf_fail (error, SF_ERROR_NO_CONVERGENCE,
           _ ("The next equilibrium does not join up with it. Use more seeds, or a longer δ."));
  return NULL;
}

/* Halves the step until it succeeds. It is tried in both ways if the coordinates can lead, or if it
 * is short. */
static SfNoisyPoint *
find_next (Continuation *self, GError **error)
{
  gboolean has_heading = sf_norm (self->heading, self->family->d) > 0;

  for (;; self->step /= 2) {
    g_autoptr (GError) failure = NULL;
    SfNoisyPoint *next = take_step (self, self->is_led_by_coordinates, &failure);

    if (next)
      return next;
    if (self->can_coordinates_lead || (has_heading && self->step <= SHORT_STEP))
      next = take_step (self, !self->is_led_by_coordinates, NULL);
    if (next) {
      self->is_led_by_coordinates = !self->is_led_by_coordinates;
      return next;
    }
    if (sf_error_is_cancelled (failure) || self->step / 2 < LEAST_STEP) {
      sf_fail_with (error, failure);
      return NULL;
    }
  }
}

/* Near a fold, noise in the multiplier can turn the tangent at will. But the coordinates go on as
 * before there, and the parameter can be solved for. `next` is taken over. */
static void
advance (Continuation *self, SfNoisyPoint *next)
{
  const SfMapFamily *family = self->family;
  const double *from = self->last->equilibrium->point.w, *to = next->equilibrium->point.w;
  double length = sf_noisy_point_get_distance (self->last, next, family);
  guint d = family->d;

  for (guint i = 0; i < d; i++)
    self->heading[i] = (to[i] - from[i]) / family->scales[i];

  double moved = sf_norm (self->heading, d);

  for (guint i = 0; i < d && moved > 0; i++)
    self->heading[i] /= moved;
  if (self->step < SHORT_STEP || get_cosine (self->last, next, d) > STRAIGHT_COSINE)
    self->step = fmin (STEP_GROWTH * self->step, SF_NOISY_BRANCH_STEP);
  self->can_coordinates_lead = moved > LEADING_SHARE * length;
  self->is_led_by_coordinates =
      !next->is_sure && (self->is_led_by_coordinates || self->can_coordinates_lead);
  if (self->is_led_by_coordinates)
    self->step = fmin (self->step, fmax (moved, SHORT_STEP));
  sf_noisy_point_free (self->last);
  self->last = next;
}

/* How far a point lies ahead of the start, along the tangent there. */
static double
get_lead (const SfMapFamily *family, const SfNoisyPoint *start, const SfNoisyPoint *point)
{
  const SfBranchPoint *first = &start->equilibrium->point;
  double lead = 0;

  for (guint i = 0; i <= family->d; i++)
    lead += first->tangent[i] * (point->equilibrium->point.w[i] - first->w[i]) / family->scales[i];
  return lead;
}

static gboolean
passes_start (const SfMapFamily *family, const SfNoisyPoint *start, const SfNoisyPoint *last,
              const SfNoisyPoint *next)
{
  return get_lead (family, start, last) < 0 && get_lead (family, start, next) >= 0 &&
         sf_noisy_point_get_distance (start, next, family) <=
             sf_noisy_point_get_distance (last, next, family) + CHANCE_ERRORS * start->scatter;
}

static SfBranchEnd
follow (Continuation *self, const SfNoisyPoint *start, SfNoisyPointFunc on_point, gpointer data,
        GError **error)
{
  const SfBranchPoint *first = &start->equilibrium->point;
  guint d = self->family->d;

  if (first->w[d] == (first->tangent[d] > 0 ? self->range.high : self->range.low))
    return SF_END_RANGE;
  for (guint count = 0; count < MOST_POINTS; count++) {
    g_autoptr (SfNoisyPoint) next = find_next (self, error);

    if (!next)
      return SF_END_FAILURE;
    if (next->equilibrium->point.orientation != first->orientation)
      return SF_END_COORDINATES;
    if (passes_start (self->family, start, self->last, next))
      return SF_END_LOOP;
    on_point (next, data);
    if (!is_within (self->range, next->equilibrium->point.w[d]))
      return SF_END_RANGE;
    advance (self, g_steal_pointer (&next));
  }
  return SF_END_LENGTH;
}

SfBranchEnd
sf_noisy_branch_follow (SfMapFamily *family, const SfNoisyPoint *start, SfRange range,
                        SfNoisyPointFunc on_point, gpointer data, GError **error)
{
  Continuation self = { .family = family,
                        .range = range,
                        .last = sf_noisy_point_copy (start, family),
                        .step = SF_NOISY_BRANCH_STEP };
  SfBranchEnd end = follow (&self, start, on_point, data, error);

  sf_noisy_point_free (self.last);
  return end;
}
