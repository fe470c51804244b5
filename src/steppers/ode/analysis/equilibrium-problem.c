#include "steppers/ode/analysis/equilibrium-problem.h"

#include "numerics/linear.h"

/* A variable that grows by so many factors of e has gone as far as the parameter across its range.
 */
#define E_FOLDINGS 3

/* Up to this order a point costs next to nothing, and short steps miss fewer pairs of folds. */
#define SMALL_ORDER 50
#define SHORT_STEP 0.01

/* A unit is at least this share of the variable's size. Much less, and a variable on its way
 * through zero would crawl down one decade after another. */
#define LEAST_UNIT 1e-3

/* A value below this share of its size, or of its change across the range, is a zero. */
#define NEGLIGIBLE 1e-9

/* Rounding splits a double eigenvalue into a pair by up to this share of the largest, or
 * of the largest that is known where only the leading ones are. */
#define ROUNDED_PAIR 1e-13
#define ROUNDED_LEADING_PAIR 1e-9

#define MOST_ITERATIONS 10

/* Steps that stop shrinking below this have met the rounding of an ill-conditioned model. */
#define ROUNDING_STEP 1e-8

/* This far along the branch from a branch point, the matrix is just regular. Solving with it then
 * turns any vector into its null vector, to as many digits. */
#define CROSSING_OFFSET 1e-7

static void
find_variables (SfEquilibriumProblem *self, const double *w)
{
  for (guint k = 0; k < self->parent.n; k++)
    self->y[k] = self->units[k] * sinh (w[k]);
}

/* The factors of the scaled Jacobian, with `normal` as its last row; or NULL. */
static SfLu *
linearise (SfEquilibriumProblem *self, const double *w, const double *normal)
{
  gsize m = self->parent.n;

  find_variables (self, w);
  if (!sf_reduced_jacobian_evaluate (self->jacobian, self->y, w[m], self->change))
    return NULL;

  g_autofree double *scales = g_new (double, m + 1);

  for (gsize k = 0; k <= m; k++)
    scales[k] = self->parent.scales[k] * (k < m ? self->units[k] * cosh (w[k]) : 1);
  return sf_reduced_jacobian_factor_bordered (self->jacobian, scales, normal);
}

/* Moves w, and returns the length of the step; or NaN. */
static double
take_step (SfEquilibriumProblem *self, const SfLu *lu, double *w)
{
  guint m = self->parent.n;

  sf_copy (self->step, self->change, m);
  self->step[m] = 0;
  if (!sf_lu_solve (lu, self->step))
    return NAN;
  for (guint k = 0; k <= m; k++)
    w[k] -= self->step[k] * self->parent.scales[k];
  return sf_norm (self->step, m + 1);
}

/* Fills in the point from the last linearisation. */
static gboolean
describe (SfEquilibriumProblem *self, const SfLu *lu, SfBranchPoint *point)
{
  guint m = self->parent.n;
  g_autofree SfEigenvalue *eigenvalues = g_new (SfEigenvalue, m);

  sf_fill (point->tangent, 0, m);
  point->tangent[m] = 1;
  if (!sf_lu_solve (lu, point->tangent))
    return FALSE;
  sf_orthonormalise (point->tangent, NULL, 0, m + 1);
  point->determinant = sf_lu_get_signed_pivot (lu);
  point->orientation = 1;
  point->kind = SF_POINT_REGULAR;
  point->unstable = 0;
  if (self->skips_stability)
    return TRUE;

  guint count = sf_reduced_jacobian_find_eigenvalues (self->jacobian, eigenvalues);
  double radius = 0;

  if (count == 0)
    return FALSE;
  for (guint k = 0; k < count; k++)
    radius = fmax (radius, hypot (eigenvalues[k].real, eigenvalues[k].imaginary));
  for (guint k = count; k < m; k++)
    eigenvalues[k] = (SfEigenvalue){ .growth = -radius };

  double rounding = (count < m ? ROUNDED_LEADING_PAIR : ROUNDED_PAIR) * radius;

  for (guint k = 0; k < m; k++) {
    point->growth[k] = eigenvalues[k].growth;
    point->oscillates[k] = fabs (eigenvalues[k].imaginary) > rounding;
    point->unstable += eigenvalues[k].growth > 0;
  }
  return TRUE;
}

static gboolean
fail_to_linearise (const SfEquilibriumProblem *self, GError **error)
{
  if (!sf_reduced_jacobian_is_finite (self->jacobian))
    return sf_fail (error, SF_ERROR_UNDEFINED,
                    _ ("The model’s formulas are not defined beyond that point."));
  return sf_fail (error, SF_ERROR_SINGULAR, _ ("The equilibria are not isolated there."));
}

/* Whether a step of Newton's method with the Jacobian at the root gets at least half way there from
 * the guess, whose change is `residual`. Otherwise the equations are far from linear between them,
 * and the root may be on another branch, however near that seems in the units. */
static gboolean
is_linear_between (SfEquilibriumProblem *self, const SfLu *lu, const double *guess,
                   const double *residual, const double *root)
{
  guint m = self->parent.n;
  g_autofree double *w = g_memdup2 (guess, (m + 1) * sizeof (double));
  double distance = sf_equilibrium_problem_distance (self, guess, root);

  sf_copy (self->change, residual, m);
  return distance <= ROUNDING_STEP ||
         (!isnan (take_step (self, lu, w)) &&
          sf_equilibrium_problem_distance (self, w, root) <= distance / 2);
}

/* The factors are those from before Newton's last step. Beside a branch point that spoils the
 * tangent by up to the root of the step, which may be enough to turn a flat branch back. */
static gboolean
settle_direction (SfEquilibriumProblem *self, SfBranchPoint *point, const double *normal,
                  double last_step)
{
  if (fabs (point->tangent[self->parent.n]) >= sqrt (last_step))
    return TRUE;

  g_autoptr (SfLu) lu = linearise (self, point->w, normal);

  return !lu || describe (self, lu, point);
}

static guint
correct (SfBranchProblem *problem, SfBranchPoint *point, const SfBranchPoint *previous,
         const double *normal, double tolerance, GError **error)
{
  SfEquilibriumProblem *self = (SfEquilibriumProblem *) problem;
  g_autofree double *guess = g_memdup2 (point->w, (problem->n + 1) * sizeof (double));
  g_autofree double *residual = g_new (double, problem->n);
  double before = INFINITY;

  for (guint count = 1; count <= MOST_ITERATIONS; count++) {
    if (g_cancellable_set_error_if_cancelled (problem->cancellable, error))
      return 0;

    g_autoptr (SfLu) lu = linearise (self, point->w, normal);

    if (!lu)
      return (guint) fail_to_linearise (self, error);
    if (count == 1)
      sf_copy (residual, self->change, problem->n);

    double length = take_step (self, lu, point->w);
    gboolean has_stalled = !(length < before / 2);

    /* The last iteration only confirms the one before it. */
    if ((length <= tolerance || (has_stalled && length <= ROUNDING_STEP)) &&
        (!previous || is_linear_between (self, lu, guess, residual, point->w)) &&
        describe (self, lu, point) && settle_direction (self, point, normal, length))
      return MAX (count - 1, 1);
    if (!(length < before))
      break;
    before = length;
  }
  return (guint) sf_fail (
      error, SF_ERROR_NO_CONVERGENCE,
      _ ("The model has no equilibrium just beyond that point. It may jump there."));
}

static gboolean
inspect (SfBranchProblem *problem, SfBranchPoint *point, const SfBranchPoint *previous,
         const double *normal, GError **error)
{
  SfEquilibriumProblem *self = (SfEquilibriumProblem *) problem;
  g_autoptr (SfLu) lu = linearise (self, point->w, normal);

  if (lu)
    return describe (self, lu, point) || fail_to_linearise (self, error);

  /* Exactly on a branch point, every test function is zero. */
  if (!previous || !sf_reduced_jacobian_is_finite (self->jacobian))
    return fail_to_linearise (self, error);
  sf_copy (point->tangent, normal, problem->n + 1);
  sf_fill (point->growth, 0, problem->n);
  point->determinant = 0;
  return TRUE;
}

static SfBranchPoint *
new_point (SfBranchProblem *problem, const SfBranchPoint *from)
{
  SfBranchPoint *point = g_new (SfBranchPoint, 1);

  sf_branch_point_init (point, problem->n);
  if (from)
    sf_branch_point_assign (point, from, problem->n);
  return point;
}

static void
free_point (SfBranchPoint *point)
{
  sf_branch_point_clear (point);
  g_free (point);
}

SfEquilibriumProblem *
sf_equilibrium_problem_new (SfReducedSystem *system, SfRange range, GCancellable *cancellable)
{
  static const SfBranchProblemClass klass = {
    .new_point = new_point,
    .free_point = free_point,
    .correct = correct,
    .inspect = inspect,
  };
  gsize m = system->m;

  g_return_val_if_fail (m > 0 && sf_range_is_set (range), NULL);

  SfEquilibriumProblem *self = g_new (SfEquilibriumProblem, 1);

  *self = (SfEquilibriumProblem){
    .parent = { .klass = &klass,
                .n = system->m,
                .scales = g_new (double, m + 1),
                .is_exact = TRUE,
                .longest_step = m <= SMALL_ORDER ? SHORT_STEP : SF_USUAL_BRANCH_STEP,
                .cancellable = cancellable },
    .system = system,
    .units = g_memdup2 (system->sizes, m * sizeof (double)),
    .y = g_new0 (double, m),
    .change = g_new0 (double, m),
    .jacobian = sf_reduced_jacobian_new (system),
    .step = g_new0 (double, m + 1),
  };

  /* So lengths are root mean squares, and a finer grid of one equation takes the same steps. */
  sf_fill (self->parent.scales, E_FOLDINGS * sqrt ((double) m), m);
  self->parent.scales[m] = range.high - range.low;
  return self;
}

void
sf_equilibrium_problem_free (SfEquilibriumProblem *self)
{
  sf_reduced_jacobian_free (self->jacobian);
  sf_reduced_system_free (self->system);
  g_free (self->parent.scales);
  g_free (self->units);
  g_free (self->y);
  g_free (self->change);
  g_free (self->step);
  g_free (self);
}

void
sf_equilibrium_problem_choose_units (SfEquilibriumProblem *self, const double *u, double p)
{
  gsize m = self->parent.n;
  double *drift = self->step;

  sf_reduced_system_reduce (self->system, u, self->y);
  sf_reduced_jacobian_evaluate (self->jacobian, self->y, p, self->change);

  g_autoptr (SfLu) lu = sf_reduced_jacobian_factor (self->jacobian, 0);

  sf_reduced_jacobian_get_parameter_slope (self->jacobian, drift);
  for (gsize k = 0; k < m; k++)
    drift[k] *= self->parent.scales[m];
  if (!lu || !sf_lu_solve (lu, drift))
    sf_fill (drift, 0, m);
  for (gsize k = 0; k < m; k++) {
    double value = fabs (self->y[k]), size = fmax (self->system->sizes[k], value);

    if (size < NEGLIGIBLE * fabs (drift[k]))
      size = fabs (drift[k]);

    /* The variables of a large model are the points of a profile, which moves through them. */
    self->units[k] =
        value < NEGLIGIBLE * size || m > SMALL_ORDER ? size : fmax (value, LEAST_UNIT * size);
  }
}

void
sf_equilibrium_problem_set_state (SfEquilibriumProblem *self, const double *u, double p, double *w)
{
  sf_reduced_system_reduce (self->system, u, self->y);
  for (guint k = 0; k < self->parent.n; k++)
    w[k] = asinh (self->y[k] / self->units[k]);
  w[self->parent.n] = p;
}

void
sf_equilibrium_problem_get_state (SfEquilibriumProblem *self, const double *w, double *u)
{
  find_variables (self, w);

  /* What Newton's method leaves of a zero would set the scale of a figure. */
  for (guint k = 0; k < self->parent.n; k++)
    if (fabs (w[k]) < DBL_EPSILON)
      self->y[k] = 0;
  sf_reduced_system_expand (self->system, self->y, u);
}

double
sf_equilibrium_problem_distance (const SfEquilibriumProblem *self, const double *a, const double *b)
{
  double distance = 0;

  for (guint k = 0; k <= self->parent.n; k++)
    distance = hypot (distance, (a[k] - b[k]) / self->parent.scales[k]);
  return distance;
}

gboolean
sf_equilibrium_problem_step (SfEquilibriumProblem *self, double *w, const double *normal)
{
  g_autoptr (SfLu) lu = linearise (self, w, normal);

  return lu && !isnan (take_step (self, lu, w));
}

gboolean
sf_equilibrium_problem_find_crossing (SfEquilibriumProblem *self, const double *w,
                                      const double *tangent, double *direction)
{
  gsize m = self->parent.n;
  g_autofree double *nearby = g_new0 (double, m + 1);

  for (gsize k = 0; k <= m; k++)
    nearby[k] = w[k] + CROSSING_OFFSET * self->parent.scales[k] * tangent[k];

  g_autoptr (SfLu) lu = linearise (self, nearby, tangent);

  /* A whole row may vanish at the point, so the units of the equations are taken further on. */
  for (gsize k = 0; k <= m; k++)
    nearby[k] = w[k] + self->parent.longest_step * self->parent.scales[k] * tangent[k];
  find_variables (self, nearby);
  if (!lu || !sf_reduced_jacobian_evaluate (self->jacobian, self->y, nearby[m], self->change))
    return FALSE;
  sf_reduced_jacobian_measure_terms (self->jacobian, self->units, direction);
  for (gsize i = 0; i <= m; i++)
    direction[i] = i < m ? direction[i] * sin (1.0 + (double) i) : 0;
  return sf_lu_solve (lu, direction) && sf_orthonormalise (direction, tangent, 1, m + 1) > 0;
}
