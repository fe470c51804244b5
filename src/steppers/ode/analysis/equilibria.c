#include "steppers/ode/analysis/equilibria.h"

#include "numerics/linear.h"

/* Steps are measured against the value of each variable plus its size. After one this short, the
 * error of Newton's method is below rounding. */
#define CONVERGED 1e-11

/* Enough to halve the way to a double root down to that. */
#define MOST_ITERATIONS 60

/* With a shorter share of Newton's step, it is creeping toward a fold and not toward a root. */
#define LEAST_DAMPING 1e-4

/* Rounding leaves a triple root uncertain by the cube root of itself, so closer ones are the same.
 */
#define SAME_POINT 1e-5

/* Implicit Euler steps may move the state by this much, and so follow the flow roughly. Their
 * length triples while they do, which spans any stiffness in a few dozen of them. */
#define LONGEST_MOVE 0.3
#define STEP_GROWTH 3
#define MOST_EULER_STEPS 200

/* Up to this order, a start costs microseconds, and many are tried. */
#define SMALL_ORDER 20
#define STARTS_ON_RUN 12
#define STARTS_IN_BOX 64

typedef struct {
  SfReducedSystem *system;
  double p;
  double *change, *step, *trial;
  SfReducedJacobian *jacobian;
} Solver;

static Solver
make_solver (SfReducedSystem *system, double p)
{
  gsize m = system->m;
  double *memory = g_new0 (double, 3 * m);

  return (Solver){ system,
                   p,
                   .change = memory,
                   .step = memory + m,
                   .trial = memory + 2 * m,
                   .jacobian = sf_reduced_jacobian_new (system) };
}

static void
solver_clear (Solver *self)
{
  g_free (self->change);
  sf_reduced_jacobian_free (self->jacobian);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Solver, solver_clear)

static double
measure (const SfReducedSystem *system, const double *y, const double *step)
{
  double length = 0;

  for (guint k = 0; k < system->m; k++)
    length = fmax (length, fabs (step[k]) / (fabs (y[k]) + system->sizes[k]));
  return length;
}

/* Takes the longest share of the step after which the next one, with the same Jacobian, is shorter.
 * That test does not depend on the units of the equations (P. Deuflhard's natural monotonicity
 * test). */
static gboolean
take_damped_step (Solver *self, const SfLu *lu, double *y)
{
  SfReducedSystem *system = self->system;
  double length = measure (system, y, self->step);

  for (int halvings = 0; ldexp (1, -halvings) >= LEAST_DAMPING; halvings++) {
    double damping = ldexp (1, -halvings);

    sf_copy (self->trial, y, system->m);
    sf_add_scaled (self->trial, -damping, self->step, system->m);
    if (sf_reduced_system_evaluate (system, self->trial, self->p, self->change, NULL) &&
        sf_lu_solve (lu, self->change) &&
        measure (system, y, self->change) <= (1 - damping / 2) * length) {
      sf_copy (y, self->trial, system->m);
      return TRUE;
    }
  }
  return FALSE;
}

gboolean
sf_find_fixed_point (SfReducedSystem *system, double p, double *y, GCancellable *cancellable)
{
  g_return_val_if_fail (system->m > 0, FALSE);

  g_auto (Solver) self = make_solver (system, p);

  for (int count = 0; count < MOST_ITERATIONS && !g_cancellable_is_cancelled (cancellable);
       count++) {
    if (!sf_reduced_jacobian_evaluate (self.jacobian, y, p, self.change))
      return FALSE;
    if (sf_norm (self.change, system->m) == 0 && count == 0)
      return TRUE;

    sf_reduced_jacobian_measure_terms (self.jacobian, y, self.trial);

    g_autoptr (SfLu) lu = sf_reduced_jacobian_factor (self.jacobian, 0);
    gboolean is_at_rest = sf_reduced_system_is_at_rest (system, y, self.change, self.trial);

    sf_copy (self.step, self.change, system->m);
    if (!lu || !sf_lu_solve (lu, self.step))
      return FALSE;
    if (measure (system, y, self.step) <= CONVERGED) {
      sf_add_scaled (y, -1, self.step, system->m);
      return TRUE;
    }
    if (is_at_rest)
      return measure (system, y, self.step) <= SAME_POINT;
    if (!take_damped_step (&self, lu, y))
      return FALSE;
  }
  return FALSE;
}

/* The linearly implicit Euler step of length h, into `step`. */
static gboolean
find_euler_step (Solver *self, double h)
{
  g_autoptr (SfLu) lu = sf_reduced_jacobian_factor (self->jacobian, 1 / h);

  sf_copy (self->step, self->change, self->system->m);
  return lu && sf_lu_solve (lu, self->step);
}

/* Follows the flow with ever longer implicit steps, which end as Newton's. It gets past the folds
 * at which Newton's method is stuck (pseudo-transient continuation: C. T. Kelley and D. E. Keyes,
 * 1998). */
static void
relax (SfReducedSystem *system, double p, double *y, GCancellable *cancellable)
{
  g_auto (Solver) self = make_solver (system, p);

  if (!sf_reduced_jacobian_evaluate (self.jacobian, y, p, self.change))
    return;

  double h = LONGEST_MOVE / measure (system, y, self.change);

  for (int count = 0; count < MOST_EULER_STEPS && !g_cancellable_is_cancelled (cancellable);
       count++) {
    double length = find_euler_step (&self, h) ? measure (system, y, self.step) : INFINITY;

    sf_copy (self.trial, y, system->m);
    sf_add_scaled (self.trial, -1, self.step, system->m);
    if (length > LONGEST_MOVE ||
        !sf_reduced_system_evaluate (system, self.trial, p, self.step, NULL)) {
      h /= STEP_GROWTH * STEP_GROWTH;
      continue;
    }
    sf_copy (y, self.trial, system->m);
    if (length <= CONVERGED || !sf_reduced_jacobian_evaluate (self.jacobian, y, p, self.change))
      return;
    h *= STEP_GROWTH;
  }
}

void
sf_fixed_point_free (SfFixedPoint *self)
{
  g_free (self->state);
  g_free (self->eigenvalues);
  g_free (self);
}

typedef struct {
  SfReducedSystem *system;
  const SfSampledRun *run;
  double p;
  GPtrArray *found;
  GCancellable *cancellable;
} Search;

static double
find_distance (const Search *self, const double *a, const double *b)
{
  double distance = 0;

  for (guint k = 0; k < self->system->m; k++) {
    guint i = self->system->variables[k];

    distance = hypot (distance,
                      (a[i] - b[i]) / (self->system->sizes[k] + fmin (fabs (a[i]), fabs (b[i]))));
  }
  return distance;
}

/* Newton's method may creep toward a point at which the formulas are 0/0, and never get there. */
static gboolean
is_defined_at_limit (const Search *self, const Solver *solver, const double *y)
{
  SfReducedSystem *system = self->system;

  for (guint k = 0; k < system->m; k++)
    solver->trial[k] = fabs (y[k]) < CONVERGED * system->sizes[k] ? 0 : y[k];
  return sf_reduced_system_evaluate (system, solver->trial, self->p, solver->change, NULL);
}

static void
add_point (const Search *self, const double *y)
{
  SfReducedSystem *system = self->system;
  const double *start = sf_sampled_run_get_state (self->run, 0);
  g_auto (Solver) solver = make_solver (system, self->p);
  g_autofree double *u = g_new (double, self->run->n);
  g_autofree SfEigenvalue *eigenvalues = g_new (SfEigenvalue, system->m);
  int place = 0;

  sf_reduced_system_expand (system, y, u);
  for (guint k = 0; k < self->found->len; k++) {
    const SfFixedPoint *other = self->found->pdata[k];

    if (find_distance (self, u, other->state) <= SAME_POINT)
      return;
    place += find_distance (self, other->state, start) <= find_distance (self, u, start);
  }
  if (!is_defined_at_limit (self, &solver, y) ||
      !sf_reduced_jacobian_evaluate (solver.jacobian, y, self->p, solver.change))
    return;

  guint count = sf_reduced_jacobian_find_eigenvalues (solver.jacobian, eigenvalues);

  if (count == 0)
    return;

  SfFixedPoint point = { g_steal_pointer (&u), count, g_steal_pointer (&eigenvalues) };

  g_ptr_array_insert (self->found, place, g_memdup2 (&point, sizeof point));
}

static void
search_from (const Search *self, const double *u, gboolean may_relax)
{
  g_autofree double *y = g_new (double, self->system->m);

  sf_reduced_system_reduce (self->system, u, y);
  if (sf_find_fixed_point (self->system, self->p, y, self->cancellable))
    add_point (self, y);
  else if (may_relax) {
    sf_reduced_system_reduce (self->system, u, y);
    relax (self->system, self->p, y, self->cancellable);
    if (sf_find_fixed_point (self->system, self->p, y, self->cancellable))
      add_point (self, y);
  }
}

/* Half the starts lie within the run's extent, and the others up to a size beyond it. */
static void
search_box (const Search *self, const SfRange *box)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_autofree double *u = g_new (double, self->run->n);

  for (int count = 0; count < STARTS_IN_BOX; count++) {
    for (gsize i = 0; i < self->run->n; i++) {
      SfRange range = box ? box[i] : self->run->extents[i];
      double margin = box || count % 2 ? 0 : self->run->sizes[i];

      u[i] = g_rand_double_range (rand, range.low - margin, range.high + margin);
    }
    search_from (self, u, FALSE);
  }
}

GPtrArray *
sf_search_fixed_points (SfReducedSystem *system, const SfSampledRun *run, double p,
                        const SfRange *box, GCancellable *cancellable)
{
  Search self = { system, run, p,
                  g_ptr_array_new_with_free_func ((GDestroyNotify) sf_fixed_point_free),
                  cancellable };
  gboolean is_small = system->m <= SMALL_ORDER;
  int starts = is_small ? STARTS_ON_RUN : 2;

  if (system->m == 0 || (system->is_discrete && system->m > SF_MAX_DENSE_ORDER))
    return self.found;
  for (int k = 0; k < starts; k++)
    search_from (
        &self, sf_sampled_run_get_state (run, sf_sampled_run_find_share (run, k / (starts - 1.0))),
        k + 1 == starts && (is_small || self.found->len == 0));
  if (is_small)
    search_box (&self, box);
  return self.found;
}
