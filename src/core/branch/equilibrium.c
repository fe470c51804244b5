#include "core/branch/equilibrium.h"

#include "core/branch/run-pair.h"
#include "numerics/linear.h"

/* From a predicted point Newton's method needs half of these; if not, a shorter step is cheaper.
 * The derivatives in the parameter are taken at the first, and again at the one given here. */
#define MOST_CORRECTIONS 8
#define SECOND_SLOPES 4

/* The search for a first point takes so many damped Newton steps, and if those fail, as many along
 * the coarse flow before them. A lifting that uses the previous point is first fed its own result a
 * few times. Both counts were found by trial. */
#define MOST_ROUNDS 40
#define FEEDBACK_ROUNDS 3

/* From a good guess, as many as it takes to cross a scale or two. */
#define ROUNDS_FROM_NEARBY 8

/* In units of the scales. A longer step may land on another branch. In the search for a first point
 * it grows by a share of itself in each round, so that a distant one is reached. */
#define LONGEST_MOVE 0.2
#define MOVE_GROWTH 0.25

/* That search ends at a step whose square is below the tolerance of a first point; or sooner where
 * the lifting lags, since the steps then shrink only linearly. */
#define NEAR 1e-6
#define NEAR_WITH_LAG 1e-4

/* A step above this share of the last has stopped shrinking. It exceeds the half of a double root.
 */
#define STALLED 0.7

/* A restriction is conserved if its value and its gradient stay the same to the tolerance of a
 * branch's maps, and its derivative in the parameter to the coarser one of a difference. */
#define CONSERVED 1e-11
#define CONSERVED_SLOPE 1e-5

/* Rounding can split a double real multiplier by its square root, some 1e-8. */
#define LEAST_IMAGINARY_PART 1e-7

/* The errors of P may move a point by this share of its scale, which no figure shows. */
#define LARGEST_ERROR 1e-4

/* Steps that stop shrinking below this have met the roughness of the stepper. */
#define ROUGHNESS 1e-7

/* The Jacobian of a few samples serves where each multiplier is so many of its standard errors from
 * the unit circle. Stability is then sure, and Newton's steps and the standard errors of a point
 * are as accurate as replicas can make the latter. */
#define SURE_ERRORS 10

/* Within 60° of the parameter's axis, a branch can be corrected at a fixed parameter. */
#define FLAT_COSINE 0.5

/* A figure needs no shorter steps where the branch is straight. They shorten where it bends. */
#define DRAWN_STEP (2 * SF_USUAL_BRANCH_STEP)

SfEquilibrium *
sf_equilibrium_new (const SfMapFamily *family)
{
  SfEquilibrium *self = g_new0 (SfEquilibrium, 1);
  gsize m = family->d + 1;

  sf_branch_point_init (&self->point, family->d);
  self->jacobian = g_new0 (double, m *m + family->n_states);
  self->state = self->jacobian + m * m;
  return self;
}

SfEquilibrium *
sf_equilibrium_copy (const SfEquilibrium *self, const SfMapFamily *family)
{
  SfEquilibrium *copy = g_memdup2 (self, sizeof *self);
  gsize m = family->d + 1;

  sf_branch_point_init (&copy->point, family->d);
  sf_branch_point_assign (&copy->point, &self->point, family->d);
  copy->jacobian = g_memdup2 (self->jacobian, (m * m + family->n_states) * sizeof (double));
  copy->state = copy->jacobian + m * m;
  return copy;
}

void
sf_equilibrium_free (SfEquilibrium *self)
{
  sf_branch_point_clear (&self->point);
  g_free (self->jacobian);
  g_free (self);
}

/* How far two jets of a black box may differ in one restriction by their noise; 0 for other maps.
 */
static double
sum_noise (const SfRunPair *pair, guint order, gsize i)
{
  if (!pair->map->is_black_box)
    return 0;
  return sf_jet_noise (pair->jets[0], order)[i] + sf_jet_noise (pair->jets[1], order)[i];
}

static void
find_conserved (SfMapFamily *family, const SfRunPair *pair)
{
  gsize d = family->d;

  for (gsize i = 0; i < d && !family->knows_conserved; i++) {
    const double *row = pair->jets[0]->first + i * d;

    family->held[i] = pair->jets[0]->value[i];
    family->is_conserved[i] = d > 1 &&
                              sf_distance (row, pair->jets[1]->first + i * d, d) <=
                                  CONSERVED * sf_norm (row, d) + sum_noise (pair, 1, i) &&
                              fabs (pair->jets[1]->value[i] - family->held[i]) <=
                                  CONSERVED * fabs (family->held[i]) + sum_noise (pair, 0, i) &&
                              fabs (pair->slopes[1][i] - pair->slopes[0][i]) * family->scales[d] <=
                                  CONSERVED_SLOPE * sf_norm (row, d) + 2 * sum_noise (pair, 0, i) *
                                                                           family->scales[d] /
                                                                           pair->slope_step;
  }
  family->knows_conserved = TRUE;
}

/* The multipliers solve P′(tskip + δ)·v = μ·P′(tskip)·v. Those of conserved quantities are moved to
 * 0. */
static gboolean
find_multipliers (SfEquilibrium *self, const SfMapFamily *family, const SfRunPair *pair,
                  const double *inverse)
{
  gsize d = family->d;
  g_autofree double *matrix = g_new0 (double, d *d);
  double real[SF_MAX_COORDS], imaginary[SF_MAX_COORDS];

  for (gsize k = 0; k < d * d; k++)
    if (!family->is_conserved[k % d])
      sf_add_scaled (matrix + k / d * d, inverse[k], pair->jets[1]->first + k % d * d, d);
  if (!sf_eigenvalues (matrix, family->d, family->d, real, imaginary))
    return FALSE;
  self->point.unstable = 0;
  for (gsize i = 0; i < d; i++) {
    double growth = log (fmax (hypot (real[i], imaginary[i]), DBL_MIN));
    gsize place = i;

    for (; place > 0 && self->point.growth[place - 1] < growth; place--) {
      self->point.growth[place] = self->point.growth[place - 1];
      self->point.oscillates[place] = self->point.oscillates[place - 1];
    }
    self->point.growth[place] = growth;
    self->point.oscillates[place] = (real[i] < 0 && !family->is_discrete) ||
                                    fabs (imaginary[i]) > LEAST_IMAGINARY_PART * fabs (real[i]);
    self->point.unstable += growth > 0;
  }
  return TRUE;
}

/* Whether the errors of the Jacobians are small beside the distance to a special point. */
static gboolean
are_jacobians_sure (SfEquilibrium *self, const SfMapFamily *family, const SfRunPair *pair)
{
  gsize d = family->d;
  g_autofree double *inverse = g_new0 (double, d *d);
  double error = 0, margin = 1;

  if (!sf_invert (pair->jets[0]->first, family->d, inverse) ||
      !find_multipliers (self, family, pair, inverse))
    return FALSE;
  for (gsize k = 0; k < d * d; k++)
    for (gsize a = 0; a < d; a++) {
      gsize entry = k % d * d + a;

      error = hypot (error,
                     inverse[k] * family->scales[a] / family->scales[k / d] *
                         (pair->jets[0]->first_errors[entry] + pair->jets[1]->first_errors[entry]));
    }
  for (gsize i = 0; i < d; i++)
    margin = fmin (margin, fabs (expm1 (self->point.growth[i])));
  return SURE_ERRORS * error < margin;
}

/* Control variates do not fit other random numbers, and cannot tell what is conserved. */
static gboolean
add_other_samples (SfEquilibrium *self, const SfMapFamily *family, SfRunPair *pair, GError **error)
{
  gboolean may_find_conserved = !family->knows_conserved && family->d > 1;

  if (*family->replica == 0 && !may_find_conserved && sf_map_has_many_samples (pair->map) &&
      are_jacobians_sure (self, family, pair))
    return sf_run_pair_complete (pair, family, self->point.w, error);
  return sf_run_pair_run_all (pair, family, self->point.w, error);
}

static gboolean
linearise (SfEquilibrium *self, SfMapFamily *family, const SfEquilibrium *previous, SfRunPair *pair,
           gboolean needs_slopes, GError **error)
{
  gsize d = family->d, m = d + 1;
  g_autofree double *inverse = g_new0 (double, d *d);
  const SfJet *early = pair->jets[0], *late = pair->jets[1];

  if (!sf_run_pair_evaluate (pair, family, previous, self->point.w, needs_slopes, self->state,
                             error))
    return FALSE;
  if (pair->is_estimated && !add_other_samples (self, family, pair, error))
    return FALSE;
  find_conserved (family, pair);
  self->point.orientation = sf_invert (early->first, family->d, inverse);
  if (!self->point.orientation || !find_multipliers (self, family, pair, inverse))
    return sf_fail (error, SF_ERROR_SINGULAR,
                    _ ("After healing, the restrictions no longer respond to the coordinates. "
                       "Shorten the healing time, or change the lifting."));

  sf_apply_absolute (inverse, early->noise, family->d, self->residual);
  for (gsize i = 0; i < d; i++)
    if (family->roughness * self->residual[i] > LARGEST_ERROR * family->scales[i])
      return sf_fail (
          error, SF_ERROR_PRECISION,
          _ ("After so long a healing time, rounding hides the coarse flow. Shorten it."));

  sf_apply_absolute (early->first, family->scales, family->d, self->healed_scale);
  sf_copy (self->healed, early->value, d);
  sf_copy (self->evolved, late->value, d);
  sf_fill (self->residual, 0, d);
  sf_fill (self->jacobian, 0, d * m);
  for (gsize k = 0; k < d * d; k++) {
    gsize i = k / d, j = k % d;
    double factor = inverse[k] / family->scales[i], moves = family->is_conserved[j] ? 0 : 1;

    self->residual[i] +=
        factor * ((moves > 0 ? late->value[j] : family->held[j]) - early->value[j]);
    for (gsize a = 0; a < d; a++)
      self->jacobian[i * m + a] +=
          factor * (moves * late->first[j * d + a] - early->first[j * d + a]) * family->scales[a];
    self->jacobian[i * m + d] +=
        factor * (moves * pair->slopes[1][j] - pair->slopes[0][j]) * family->scales[d];
  }
  return TRUE;
}

/* How the healed restrictions and the parameter change with a scaled `step` of the unknowns. */
static void
find_healed_change (const SfMapFamily *family, const SfRunPair *pair, const double *step,
                    double *change)
{
  gsize d = family->d;

  change[d] = step[d] * family->scales[d];
  for (gsize i = 0; i < d; i++) {
    change[i] = pair->slopes[0][i] * change[d];
    for (gsize a = 0; a < d; a++)
      change[i] += pair->jets[0]->first[i * d + a] * step[a] * family->scales[a];
  }
}

/* Each replica's deviation of the residual goes through Newton's step, whose matrix is `inverse`.
 * Control variates move each point by a part of its standard error, which thus bounds its scatter.
 */
static void
find_standard_errors (SfEquilibrium *self, const SfMapFamily *family, const SfRunPair *pair,
                      const double *inverse)
{
  gsize d = family->d, m = d + 1;
  g_autofree double *response = g_new (double, d *d);
  double deviation[SF_MAX_COORDS], residual[SF_MAX_COORDS], step[SF_MAX_COORDS + 1],
      change[SF_MAX_COORDS + 1];

  sf_fill (self->standard_errors, 0, m);
  self->point.scatter = 0;
  if (!family->replica || !sf_invert (pair->jets[0]->first, family->d, response))
    return;
  for (gsize replica = 0; replica < SF_REPLICAS; replica++) {
    const double *early = pair->jets[0]->deviations + replica * d;
    const double *late = pair->jets[1]->deviations + replica * d;

    for (gsize i = 0; i < d; i++)
      deviation[i] = (family->is_conserved[i] ? 0 : late[i]) - early[i];
    sf_apply (response, deviation, family->d, residual);
    for (gsize i = 0; i < d; i++)
      residual[i] /= family->scales[i];
    for (gsize i = 0; i < m; i++)
      step[i] = -sf_dot (inverse + i * m, residual, d);
    if (pair->is_estimated)
      self->point.scatter = hypot (self->point.scatter, sf_norm (step, m));
    find_healed_change (family, pair, step, change);
    for (gsize i = 0; i < m; i++)
      self->standard_errors[i] =
          hypot (self->standard_errors[i], change[i] + (i < d ? early[i] : 0));
  }
}

/* The noise of a black box goes through Newton's step likewise, one restriction at a time. */
static void
add_noise (SfEquilibrium *self, const SfMapFamily *family, const SfRunPair *pair,
           const double *inverse)
{
  gsize d = family->d, m = d + 1;
  g_autofree double *response = g_new (double, d *d);
  double residual[SF_MAX_COORDS], step[SF_MAX_COORDS + 1], change[SF_MAX_COORDS + 1];

  if (!sf_invert (pair->jets[0]->first, family->d, response))
    return;
  for (gsize j = 0; j < d; j++) {
    for (gsize i = 0; i < d; i++)
      residual[i] = response[i * d + j] * sum_noise (pair, 0, j) / family->scales[i];
    for (gsize i = 0; i < m; i++)
      step[i] = sf_dot (inverse + i * m, residual, d);
    self->point.scatter = hypot (self->point.scatter, sf_norm (step, m));
    find_healed_change (family, pair, step, change);
    for (gsize i = 0; i < m; i++)
      self->standard_errors[i] = hypot (self->standard_errors[i], change[i]);
  }
}

/* Newton's step, and the tangent. Returns the length of the step, or NaN. */
static double
find_newton_step (SfEquilibrium *self, const SfMapFamily *family, const SfRunPair *pair,
                  const double *normal, double *step)
{
  gsize d = family->d, m = d + 1;
  g_autofree double *inverse = g_new0 (double, m *m);

  sf_copy (self->jacobian + d * m, normal, m);
  sf_fill (self->correction, NAN, m);
  if (!sf_invert (self->jacobian, family->d + 1, inverse))
    return NAN;
  for (gsize i = 0; i < m; i++) {
    step[i] = -sf_dot (inverse + i * m, self->residual, d);
    self->point.tangent[i] = inverse[i * m + d];
  }
  sf_orthonormalise (self->point.tangent, NULL, 0, m);
  sf_copy (self->jacobian + d * m, self->point.tangent, m);
  self->point.determinant = sf_determinant (self->jacobian, family->d + 1);
  find_healed_change (family, pair, self->point.tangent, self->direction);
  find_healed_change (family, pair, step, self->correction);
  find_standard_errors (self, family, pair, inverse);
  if (pair->map->is_black_box)
    add_noise (self, family, pair, inverse);
  return sf_norm (step, m);
}

static void
move (SfEquilibrium *self, const SfMapFamily *family, const SfRunPair *pair, const double *step,
      double factor)
{
  gsize d = family->d;

  for (gsize a = 0; a <= d; a++) {
    double change = factor * step[a] * family->scales[a];

    self->point.w[a] += change;
    for (gsize i = 0; i < d; i++)
      self->healed[i] += change * (a < d ? pair->jets[0]->first[i * d + a] : pair->slopes[0][i]);
  }
}

static gboolean
inspect_point (SfBranchProblem *problem, SfBranchPoint *point, const SfBranchPoint *previous,
               const double *normal, GError **error)
{
  SfEquilibrium *self = (SfEquilibrium *) point;
  SfMapFamily *family = (SfMapFamily *) problem;

  g_auto (SfRunPair) pair = sf_run_pair_make (family->d);
  double step[SF_MAX_COORDS + 1];

  if (!linearise (self, family, (const SfEquilibrium *) previous, &pair, TRUE, error))
    return FALSE;
  sf_copy (self->jacobian + (gsize) family->d * (family->d + 1), normal, family->d + 1);

  double determinant = sf_determinant (self->jacobian, family->d + 1);

  find_newton_step (self, family, &pair, normal, step);
  self->point.determinant = determinant;
  return TRUE;
}

guint
sf_equilibrium_correct (SfEquilibrium *self, SfMapFamily *family, const SfEquilibrium *previous,
                        const double *normal, double tolerance, GError **error)
{
  g_auto (SfRunPair) pair = sf_run_pair_make (family->d);
  double step[SF_MAX_COORDS + 1] = { 0 }, before = INFINITY, scatter = 0;

  for (guint count = 1; count <= MOST_CORRECTIONS; count++) {
    /* The slopes in the parameter are kept while the iterates stay near. */
    if (!linearise (self, family, previous, &pair, count == 1 || count == SECOND_SLOPES, error))
      return 0;

    double length = find_newton_step (self, family, &pair, normal, step);
    double rate = count == 1 ? 1 : length / before;
    gboolean stalled = count > 1 && rate > STALLED;

    scatter = fmax (scatter, self->point.scatter);
    if (!(length < LONGEST_MOVE) || (stalled && length > fmax (ROUGHNESS, scatter)))
      break;
    move (self, family, &pair, step, 1);
    if (length * rate <= tolerance || length <= scatter || stalled)
      return count;
    before = length;
  }
  return (guint) sf_fail (error, SF_ERROR_NO_CONVERGENCE,
                          _ ("Newton’s method finds no equilibrium nearby. The model may not be "
                             "smooth there, or healing may be too long for an unstable state."));
}

/* Damped Newton steps, after some that follow the coarse flow. A lifting that uses the previous
 * point is fed its own result until that settles. */
static gboolean
approach (SfEquilibrium *self, SfMapFamily *family, const double *normal, guint flowing,
          guint rounds, GError **error)
{
  g_auto (SfRunPair) pair = sf_run_pair_make (family->d);
  guint feedback = family->uses_previous ? FEEDBACK_ROUNDS : 0;
  double step[SF_MAX_COORDS + 1] = { 0 };

  for (guint round = 0; round < feedback + flowing + rounds; round++) {
    if (!linearise (self, family, round > 0 ? self : NULL, &pair, round == 0, error))
      return FALSE;
    sf_copy (step, self->residual, family->d);
    step[family->d] = 0;

    gboolean is_newton = round >= feedback + flowing;
    double length = is_newton ? find_newton_step (self, family, &pair, normal, step)
                              : sf_norm (step, family->d);

    double near = fmax (family->uses_previous ? NEAR_WITH_LAG : NEAR, self->point.scatter);

    if (isnan (length) || (is_newton && length < near))
      break;
    if (round >= feedback)
      move (self, family, &pair, step, fmin (1, LONGEST_MOVE * (1 + MOVE_GROWTH * round) / length));
  }
  return TRUE;
}

static gboolean
approach_and_correct (SfEquilibrium *self, SfMapFamily *family, guint flowing, guint rounds,
                      GError **error)
{
  double normal[SF_MAX_COORDS + 1] = { 0 };

  normal[family->d] = 1;
  if (!approach (self, family, normal, flowing, rounds, error))
    return FALSE;

  g_autoptr (SfEquilibrium) previous = sf_equilibrium_copy (self, family);

  return sf_equilibrium_correct (self, family, previous, normal, SF_FIRST_POINT_TOLERANCE, error) >
         0;
}

gboolean
sf_equilibrium_find_near (SfEquilibrium *self, SfMapFamily *family, GError **error)
{
  return approach_and_correct (self, family, 0, ROUNDS_FROM_NEARBY, error);
}

gboolean
sf_equilibrium_find (SfEquilibrium *self, SfMapFamily *family, GError **error)
{
  double guess[SF_MAX_COORDS + 1];
  g_autoptr (GError) failure = NULL;

  sf_copy (guess, self->point.w, family->d + 1);
  for (guint flowing = 0; flowing <= MOST_ROUNDS && !sf_error_is_cancelled (failure);
       flowing += MOST_ROUNDS) {
    g_clear_error (&failure);
    sf_copy (self->point.w, guess, family->d + 1);
    if (approach_and_correct (self, family, flowing, MOST_ROUNDS, &failure))
      return TRUE;
  }
  if (!g_error_matches (failure, SF_ERROR, SF_ERROR_NO_CONVERGENCE))
    return sf_fail_with (error, failure);
  return sf_fail (error, SF_ERROR_NO_CONVERGENCE,
                  _ ("No equilibrium was found near the point x to start a branch from. Move the "
                     "coordinates toward one, or change the parameter."));
}

static SfBranchPoint *
new_point (SfBranchProblem *problem, const SfBranchPoint *from)
{
  const SfMapFamily *family = (SfMapFamily *) problem;

  return from ? &sf_equilibrium_copy ((const SfEquilibrium *) from, family)->point
              : &sf_equilibrium_new (family)->point;
}

static void
free_point (SfBranchPoint *point)
{
  sf_equilibrium_free ((SfEquilibrium *) point);
}

static guint
correct_point (SfBranchProblem *problem, SfBranchPoint *point, const SfBranchPoint *previous,
               const double *normal, double tolerance, GError **error)
{
  SfMapFamily *family = (SfMapFamily *) problem;
  double along_parameter[SF_MAX_COORDS + 1] = { 0 };

  along_parameter[family->d] = copysign (1, normal[family->d]);
  if (family->prefers_fixed_parameter && fabs (normal[family->d]) > FLAT_COSINE)
    normal = along_parameter;
  return sf_equilibrium_correct ((SfEquilibrium *) point, family, (const SfEquilibrium *) previous,
                                 normal, tolerance, error);
}

void
sf_map_family_init (SfMapFamily *self)
{
  static const SfBranchProblemClass klass = {
    .new_point = new_point,
    .free_point = free_point,
    .correct = correct_point,
    .inspect = inspect_point,
  };

  g_return_if_fail (self->d > 0 && self->d <= SF_MAX_COORDS && self->delta > 0);

  self->problem = (SfBranchProblem){ .klass = &klass,
                                     .n = self->d,
                                     .scales = self->scales,
                                     .lags = self->uses_previous,
                                     .is_rough = self->is_only_drawn && self->replica,
                                     .longest_step = self->is_only_drawn ? DRAWN_STEP : 0,
                                     .cancellable = self->cancellable };
}

void
sf_equilibrium_reverse (SfEquilibrium *self, const SfMapFamily *family)
{
  sf_branch_point_reverse (&self->point, family->d);
  for (guint i = 0; i <= family->d; i++)
    self->direction[i] = -self->direction[i];
}
