#include "studies/branch/noisy-continuation.h"

#include "core/branch/run-pair.h"
#include "core/sampling/sampled-rates.h"
#include "numerics/linear.h"

/* A Newton step is the last if it is within so many standard errors; or, where there is hardly any
 * noise, within a share of the scales whose square no figure shows. */
#define CLOSE_ERRORS 3
#define CLOSE_SHARE 0.004

/* The Jacobian is a noisy difference, so the last step misses by about this share of itself. */
#define STEP_ERROR 0.2

/* In units of the scales. A longer move may land on another branch, and a point with a larger
 * standard error tells nothing. */
#define LONGEST_MOVE 0.2
#define LARGEST_SCATTER 0.25

/* Of the coordinates in the last step. Over more, P may bend, however large its noise is. */
#define LONGEST_LAST_MOVE 0.03

/* From a predicted point, from a guess, and along the coarse flow if the guess was too poor. */
#define MOST_CORRECTIONS 3
#define MOST_ROUNDS 12
#define FLOWING_ROUNDS 12

/* If doubled healing halves the error of a point at least, that is at most twice its shift. */
#define ERROR_PER_SHIFT 2

/* A multiplier is on a known side of the unit circle at so many standard errors from it. */
#define SURE_ERRORS 2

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

SfNoisyPoint *
sf_noisy_point_copy (const SfNoisyPoint *self, const SfMapFamily *family)
{
  SfNoisyPoint *copy = g_memdup2 (self, sizeof *self);

  copy->equilibrium = sf_equilibrium_copy (self->equilibrium, family);
  return copy;
}

void
sf_noisy_point_free (SfNoisyPoint *self)
{
  sf_equilibrium_free (self->equilibrium);
  g_free (self);
}

static double
get_distance (const SfMapFamily *family, const double *a, const double *b)
{
  double distance = 0;

  for (guint i = 0; i <= family->d; i++)
    distance = hypot (distance, (b[i] - a[i]) / family->scales[i]);
  return distance;
}

double
sf_noisy_point_get_distance (const SfNoisyPoint *a, const SfNoisyPoint *b,
                             const SfMapFamily *family)
{
  return get_distance (family, a->equilibrium->point.w, b->equilibrium->point.w);
}

static gboolean
fail_for_noise (GError **error)
{
  return sf_fail (
      error, SF_ERROR_PRECISION,
      _ ("Sampling noise hides the equilibrium. Use more seeds, a longer δ or a shorter "
         "healing time."));
}

/* Fills in the point where it stands, and finds Newton's step at right angles to `normal`. */
static gboolean
inspect (SfNoisyPoint *self, SfMapFamily *family, const SfEquilibrium *previous,
         const double *normal, double *step, GError **error)
{
  SfEquilibrium *point = self->equilibrium;
  gsize d = family->d, m = d + 1;
  g_autofree double *inverse = g_new0 (double, m *m);

  if (!family->problem.klass->inspect (&family->problem, &point->point,
                                       previous ? &previous->point : NULL, normal, error))
    return FALSE;
  sf_copy (point->jacobian + d * m, normal, m);
  if (!sf_invert (point->jacobian, family->d + 1, inverse))
    return fail_for_noise (error);
  for (gsize i = 0; i < m; i++)
    step[i] = -sf_dot (inverse + i * m, point->residual, d);
  self->scatter = point->standard_errors[d] / family->scales[d];
  for (gsize i = 0; i < d; i++)
    self->scatter = hypot (self->scatter, point->standard_errors[i] / point->healed_scale[i]);
  return TRUE;
}

/* It needs just the runs that have been made to inspect the point. */
static gboolean
is_stability_sure (const SfEquilibrium *point, const SfMapFamily *family,
                   const SfEquilibrium *previous)
{
  g_auto (SfRunPair) pair = sf_run_pair_make (family->d);
  g_autofree double *state = g_new0 (double, family->n_states);
  double margin = INFINITY;

  if (!sf_run_pair_evaluate (&pair, family, previous, point->point.w, FALSE, state, NULL))
    return FALSE;
  for (guint i = 0; i < family->d; i++)
    margin = fmin (margin, fabs (expm1 (point->point.growth[i])));
  return SURE_ERRORS * sf_find_multiplier_error (pair.jets[0], pair.jets[1], family->scales) <
         margin;
}

static void
move (SfBranchPoint *point, const SfMapFamily *family, const double *direction, double factor)
{
  for (guint i = 0; i <= family->d; i++)
    point->w[i] += factor * direction[i] * family->scales[i];
}

/* Damped Newton steps. Without a `previous` point, a lifting that uses one gets the last iterate.
 */
static gboolean
correct (SfNoisyPoint *self, SfMapFamily *family, const SfEquilibrium *previous,
         const double *normal, guint rounds, GError **error)
{
  SfEquilibrium *point = self->equilibrium;
  double step[SF_MAX_COORDS + 1] = { 0 };
  guint d = family->d;

  for (guint round = 0; round < rounds; round++) {
    g_autoptr (SfEquilibrium) last = round > 0 ? sf_equilibrium_copy (point, family) : NULL;
    const SfEquilibrium *known = previous ? previous : last;

    if (!inspect (self, family, known, normal, step, error))
      return FALSE;

    double length = sf_norm (step, d + 1);
    gboolean is_close = length <= CLAMP (CLOSE_ERRORS * self->scatter, CLOSE_SHARE, LONGEST_MOVE) &&
                        sf_norm (step, d) <= LONGEST_LAST_MOVE;

    if (!is_close || (family->uses_previous && !known)) {
      move (&point->point, family, step, fmin (1, LONGEST_MOVE / length));
      continue;
    }
    if (self->scatter > LARGEST_SCATTER)
      return fail_for_noise (error);
    self->is_sure = is_stability_sure (point, family, known);
    move (&point->point, family, step, 1);
    sf_add_scaled (point->healed, 1, point->correction, d);
    for (guint i = 0; i <= d; i++)
      point->standard_errors[i] =
          hypot (point->standard_errors[i], STEP_ERROR * point->correction[i]);
    return !g_cancellable_set_error_if_cancelled (family->cancellable, error);
  }
  return sf_fail (
      error, SF_ERROR_NO_CONVERGENCE,
      _ ("Newton’s method finds no equilibrium nearby. Use more seeds, or a longer δ."));
}

/* Toward a stable equilibrium. Its moves are the longest until they overshoot, and then halve. */
static gboolean
follow_coarse_flow (SfNoisyPoint *self, SfMapFamily *family, const double *normal, GError **error)
{
  const double *residual = self->equilibrium->residual;
  double step[SF_MAX_COORDS + 1], before[SF_MAX_COORDS + 1] = { 0 }, length = LONGEST_MOVE;

  for (guint round = 0; round < FLOWING_ROUNDS && length > SHORT_STEP; round++) {
    if (!inspect (self, family, NULL, normal, step, error))
      return FALSE;
    if (sf_norm (residual, family->d) == 0)
      break;
    if (sf_dot (residual, before, family->d) < 0)
      length /= 2;
    sf_copy (before, residual, family->d);
    move (&self->equilibrium->point, family, before, length / sf_norm (before, family->d));
  }
  return TRUE;
}

SfNoisyPoint *
sf_noisy_point_find (SfMapFamily *family, const double *w, GError **error)
{
  g_autoptr (SfNoisyPoint) self = g_new0 (SfNoisyPoint, 1);
  g_autoptr (GError) failure = NULL;
  double normal[SF_MAX_COORDS + 1] = { 0 };

  self->equilibrium = sf_equilibrium_new (family);
  normal[family->d] = 1;
  for (int flows = 0; flows < 2 && !sf_error_is_cancelled (failure); flows++) {
    g_clear_error (&failure);
    sf_copy (self->equilibrium->point.w, w, family->d + 1);
    if ((!flows || follow_coarse_flow (self, family, normal, &failure)) &&
        correct (self, family, NULL, normal, MOST_ROUNDS, &failure))
      return g_steal_pointer (&self);
  }
  if (g_error_matches (failure, SF_ERROR, SF_ERROR_NO_CONVERGENCE))
    sf_fail (error, SF_ERROR_NO_CONVERGENCE,
             _ ("No equilibrium was found near the point x to start a branch from. Move the "
                "coordinates toward one, or change the parameter."));
  else
    sf_fail_with (error, failure);
  return NULL;
}

/* Looks for the equilibrium of a `longer` healing time at right angles to `normal`. Returns the
 * size of the uncertainties and the noise together, in the units of the shift. */
static double
check_across (const SfNoisyPoint *self, SfMapFamily *longer, const double *normal,
              SfHealingCheck *check)
{
  const SfEquilibrium *point = self->equilibrium;
  g_autoptr (SfNoisyPoint) healed = sf_noisy_point_copy (self, longer);
  const SfEquilibrium *other = healed->equilibrium;
  double step[SF_MAX_COORDS + 1], size = 0;
  guint d = longer->d;

  *check = (SfHealingCheck){ .keeps_stability = TRUE };
  if (!inspect (healed, longer, point, normal, step, NULL)) {
    check->shift = INFINITY;
    sf_fill (check->uncertainties, INFINITY, d + 1);
    return INFINITY;
  }
  if (self->is_sure && other->point.unstable != point->point.unstable)
    check->keeps_stability = !is_stability_sure (other, longer, point);
  for (guint i = 0; i <= d; i++) {
    double shift = fabs ((i < d ? other->healed[i] - point->healed[i] : 0) + other->correction[i]);
    double noise = hypot (point->standard_errors[i], other->standard_errors[i]);
    double unit = i < d ? fmax (point->healed_scale[i], other->healed_scale[i]) : longer->scales[d];

    /* On average, noise adds its square to that of the shift. */
    check->uncertainties[i] = ERROR_PER_SHIFT * sqrt (fmax (shift * shift - noise * noise, 0));
    check->shift = hypot (check->shift, fmax (shift - CLOSE_ERRORS * noise, 0) / unit);
    size = hypot (size, hypot (check->uncertainties[i], noise) / unit);
  }
  return size;
}

/* At a fixed parameter, the other branch may be far away beside a fold. Across the branch, it may
 * be where long healing hides the coordinates. The same runs serve both, and the nearer counts. */
SfHealingCheck
sf_noisy_point_check (const SfNoisyPoint *self, const SfMapFamily *family)
{
  SfMapFamily longer = *family;
  SfHealingCheck across, at_parameter;
  double normal[SF_MAX_COORDS + 1] = { 0 };

  longer.tskip = sf_map_family_double_tskip (family);
  normal[family->d] = 1;

  double size = check_across (self, &longer, self->equilibrium->point.tangent, &across);

  return check_across (self, &longer, normal, &at_parameter) < size ? at_parameter : across;
}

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
  if (!correct (self, family, last, normal, MOST_CORRECTIONS, error))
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

  move (point, family, direction, length);
  if (is_within (self->range, point->w[family->d]) &&
      !correct (next, family, last, normal, MOST_CORRECTIONS, error))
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
                       CLOSE_ERRORS * hypot (last->scatter, next->scatter));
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
  double length = get_distance (family, from, to);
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
             sf_noisy_point_get_distance (last, next, family) + CLOSE_ERRORS * start->scatter;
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
