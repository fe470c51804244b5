#include "core/flow.h"

#include "core/homotopy.h"
#include "core/sampled.h"
#include "numerics/linear.h"

#define CHEAP_SAMPLES 20000

/* A root at one healing time, with what foretells it at the next. */
typedef struct {
  gboolean known;
  double tskip;
  double y[SF_MAX_COORDS];
  double iterate[SF_MAX_COORDS]; /* where P was last evaluated */
  double drift[SF_MAX_COORDS];   /* dy/dtskip */
  double decay;                  /* of the drift, as an exponential rate */
  int orientation;
  gboolean target_is_upright; /* the sign of the determinant of the target's Jacobian */
} Root;

struct SfFlow {
  SfMap *map;
  SfMap *twin;
  double x[SF_MAX_COORDS];
  double delta;
  guint order;
  SfNewton newton;
  SfNewton check; /* on the twin */
  SfJet *target;
  SfJet *scratch;
  SfPerturbation perturbation;
  SfSampledIteration sampling;
  GArray *memory; /* Root: those that a sampled map gave with fewer samples */
  Root root;
  double tskip; /* at which δ is being followed */
};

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
  SfFlow *self = g_new0 (SfFlow, 1);

  *self = (SfFlow){ .map = map,
                    .twin = map->samples ? NULL : map->klass->twin (map),
                    .sampling = { 0.05, 1, 0 },
                    .memory = g_array_new (FALSE, FALSE, sizeof (Root)),
                    .delta = delta,
                    .order = order,
                    .target = sf_jet_new (map->d),
                    .scratch = sf_jet_new (map->d) };
  sf_copy (self->x, x, map->d);
  sf_newton_init (&self->newton, map);
  sf_map_set_base_point (map, x, map->samples ? order : MAX (order, 1));
  if (!self->twin)
    return self;
  sf_newton_init (&self->check, self->twin);
  sf_map_set_base_point (self->twin, x, MAX (order, 1));
  return self;
}

void
sf_flow_free (SfFlow *self)
{
  sf_newton_clear (&self->newton);
  sf_newton_clear (&self->check);
  g_clear_pointer (&self->twin, sf_map_free);
  g_array_unref (self->memory);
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
sf_flow_set_sampled_iteration (SfFlow *self, SfSampledIteration sampling)
{
  self->sampling = sampling;
}

/* Adds the perturbation: between half of its size and all of it, with either sign. */
static void
perturb (const SfFlow *self, double tskip, SfJet *jet)
{
  double size = sf_perturbation_at (&self->perturbation, tskip);
  guint32 seeds[4];

  if (size == 0)
    return;
  memcpy (seeds, &self->perturbation.seed, sizeof (guint64));
  memcpy (seeds + 2, &tskip, sizeof (double));

  g_autoptr (GRand) rand = g_rand_new_with_seed_array (seeds, G_N_ELEMENTS (seeds));

  for (guint j = 0; j <= SF_MAX_ORDER; j++) {
    gsize length;
    double *part = sf_jet_part (jet, j, &length);

    for (gsize i = 0; i < length; i++) {
      double draw = g_rand_double_range (rand, -0.5, 0.5);

      part[i] += size * (draw + copysign (0.5, draw));
    }
  }
}

/* P(tskip + δ; x) by the map or its twin. */
static gboolean
evaluate_target (const SfFlow *self, SfMap *map, double tskip, SfJet *target,
                 GCancellable *cancellable, GError **error)
{
  if (!sf_map_evaluate (map, fmax (tskip + self->delta, 0), self->x,
                        map->samples ? self->order : MAX (self->order, 1), target, cancellable,
                        error))
    return FALSE;
  perturb (self, tskip, target);
  return TRUE;
}

/* Newton's method to full precision from `y`. Success makes it the known root. */
static gboolean
settle (SfFlow *self, double tskip, double *y, int orientation, gboolean is_near,
        GCancellable *cancellable, GError **error)
{
  guint d = self->map->d;
  SfNewtonProblem problem = { tskip, self->target,         self->order, orientation,
                              0,     sf_norm (self->x, d), is_near };
  Root root = { .known = TRUE, .tskip = tskip };
  double mismatch[SF_MAX_COORDS];

  if (!evaluate_target (self, self->map, tskip, self->target, cancellable, error) ||
      !sf_newton_solve (&self->newton, &problem, y, cancellable, error))
    return FALSE;

  for (guint i = 0; i < d; i++)
    mismatch[i] = self->target->rate[i] - self->newton.jet->rate[i];
  sf_apply (self->newton.inverse, mismatch, d, root.drift);
  sf_copy (root.y, y, d);
  sf_copy (root.iterate, self->newton.iterate, d);
  root.orientation = self->newton.orientation;
  root.target_is_upright = sf_determinant (self->target->first, d) > 0;
  if (self->root.known)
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
along_trajectory (gpointer data, double s, SfJet *target, GCancellable *cancellable, GError **error)
{
  SfFlow *self = data;

  return sf_map_evaluate (self->map, fmax (self->tskip + s, 0), self->x, 1, target, cancellable,
                          error);
}

static gboolean
continue_in_delta (SfFlow *self, double tskip, GCancellable *cancellable, GError **error)
{
  double y[SF_MAX_COORDS];

  self->tskip = tskip;
  sf_copy (y, self->x, self->map->d);
  if (!sf_follow_root (&self->newton, tskip, along_trajectory, self, self->delta, y, cancellable,
                       error))
    return FALSE;
  if (self->perturbation.size > 0 &&
      !(evaluate_target (self, self->map, tskip, self->target, cancellable, error) &&
        sf_invert_map (&self->newton, tskip, self->target, 1, y, cancellable, NULL)))
    return !*error && fail_for_precision (self, tskip, error);
  return settle (self, tskip, y, self->newton.orientation, FALSE, cancellable, error);
}

/* One step from the known root. It counts only if it lands where the drift foretold. */
static gboolean
step_in_tskip (SfFlow *self, double tskip, GCancellable *cancellable)
{
  guint d = self->map->d;
  Root from = self->root;
  double h = tskip - from.tskip, exponent = from.decay * h;
  double reach = exponent < 0 && isfinite (exponent) ? h * expm1 (exponent) / exponent : h;
  double guess[SF_MAX_COORDS], y[SF_MAX_COORDS], move = fabs (reach) * sf_norm (from.drift, d);
  double size = fmax (sf_norm (from.y, d), sf_norm (self->x, d));

  if (!isfinite (move))
    move = reach = 0;
  if (move > 0.25 * size)
    return FALSE;
  for (guint i = 0; i < d; i++)
    y[i] = guess[i] = from.y[i] + (reach != 0 ? reach * from.drift[i] : 0);

  /* A stepper can carry its last run on to the new time, which makes a first step from there nearly
   * free. */
  gboolean is_near = h > 0 && move < 0.05 * size;

  if (is_near)
    sf_copy (y, from.iterate, d);
  if (settle (self, tskip, y, from.orientation, is_near, cancellable, NULL) &&
      self->root.target_is_upright == from.target_is_upright &&
      sf_distance (y, guess, d) <= 0.5 * move + 0.002 * size)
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
  double h = -0.5 * fmax (tskip, fabs (self->delta));

  g_autoptr (GError) failure = NULL;

  if (!continue_in_delta (self, tskip - h, cancellable, &failure))
    return FALSE;
  for (int attempts = 0; attempts < 60 && !g_cancellable_is_cancelled (cancellable); attempts++) {
    double to = fmax (self->root.tskip + h, tskip);
    gboolean moved =
        keeps_orientation (self, to, cancellable) && step_in_tskip (self, to, cancellable);

    if (moved && self->root.tskip == tskip)
      return TRUE;
    h *= moved ? 1.5 : 0.3;
  }
  return FALSE;
}

/* Whether errors alone would move y by more than its size. Following δ would then be slow and in
 * vain. */
static gboolean
is_hopeless (SfFlow *self, double tskip, GCancellable *cancellable)
{
  guint d = self->map->d;
  double size = fmax (sf_norm (self->x, d), self->root.known ? sf_norm (self->root.y, d) : 0);

  SfNewton *newtons[] = { &self->newton, &self->check };

  for (gsize k = 0; k < G_N_ELEMENTS (newtons); k++) {
    if (!evaluate_target (self, newtons[k]->map, tskip, self->scratch, cancellable, NULL) ||
        !sf_newton_linearise (newtons[k], tskip, self->x, 1, cancellable, NULL))
      return FALSE;
    for (guint i = 0; i < d; i++)
      self->scratch->noise[i] += 0.3 * sf_perturbation_at (&self->perturbation, tskip);
    sf_newton_find_step (newtons[k], self->scratch, self->x);
  }
  return size > 0 && sf_distance (self->newton.step, self->check.step, d) +
                             sf_norm (self->newton.rounding_error, d) >
                         size + 0.01 * sf_norm (self->newton.step, d);
}

static gboolean
find_root (SfFlow *self, double tskip, GCancellable *cancellable, GError **error)
{
  g_autoptr (GError) cause = NULL;

  if (self->root.known && keeps_orientation (self, tskip, cancellable) &&
      step_in_tskip (self, tskip, cancellable))
    return TRUE;
  if (is_hopeless (self, tskip, cancellable))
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

/* The implicit function theorem. With J and H the derivatives of P(tskip; ·) at y, and A that of
 * P(tskip + δ; ·) at x:  J·Φ′ = A′  and  J·Φ″ = A″ − H(Φ′, Φ′). */
static void
differentiate (const SfNewton *at_y, const SfJet *at_x, guint order, SfJet *phi)
{
  gsize d = phi->d;
  double column[SF_MAX_COORDS] = { 0 }, solved[SF_MAX_COORDS];

  for (gsize a = 0; a < d && order > 0; a++) {
    for (gsize i = 0; i < d; i++)
      column[i] = at_x->first[i * d + a];
    sf_apply (at_y->inverse, column, phi->d, solved);
    for (gsize i = 0; i < d; i++)
      phi->first[i * d + a] = solved[i];
  }
  for (gsize pair = 0; pair < d * d && order > 1; pair++) {
    for (gsize i = 0; i < d; i++) {
      column[i] = at_x->second[i * d * d + pair];
      for (gsize k = 0; k < d * d; k++)
        column[i] -= at_y->jet->second[i * d * d + k] * phi->first[k / d * d + pair / d] *
                     phi->first[k % d * d + pair % d];
    }
    sf_apply (at_y->inverse, column, phi->d, solved);
    for (gsize i = 0; i < d; i++)
      phi->second[i * d * d + pair] = solved[i];
  }
}

/* Σ|J⁻¹|·|part|: how strongly a relative error in a derivative of P acts on Φ. */
static double
leverage (const SfNewton *newton, guint order)
{
  gsize d = newton->map->d, length;
  const double *part = sf_jet_part (newton->jet, order, &length);
  double rows[SF_MAX_COORDS], result[SF_MAX_COORDS];

  for (gsize i = 0; i < d; i++)
    rows[i] = sf_norm (part + i * (length / d), length / d);
  sf_apply_absolute (newton->inverse, rows, newton->map->d, result);
  return sf_norm (result, d);
}

/* ‖J⁻¹H‖: how fast the Jacobian changes with y, relative to itself. */
static double
measure_bend (const SfNewton *newton)
{
  gsize d = newton->map->d;
  double column[SF_MAX_COORDS] = { 0 }, solved[SF_MAX_COORDS], bend = 0;

  for (gsize pair = 0; pair < d * d; pair++) {
    for (gsize i = 0; i < d; i++)
      column[i] = newton->jet->second[i * d * d + pair];
    sf_apply (newton->inverse, column, newton->map->d, solved);
    bend = hypot (bend, sf_norm (solved, d));
  }
  return bend;
}

/* Repeats the last step on the twin. The uncertainty is the difference plus what rounding can do.
 */
static gboolean
estimate_uncertainty (SfFlow *self, SfFlowPoint *point, GCancellable *cancellable, GError **error)
{
  guint d = self->map->d;
  SfJet *phi = point->phi;
  g_autoptr (SfJet) other = sf_jet_new (d);

  if (!evaluate_target (self, self->twin, point->tskip, self->scratch, cancellable, error) ||
      !sf_newton_linearise (&self->check, point->tskip, phi->value, self->order, cancellable,
                            error))
    return FALSE;
  sf_newton_find_step (&self->check, self->scratch, phi->value);
  differentiate (&self->check, self->scratch, self->order, other);

  for (guint i = 0; i < d; i++)
    phi->noise[i] = fabs (self->check.step[i]) + self->newton.rounding_error[i] +
                    self->newton.stalled * fabs (self->newton.step[i]);
  point->evaluation_error =
      sf_jet_distance (self->target, self->scratch, 0) + sf_norm (self->target->noise, d);
  point->amplification = sf_spectral_norm (self->newton.inverse, d);
  point->uncertainty[0] = sf_norm (phi->noise, d);

  /* The derivatives were taken at a y that is itself uncertain, and from entries that were rounded.
   */
  double bend = self->order > 1 ? measure_bend (&self->newton) : 1 / fmax (point->size, DBL_MIN);
  double relative = 4 * DBL_EPSILON * leverage (&self->newton, 1) +
                    bend * (point->uncertainty[0] + sf_norm (self->newton.step, d));
  double slope = sf_jet_norm (phi, 1);

  if (self->order > 0)
    point->uncertainty[1] = sf_jet_distance (phi, other, 1) + relative * slope;
  if (self->order > 1)
    point->uncertainty[2] = sf_jet_distance (phi, other, 2) +
                            2 * relative * (sf_jet_norm (phi, 2) + bend * slope * slope) +
                            4 * DBL_EPSILON * leverage (&self->newton, 2) * slope * slope;
  return TRUE;
}

/* The root at this healing time from fewer samples if there is one, or else the latest. */
static Root *
recall (SfFlow *self, double tskip)
{
  for (guint i = 0; i < self->memory->len; i++)
    if (g_array_index (self->memory, Root, i).tskip == tskip)
      return &g_array_index (self->memory, Root, i);
  g_array_append_val (self->memory, self->root);

  Root *root = &g_array_index (self->memory, Root, self->memory->len - 1);

  root->tskip = tskip;
  root->known = FALSE;
  return root;
}

static gboolean
solve_sampled (SfFlow *self, double tskip, SfFlowPoint *point, GCancellable *cancellable,
               GError **error)
{
  guint d = self->map->d;
  Root *earlier = recall (self, tskip);
  double *y = point->phi->value;

  if (!evaluate_target (self, self->map, tskip, self->target, cancellable, error))
    return FALSE;
  sf_copy (y, earlier->known ? earlier->y : self->root.known ? self->root.y : self->x, d);

  /* The first root is followed from x while samples are cheap. Should that fail, Newton's method
   * has the last word. */
  self->tskip = tskip;
  if (!earlier->known && !self->root.known && self->map->samples <= CHEAP_SAMPLES &&
      self->sampling.damping == 1 &&
      !sf_follow_root (&self->newton, tskip, along_trajectory, self, self->delta, y, cancellable,
                       NULL))
    sf_copy (y, self->x, d);

  point->tskip = tskip;
  earlier->known = sf_sampled_solve (&self->newton, self->target, self->x, &self->sampling, point,
                                     cancellable, error);
  if (!earlier->known)
    return FALSE;
  differentiate (&self->newton, self->target, self->order, point->phi);
  point->uncertainty[1] *= sf_jet_norm (point->phi, 1);
  sf_copy (earlier->y, y, d);
  self->root = *earlier;
  return TRUE;
}

gboolean
sf_flow_solve (SfFlow *self, double tskip, SfFlowPoint *point, GCancellable *cancellable,
               GError **error)
{
  guint d = self->map->d;

  if (tskip + self->delta < -4 * DBL_EPSILON * tskip)
    return sf_fail (error, SF_ERROR_NEGATIVE_TIME,
                    _ ("A step of δ = %.4g needs a healing time of %.4g at least, since the model "
                       "cannot run backward."),
                    self->delta, -self->delta);
  if (self->map->samples)
    return solve_sampled (self, tskip, point, cancellable, error);
  if (!find_root (self, tskip, cancellable, error))
    return FALSE;

  point->tskip = tskip;
  point->size = fmax (sf_norm (self->x, d), sf_norm (self->root.y, d));
  sf_copy (point->phi->value, self->root.y, d);
  sf_copy (point->phi->rate, self->root.drift, d);
  differentiate (&self->newton, self->target, self->order, point->phi);
  if (!estimate_uncertainty (self, point, cancellable, error))
    return FALSE;

  /* At the origin the coordinates give no scale, and 1 stands in. */
  if (sf_norm (self->x, d) == 0)
    point->size = fmax (point->size, 1);
  if (point->uncertainty[0] <= SF_MEANINGLESS * point->size)
    return TRUE;
  return fail_for_precision (self, tskip, error);
}
