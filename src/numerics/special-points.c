#include "numerics/special-points.h"

#include "numerics/linear.h"

/* The test function of a special point is only as good as the points that it is taken at. */
#define TRIAL_TOLERANCE 1e-11

double
sf_continuation_distance (const SfContinuation *self, const double *a, const double *b)
{
  for (guint i = 0; i <= self->problem->n; i++)
    self->scratch[i] = (b[i] - a[i]) / self->problem->scales[i];
  return sf_norm (self->scratch, self->problem->n + 1);
}

gboolean
sf_step_turns_back (const SfContinuation *self)
{
  return (self->last->tangent[self->problem->n] > 0) != (self->next->tangent[self->problem->n] > 0);
}

gboolean
sf_step_crosses_branch (const SfContinuation *self)
{
  return (self->last->determinant > 0) != (self->next->determinant > 0);
}

/* Under a symmetry two real eigenvalues pass through zero together, which the determinant misses.
 */
gboolean
sf_step_meets_singularity (const SfContinuation *self)
{
  const SfBranchPoint *a = self->last, *b = self->next;
  guint first = MIN (a->unstable, b->unstable), change = MAX (a->unstable, b->unstable) - first;

  return sf_step_crosses_branch (self) ||
         (change >= 2 && !a->oscillates[first] && !b->oscillates[first]);
}

/* A function along the branch that changes sign at a special point. */
typedef struct {
  enum {
    BY_TANGENT,
    BY_GROWTH,
    BY_DETERMINANT
  } measure;
  guint index;
} Test;

static double
apply_test (Test test, const SfBranchPoint *point)
{
  if (test.measure == BY_TANGENT)
    return point->tangent[test.index];
  return test.measure == BY_GROWTH ? point->growth[test.index] : point->determinant;
}

/* The point at the share s of the last step, from Hermite's cubic through both its ends. At a
 * branch point the equations are singular: tangents are poor, and Newton's method would spoil the
 * guess, so there the point stays on the chord. */
static gboolean
find_between (const SfContinuation *self, double length, double s, SfBranchPoint *point)
{
  SfBranchProblem *problem = self->problem;
  const SfBranchPoint *a = self->last, *b = self->next;

  if (sf_step_meets_singularity (self)) {
    for (guint i = 0; i <= problem->n; i++)
      point->w[i] = a->w[i] + s * (b->w[i] - a->w[i]);
    return problem->klass->inspect (problem, point, a, a->tangent, NULL);
  }
  for (guint i = 0; i <= problem->n; i++)
    point->w[i] =
        a->w[i] + s * s * (3 - 2 * s) * (b->w[i] - a->w[i]) +
        length * problem->scales[i] * s * (1 - s) * ((1 - s) * a->tangent[i] - s * b->tangent[i]);
  return problem->klass->correct (problem, point, a, a->tangent,
                                  problem->is_rough
                                      ? self->tolerances->special_point
                                      : fmin (TRIAL_TOLERANCE, self->tolerances->point),
                                  NULL) > 0;
}

/* The zero of a test within the last step, by the Illinois method (M. Dowell and P. Jarratt, 1971).
 * NULL if no point could be had. */
static SfBranchPoint *
find_zero (const SfContinuation *self, Test test)
{
  SfBranchProblem *problem = self->problem;
  SfBranchPoint *best = NULL;
  double length = sf_continuation_distance (self, self->last->w, self->next->w);
  double places[] = { 0, 1 };
  double values[] = { apply_test (test, self->last), apply_test (test, self->next) };
  double rise = fabs (values[1] - values[0]), miss = INFINITY;
  double enough = self->tolerances->special_point;

  for (int count = 0, side = -1; count < self->tolerances->most_trials && miss > enough &&
                                 (places[1] - places[0]) * length > enough;
       count++) {
    SfBranchPoint *trial = problem->klass->new_point (problem, NULL);
    double s = places[0] + (places[1] - places[0]) * values[0] / (values[0] - values[1]);

    if (!find_between (self, length, s, trial)) {
      problem->klass->free_point (trial);
      break;
    }

    double value = apply_test (test, trial);
    int moved = (value > 0) != (values[0] > 0);

    if (moved == side)
      values[!moved] /= 2;
    values[moved] = value;
    places[moved] = s;
    side = moved;

    /* Where the test jumps, only the bracket tells how near the trial is. */
    double estimate = fmin (fabs (value) / rise, places[1] - places[0]) * length;

    if (estimate < miss) {
      miss = estimate;
      g_clear_pointer (&best, problem->klass->free_point);
      best = g_steal_pointer (&trial);
    }
    g_clear_pointer (&trial, problem->klass->free_point);
  }
  return best;
}

static gboolean
report_zero (const SfContinuation *self, Test test, SfPointKind kind, GError **error)
{
  SfBranchPoint *point = find_zero (self, test);
  gboolean ok = !g_cancellable_set_error_if_cancelled (self->problem->cancellable, error);

  if (!point)
    return ok && sf_fail (error, SF_ERROR_NO_CONVERGENCE,
                          _ ("Stability changes there, but the point could not be located."));
  point->kind = test.measure == BY_GROWTH && point->oscillates[test.index] ? SF_POINT_HOPF : kind;
  point->unstable = MAX (self->last->unstable, self->next->unstable);
  if (ok)
    self->on_point (point, self->data);
  self->problem->klass->free_point (point);
  return ok;
}

/* Whether an eigenvalue has only become too small to be told from zero beside the others. The
 * determinant still has its sign, and would change it if the eigenvalue did. */
static gboolean
is_lost_in_rounding (const SfContinuation *self)
{
  const SfBranchPoint *a = self->last, *b = self->next;
  const SfBranchPoint *neutral = a->unstable < b->unstable ? a : b;
  double p = neutral->w[self->problem->n];

  return self->problem->is_exact && abs ((int) a->unstable - (int) b->unstable) == 1 &&
         neutral->growth[neutral->unstable] == 0 && !sf_step_crosses_branch (self) &&
         p != self->range.low && p != self->range.high;
}

gboolean
sf_report_special_point (const SfContinuation *self, GError **error)
{
  const SfBranchPoint *a = self->last, *b = self->next;

  if (sf_step_turns_back (self) && !sf_step_crosses_branch (self))
    return report_zero (self, (Test){ BY_TANGENT, self->problem->n }, SF_POINT_FOLD, error);
  if (a->unstable != b->unstable && !is_lost_in_rounding (self))
    return report_zero (self, (Test){ BY_GROWTH, MIN (a->unstable, b->unstable) }, SF_POINT_BRANCH,
                        error);
  if (sf_step_crosses_branch (self))
    return report_zero (self, (Test){ BY_DETERMINANT, 0 }, SF_POINT_BRANCH, error);
  return TRUE;
}
