#include "core/flow.h"

#include "base/parallel.h"
#include "core/flow-derivatives.h"
#include "core/homotopy.h"
#include "core/resets.h"
#include "core/sampling/sampled-roots.h"
#include "numerics/linear.h"

/* A step in the healing time must not land on another root. So its predicted move is limited to a
 * share of the size of y, and the root may miss the prediction by a share of that move plus a share
 * of the size. Larger values risk such a jump, and smaller ones only cost time, since δ is then
 * followed anew. They were found by trial. */
#define LONGEST_MOVE 0.25
#define PREDICTION_TOLERANCE 0.5
#define PREDICTION_RESOLUTION 0.002

/* Within this share of the size of y, the last iterate is as good a start as the prediction. */
#define SHORT_MOVE 0.05

/* Coming back from a longer healing time: how much longer that is, as a share of tskip or δ, and
 * the steps. A failed one shrinks by more than the next success makes it grow. */
#define EXTRA_HEALING 0.5
#define STEP_GROWTH 1.5
#define STEP_SHRINKING 0.3
#define MAX_STEPS_IN_TSKIP 60

/* An entry of the perturbation is half of its size at least. Less is counted, so that a root is
 * given up unsought only when it is surely lost. */
#define SURE_PERTURBATION 0.3

/* Newton steps of the map and its twin that agree to this share are signal, however long. */
#define STEP_AGREEMENT 0.01

/* From so many equations on, a run takes longer than starting a thread. */
#define PARALLEL_SIZE 12

/* tskip + δ may fall below zero by the rounding of a sweep's times. */
#define TIME_ROUNDING (4 * DBL_EPSILON)

SfFlowPoint *
sf_flow_point_new (guint d)
{
  SfFlowPoint *self = g_new0 (SfFlowPoint, 1);

  self->phi = sf_jet_new (d);
  return self;
}

void
sf_flow_point_free (SfFlowPoint *self)
{
  sf_jet_free (self->phi);
  g_free (self);
}

SfFlow *
sf_flow_new (SfMap *map, const double *x, double delta, guint order)
{
  g_return_val_if_fail (order <= SF_MAX_ORDER && map->d <= SF_MAX_COORDS, NULL);
  g_return_val_if_fail (sf_map_is_sampled (map) || map->klass->twin, NULL);

  SfFlow *self = g_new0 (SfFlow, 1);

  *self = (SfFlow){ .map = map,
                    .twin = sf_map_is_sampled (map) ? NULL : map->klass->twin (map),
                    .iteration = { .precision = SF_SAMPLED_PRECISION, .damping = 1 },
                    .sampled_roots = g_array_new (FALSE, FALSE, sizeof (SfFlowRoot)),
                    .delta = delta,
                    .order = order,
                    .target = sf_jet_new (map->d),
                    .scratch = sf_jet_new (map->d) };
  sf_copy (self->x, x, map->d);
  sf_newton_init (&self->newton, map);
  sf_map_set_base_point (map, x, sf_flow_target_order (self));
  if (!self->twin)
    return self;
  sf_newton_init (&self->twin_newton, self->twin);
  sf_map_set_base_point (self->twin, x, sf_flow_target_order (self));
  return self;
}

void
sf_flow_free (SfFlow *self)
{
  g_clear_pointer (&self->shared, sf_shared_start_free);
  sf_newton_clear (&self->newton);
  sf_newton_clear (&self->twin_newton);
  g_clear_pointer (&self->twin, sf_map_free);
  g_array_unref (self->sampled_roots);
  sf_jet_free (self->target);
  sf_jet_free (self->scratch);
  g_free (self);
}

void
sf_flow_set_perturbation (SfFlow *self, SfPerturbation perturbation)
{
  self->perturbation = perturbation;
}

void
sf_flow_set_sampled_iteration (SfFlow *self, SfSampledIteration iteration)
{
  g_return_if_fail (iteration.damping > 0 && iteration.damping <= 1);

  self->iteration = iteration;
}

/* Without derivatives in time, the drift comes from the root before. The secant is its mean over
 * that step, in which it decays as it did from the secant before. */
static void
estimate_drift (const SfFlowRoot *before, SfFlowRoot *root, guint d)
{
  double h = root->tskip - before->tskip;

  root->decay = 0;
  sf_fill (root->drift, 0, d);
  if (!before->known || h == 0)
    return;
  root->secant = sf_distance (root->y, before->y, d) / fabs (h);
  root->secant_tskip = before->tskip + h / 2;

  double decay = log (root->secant / before->secant) / (root->secant_tskip - before->secant_tskip);
  double factor = 1 / h;

  if (decay < 0 && isfinite (decay)) {
    root->decay = decay;
    factor = -decay / expm1 (-decay * h);
  }
  for (guint i = 0; i < d; i++)
    root->drift[i] = factor * (root->y[i] - before->y[i]);
}

/* Newton's method to full precision from `y`. Success makes it the known root. */
static gboolean
refine_root (SfFlow *self, double tskip, double *y, int orientation, gboolean is_near,
             GCancellable *cancellable, GError **error)
{
  guint d = self->map->d;
  SfNewtonProblem problem = { .t = tskip,
                              .target = self->target,
                              .order = self->order,
                              .orientation = orientation,
                              .size = sf_norm (self->x, d),
                              .reach = fmax (sf_norm (self->x, d), sf_norm (y, d)),
                              .is_near = is_near };
  SfFlowRoot root = { .known = TRUE, .tskip = tskip };
  double mismatch[SF_MAX_COORDS];

  if (!sf_flow_evaluate_target (self, self->map, tskip, self->target, cancellable, error) ||
      !sf_newton_solve (&self->newton, &problem, y, cancellable, error))
    return FALSE;

  for (guint i = 0; i < d; i++)
    mismatch[i] = self->target->rate[i] - self->newton.jet->rate[i];
  sf_apply (self->newton.inverse, mismatch, d, root.drift);
  sf_copy (root.y, y, d);
  sf_copy (root.iterate, self->newton.iterate, d);
  root.orientation = self->newton.orientation;
  root.lead = self->target->resets - self->newton.jet->resets;
  root.target_is_positive = sf_determinant (self->target->first, d) > 0;
  if (self->map->is_black_box)
    estimate_drift (&self->root, &root, d);
  else if (self->root.known)
    root.decay =
        log (sf_norm (root.drift, d) / sf_norm (self->root.drift, d)) / (tskip - self->root.tskip);
  self->root = root;
  return TRUE;
}

static gboolean
fail_for_precision (const SfFlow *self, double tskip, GError **error)
{
  return sf_fail (
      error, SF_ERROR_PRECISION,
      self->perturbation.size > 0
          ? _ ("After a healing time of %.4g the added error Δ is magnified so much that no y is "
               "left. Use a shorter healing time, or a smaller Δ.")
          : _ ("After a healing time of %.4g, runs from different points end so close together "
               "that the error of the model’s evaluation hides y. Use a shorter healing time."),
      tskip);
}

static gboolean
meets_resets (SfFlow *self, double tskip, GCancellable *cancellable)
{
  return self->map->has_resets && self->delta != 0 &&
         sf_map_evaluate (self->map, tskip + fmax (self->delta, 0), self->x, 1, self->scratch,
                          cancellable, NULL) &&
         self->scratch->resets > 0;
}

/* Sets y to near the root. */
static gboolean
follow_delta (SfFlow *self, double tskip, double *y, GCancellable *cancellable, GError **error)
{
  g_autoptr (GError) spell = NULL;

  if (meets_resets (self, tskip, cancellable) &&
      sf_find_root_past_resets (&self->newton, self->x, tskip, self->delta, y, cancellable, &spell))
    return TRUE;
  self->tskip = tskip;
  sf_copy (y, self->x, self->map->d);
  return sf_follow_root (&self->newton, tskip, sf_flow_along_trajectory, self, self->delta, y,
                         cancellable, spell ? NULL : error) ||
         (spell && sf_fail_with (error, spell));
}

static gboolean
continue_in_delta (SfFlow *self, double tskip, GCancellable *cancellable, GError **error)
{
  double y[SF_MAX_COORDS];

  if (!follow_delta (self, tskip, y, cancellable, error))
    return FALSE;
  if (self->perturbation.size > 0) {
    if (!sf_flow_evaluate_target (self, self->map, tskip, self->target, cancellable, error))
      return FALSE;
    if (!sf_invert_map (&self->newton, tskip, self->target, 1, y, cancellable, NULL))
      return fail_for_precision (self, tskip, error);
  }
  return refine_root (self, tskip, y, self->newton.orientation, FALSE, cancellable, error);
}

/* One step from the known root. It counts only if it lands where the drift predicted. */
static gboolean
step_in_tskip (SfFlow *self, double tskip, GCancellable *cancellable)
{
  guint d = self->map->d;
  SfFlowRoot from = self->root;
  double h = tskip - from.tskip, exponent = from.decay * h;

  /* The integral of a drift that decays exponentially, over the drift at the start. */
  double effective_step = exponent < 0 && isfinite (exponent) ? h * expm1 (exponent) / exponent : h;
  double guess[SF_MAX_COORDS], y[SF_MAX_COORDS],
      move = fabs (effective_step) * sf_norm (from.drift, d);
  double size = fmax (sf_norm (from.y, d), sf_norm (self->x, d));

  if (!isfinite (move))
    move = effective_step = 0;
  if (move > LONGEST_MOVE * size)
    return FALSE;
  for (guint i = 0; i < d; i++)
    y[i] = guess[i] = from.y[i] + (effective_step != 0 ? effective_step * from.drift[i] : 0);

  /* A stepper can carry its last run on to the new time, which makes a first step from there nearly
   * free. */
  gboolean is_near = h > 0 && move < SHORT_MOVE * size && !self->map->is_black_box;

  if (is_near)
    sf_copy (y, from.iterate, d);
  if (refine_root (self, tskip, y, from.orientation, is_near, cancellable, NULL) &&
      self->root.target_is_positive == from.target_is_positive && self->root.lead == from.lead &&
      sf_distance (y, guess, d) <= PREDICTION_TOLERANCE * move + PREDICTION_RESOLUTION * size)
    return TRUE;
  self->root = from;
  return FALSE;
}

/* The root that δ leads to has the orientation that P has at x. */
static gboolean
keeps_orientation (SfFlow *self, double tskip, GCancellable *cancellable)
{
  return sf_newton_linearise (&self->newton, tskip, self->x, 1, cancellable, NULL) &&
         self->newton.orientation == self->root.orientation;
}

/* Where δ cannot be followed at this healing time, follows it at a longer one and comes back. */
static gboolean
continue_in_tskip (SfFlow *self, double tskip, GCancellable *cancellable)
{
  double h = -EXTRA_HEALING * fmax (tskip, fabs (self->delta));

  if (!continue_in_delta (self, tskip - h, cancellable, NULL))
    return FALSE;
  for (int attempts = 0; attempts < MAX_STEPS_IN_TSKIP && !g_cancellable_is_cancelled (cancellable);
       attempts++) {
    double to = fmax (self->root.tskip + h, tskip);
    gboolean moved =
        keeps_orientation (self, to, cancellable) && step_in_tskip (self, to, cancellable);

    if (moved && self->root.tskip == tskip)
      return TRUE;
    h *= moved ? STEP_GROWTH : STEP_SHRINKING;
  }
  return FALSE;
}

/* Newton's first step from x, by the map or its twin. */
typedef struct {
  const SfFlow *flow;
  SfNewton *newton;
  double tskip;
  GCancellable *cancellable;
  gboolean is_found;
} FirstStep;

static void
find_first_step (gpointer data)
{
  FirstStep *self = data;
  const SfFlow *flow = self->flow;
  g_autoptr (SfJet) target = sf_jet_new (flow->map->d);

  /* For a positive δ, the second run carries the first on. */
  self->is_found =
      sf_newton_linearise (self->newton, self->tskip, flow->x, 1, self->cancellable, NULL) &&
      sf_flow_evaluate_target (flow, self->newton->map, self->tskip, target, self->cancellable,
                               NULL);
  if (!self->is_found)
    return;
  for (guint i = 0; i < target->d; i++)
    target->noise[i] += SURE_PERTURBATION * sf_perturbation_at (&flow->perturbation, self->tskip);
  sf_newton_find_step (self->newton, target, flow->x);
}

/* Whether errors alone would move y by more than its size. Following δ would then be slow and in
 * vain. */
static gboolean
is_lost_in_errors (SfFlow *self, double tskip, GCancellable *cancellable)
{
  guint d = self->map->d;
  double size = fmax (sf_norm (self->x, d), self->root.known ? sf_norm (self->root.y, d) : 0);
  FirstStep own = { self, &self->newton, tskip, cancellable, FALSE };
  FirstStep twin = { self, &self->twin_newton, tskip, cancellable, FALSE };

  sf_parallel_both_if (self->map->size >= PARALLEL_SIZE, find_first_step, &own, find_first_step,
                       &twin);
  if (!own.is_found || !twin.is_found)
    return FALSE;

  double error = sf_distance (self->newton.step, self->twin_newton.step, d) +
                 sf_norm (self->newton.rounding_error, d);

  return size > 0 && error > size + STEP_AGREEMENT * sf_norm (self->newton.step, d);
}

static gboolean
find_root (SfFlow *self, double tskip, GCancellable *cancellable, GError **error)
{
  g_autoptr (GError) cause = NULL;

  /* A black box is spared the runs from x. The step still keeps the orientations at y and of the
   * target, between which that at x lies. */
  if (self->root.known &&
      (self->map->is_black_box || keeps_orientation (self, tskip, cancellable)) &&
      step_in_tskip (self, tskip, cancellable))
    return TRUE;
  if (is_lost_in_errors (self, tskip, cancellable))
    return fail_for_precision (self, tskip, error);
  if (continue_in_delta (self, tskip, cancellable, &cause))
    return TRUE;
  if (g_error_matches (cause, SF_ERROR, SF_ERROR_NO_CONVERGENCE) &&
      continue_in_tskip (self, tskip, cancellable))
    return TRUE;
  self->root.known = FALSE;
  if (!g_cancellable_set_error_if_cancelled (cancellable, error))
    g_propagate_error (error, g_steal_pointer (&cause));
  return FALSE;
}

/* A search that is bound to fail must not take thousands of a black box's runs. */
static gboolean
find_root_within_budget (SfFlow *self, double tskip, GCancellable *cancellable, GError **error)
{
  if (!self->map->is_black_box)
    return find_root (self, tskip, cancellable, error);
  sf_work_budget_begin (&self->budget, self->map, fmax (tskip + self->delta, 0), self->x,
                        cancellable);
  return sf_work_budget_end (&self->budget, self->map, find_root (self, tskip, cancellable, error));
}

/* Repeats the last step on the twin. The uncertainty is the difference plus what rounding can do.
 */
static gboolean
estimate_uncertainty (SfFlow *self, SfFlowPoint *point, GCancellable *cancellable, GError **error)
{
  guint d = self->map->d;
  SfJet *phi = point->phi;
  g_autoptr (SfJet) by_twin = sf_jet_new (d);

  if (!sf_flow_evaluate_target (self, self->twin, point->tskip, self->scratch, cancellable,
                                error) ||
      !sf_newton_linearise (&self->twin_newton, point->tskip, phi->value, self->order, cancellable,
                            error))
    return FALSE;
  sf_newton_find_step (&self->twin_newton, self->scratch, phi->value);
  sf_flow_differentiate (&self->twin_newton, self->scratch, self->order, by_twin);

  for (guint i = 0; i < d; i++)
    phi->noise[i] = fabs (self->twin_newton.step[i]) + self->newton.rounding_error[i] +
                    self->newton.stalled * fabs (self->newton.step[i]);
  point->evaluation_error =
      sf_jet_distance (self->target, self->scratch, 0) + sf_norm (self->target->noise, d);
  point->amplification = sf_spectral_norm (self->newton.inverse, d);
  point->uncertainty[0] = sf_norm (phi->noise, d);
  sf_flow_bound_derivatives (point, &self->newton, self->target, by_twin, self->order);
  return TRUE;
}

gboolean
sf_flow_solve (SfFlow *self, double tskip, SfFlowPoint *point, GCancellable *cancellable,
               GError **error)
{
  guint d = self->map->d;

  g_return_val_if_fail (point->phi->d == d, FALSE);

  if (tskip + self->delta < -TIME_ROUNDING * tskip)
    return sf_fail (error, SF_ERROR_NEGATIVE_TIME,
                    _ ("A step of δ = %.4g needs a healing time of %.4g at least, since the model "
                       "cannot run backward."),
                    self->delta, -self->delta);
  if (sf_map_is_sampled (self->map))
    return sf_flow_solve_sampled (self, tskip, point, cancellable, error);
  if (!find_root_within_budget (self, tskip, cancellable, error))
    return FALSE;

  point->tskip = tskip;
  point->size = fmax (sf_norm (self->x, d), sf_norm (self->root.y, d));
  sf_copy (point->phi->value, self->root.y, d);
  sf_copy (point->phi->rate, self->root.drift, d);
  sf_flow_differentiate (&self->newton, self->target, self->order, point->phi);
  if (!estimate_uncertainty (self, point, cancellable, error))
    return FALSE;

  /* At the origin the coordinates give no scale, and 1 stands in. */
  if (sf_norm (self->x, d) == 0)
    point->size = fmax (point->size, 1);
  if (point->uncertainty[0] <= SF_MEANINGLESS * point->size)
    return TRUE;
  return fail_for_precision (self, tskip, error);
}
