#include "steppers/ode/implicit/radau.h"
#include "base/vector-math.h"
#include "numerics/linear.h"
#include "numerics/radau-stages.h"
#include "steppers/ode/implicit/sparse-jacobian.h"

/* Its estimate of the error then has the order of that of the explicit steps. */
#define STAGES SF_RADAU_STAGES

/* Newton's method stops when the error that it leaves is this share of the tolerance, and gives up
 * after so many iterations. It takes the second number as a rule. */
#define NEWTON_SHARE 0.03
#define MOST_ITERATIONS 12
#define USUAL_ITERATIONS 4

/* The Jacobian is kept for the next step if each iteration has won two digits. */
#define FAST_CONVERGENCE 0.01

/* The last step's polynomial starts the iteration unless the new step is so many times as long,
 * where a polynomial of this degree says nothing. */
#define LONGEST_EXTRAPOLATION 2.5

/* The estimate of the error differentiates the stages, which magnifies their rounding about so
 * much. */
#define ROUNDING_GAIN 4

/* In instructions of a program, as measured: a multiply-add of the factors for all shifts, the
 * other work of an iteration on one entry of the state, and what a step costs at any size. */
#define SPARSE_COST 6
#define ENTRY_COST 60
#define STEP_COST 10000

struct SfRadau {
  SfOdeSystem *system;
  SfRadauTableau tableau;
  gsize n, length; /* of the model, and with its derivatives */
  SfJacobian *jacobian;

  double factored_step;   /* 0 if the factors are not those of the Jacobian */
  gboolean has_converged; /* the last step, so that its pivots will do */
  gboolean is_jacobian_good;

  /* The last step that converged. Its stages are kept as changes from its start. */
  double last_t, last_h;
  double *last_start, *last_end, *last_stages;

  double *stages, *residuals, *transformed, *point, *terms;
};

SfRadau *
sf_radau_new (SfOdeSystem *system)
{
  SfRadau *self = g_new (SfRadau, 1);
  gsize length = system->dimension;
  double *memory = g_new0 (double, (4 * STAGES + 4) * length);

  *self = (SfRadau){ .system = system,
                     .n = system->model->states.n,
                     .length = length,
                     .jacobian = sf_jacobian_new (system->model->field),
                     .last_start = memory,
                     .last_end = memory + length,
                     .point = memory + 2 * length,
                     .terms = memory + 3 * length,
                     .stages = memory + 4 * length,
                     .last_stages = memory + (4 + STAGES) * length,
                     .residuals = memory + (4 + 2 * STAGES) * length,
                     .transformed = memory + (4 + 3 * STAGES) * length };
  sf_radau_tableau_init (&self->tableau, STAGES);
  return self;
}

void
sf_radau_free (SfRadau *self)
{
  sf_jacobian_free (self->jacobian);
  g_free (self->last_start);
  g_free (self);
}

void
sf_radau_forget (SfRadau *self)
{
  self->last_h = 0;
  self->has_converged = FALSE;
}

double
sf_radau_get_cost (const SfRadau *self)
{
  const SfSparseResolvent *resolvent = self->jacobian->resolvent;
  double length = (double) self->length;
  double solve =
      SPARSE_COST * sf_sparse_resolvent_get_solve_cost (resolvent) * length / (double) self->n;
  double iteration = STAGES * self->system->program->cost + ENTRY_COST * length + solve;

  /* The rounding and the error take one more solution each. */
  return STEP_COST + USUAL_ITERATIONS * iteration + 2 * solve + self->jacobian->program->cost +
         SPARSE_COST * sf_sparse_resolvent_get_factor_cost (resolvent);
}

SF_ALWAYS_INLINE void
find_worst_body (const SfRadau *self, const double *sizes, const double *changes, gsize count,
                 double *worst)
{
  const double *change = self->stages + (STAGES - 1) * self->length;
  double *restrict weights = self->point;
  gint64 bits = 0;

  for (gsize i = 0; i < self->length; i++)
    weights[i] = 1 / (sizes[i] + fabs (change[i]));
  for (gsize k = 0; k < count; k++)
    for (gsize i = 0; i < self->length; i++)
      bits = sf_larger_magnitude (bits, changes[k * self->length + i] * weights[i]);
  *worst = sf_from_bits ((guint64) bits);
}

SF_DEFINE_VECTORISED (find_worst,
                      (const SfRadau *self, const double *sizes, const double *changes, gsize count,
                       double *worst),
                      (self, sizes, changes, count, worst))

static double
measure (const SfRadau *self, const SfRadauStep *step, const double *vectors, gsize count)
{
  double worst;

  find_worst (self, step->sizes, vectors, count, &worst);
  return worst;
}

static gboolean
factor (SfRadau *self, double h, gboolean keeps_pivots)
{
  double complex shifts[SF_SHIFTS];

  sf_radau_get_shifts (&self->tableau, h, shifts);

  gboolean ok = sf_sparse_resolvent_factor (self->jacobian->resolvent, self->jacobian->entries,
                                            shifts, keeps_pivots);

  self->factored_step = ok ? h : 0;
  return ok;
}

/* An equation is rounded by a share of its terms, which in a fine grid are far larger than their
 * sum. This is what such errors, with signs in no order, do to a step. */
static double
estimate_rounding (SfRadau *self, const SfRadauStep *step)
{
  guint32 signs = 1;

  for (gsize start = 0; start < self->length; start += self->n)
    sf_jacobian_measure_terms (self->jacobian, step->y + start, self->terms + start);
  for (gsize i = 0; i < self->length; i++)
    self->terms[i] *= sf_next_sign (&signs) * DBL_EPSILON / 2;
  sf_jacobian_solve_shifted (self->jacobian, self->terms, self->length / self->n);
  return ROUNDING_GAIN * measure (self, step, self->terms, 1);
}

static gboolean
is_same (const SfRadau *self, const double *a, const double *b)
{
  return memcmp (a, b, self->length * sizeof (double)) == 0;
}

/* `offset` is where the step begins in units of the last one: 0, 1, or NaN if it is unrelated. */
static void
predict (SfRadau *self, double offset, double h)
{
  double weights[STAGES * STAGES];

  if (!(offset + h / self->last_h <= 1 + LONGEST_EXTRAPOLATION)) {
    sf_fill (self->stages, 0, STAGES * self->length);
    return;
  }
  for (gsize i = 0; i < STAGES; i++) {
    sf_radau_tableau_interpolate (
        &self->tableau, offset + self->tableau.nodes[i] * h / self->last_h, weights + i * STAGES);
    weights[i * STAGES + STAGES - 1] -= offset;
  }
  sf_radau_combine (weights, 1, self->last_stages, self->stages, self->length, FALSE);
}

/* Leaves Newton's step in `residuals`, and takes it. */
static SfRadauOutcome
iterate (SfRadau *self, const SfRadauStep *step)
{
  gsize length = self->length;
  SfShiftedVectors parts = sf_radau_split_stages (self->transformed, length);

  for (gsize k = 0; k < STAGES; k++) {
    double *slope = self->residuals + k * length;

    for (gsize i = 0; i < length; i++)
      self->point[i] = step->y[i] + self->stages[k * length + i];
    if (!sf_ode_system_evaluate (self->system, step->t + self->tableau.nodes[k] * step->h,
                                 self->point, slope))
      return SF_RADAU_NOT_CONVERGED;
    if (!sf_all_finite (slope, length)) {
      sf_copy (step->velocity, slope, length);
      return SF_RADAU_UNDEFINED;
    }
  }
  sf_radau_combine (self->tableau.derivative, -1 / step->h, self->stages, self->residuals, length,
                    TRUE);
  sf_radau_combine (self->tableau.inverse_transform, 1, self->residuals, self->transformed, length,
                    FALSE);
  sf_sparse_resolvent_apply (self->jacobian->resolvent, &parts, length / self->n);
  sf_radau_combine (self->tableau.transform, 1, self->transformed, self->residuals, length, FALSE);
  sf_add_scaled (self->stages, 1, self->residuals, STAGES * length);
  return SF_RADAU_DONE;
}

/* An error in the state reaches the first derivatives one iteration later, and the second ones
 * after another. So the steps need not shrink before the third. */
static SfRadauOutcome
solve_stages (SfRadau *self, const SfRadauStep *step)
{
  double allowed = step->tolerance + step->rounding, before = INFINITY;
  int settling = self->length > self->n ? 3 : 1;

  for (int count = 0; count < MOST_ITERATIONS; count++) {
    SfRadauOutcome outcome = iterate (self, step);

    if (outcome != SF_RADAU_DONE)
      return outcome;

    double change = measure (self, step, self->residuals, STAGES), rate = change / before;
    double left = count > 0 && rate < 1 ? change * rate / (1 - rate) : change;

    if (left <= NEWTON_SHARE * allowed || (change <= allowed && rate > 0.5)) {
      self->is_jacobian_good = rate < FAST_CONVERGENCE || count <= 1;
      return SF_RADAU_DONE;
    }
    if (count >= settling &&
        !(rate < 1 && left * pow (rate, MOST_ITERATIONS - 1 - count) <= allowed))
      break;
    before = change;
  }
  return SF_RADAU_NOT_CONVERGED;
}

/* The polynomial misses the velocity at the start by a term of the order 7. The resolvent turns
 * that into an error, and damps its stiff part (Hairer and Wanner, equation IV.8.19). */
static void
estimate_errors (SfRadau *self, const SfRadauStep *step)
{
  gsize length = self->length;

  sf_ode_system_evaluate (self->system, step->t, step->y, step->errors);
  for (gsize k = 0; k < STAGES; k++)
    sf_add_scaled (step->errors, -self->tableau.first_derivative[k] / step->h,
                   self->stages + k * length, length);
  sf_jacobian_solve_shifted (self->jacobian, step->errors, length / self->n);
}

static void
finish (SfRadau *self, const SfRadauStep *step)
{
  gsize length = self->length;
  const double *last_row = self->tableau.derivative + (gsize) (STAGES - 1) * STAGES;

  sf_copy (step->end, step->y, length);
  sf_add_scaled (step->end, 1, self->stages + (STAGES - 1) * length, length);

  /* The formulas would magnify the error of the end by the stiffness. */
  sf_fill (step->velocity, 0, length);
  for (gsize k = 0; k < STAGES; k++)
    sf_add_scaled (step->velocity, last_row[k] / step->h, self->stages + k * length, length);

  self->last_t = step->t;
  self->last_h = step->h;
  sf_copy (self->last_start, step->y, length);
  sf_copy (self->last_end, step->end, length);
  sf_copy (self->last_stages, self->stages, STAGES * length);
}

SfRadauOutcome
sf_radau_step (SfRadau *self, SfRadauStep *step)
{
  double offset = NAN;

  if (self->last_h > 0 && step->t == self->last_t && is_same (self, step->y, self->last_start))
    offset = 0;
  else if (self->last_h > 0 && is_same (self, step->y, self->last_end))
    offset = 1;

  /* Rounding of the time changes a step's length a little, which does not call for new factors. */
  gboolean keeps_factors =
      !isnan (offset) && self->is_jacobian_good &&
      fabs (step->h - self->factored_step) <= FAST_CONVERGENCE * FAST_CONVERGENCE * step->h;
  gboolean keeps_pivots = self->has_converged;

  self->has_converged = self->is_jacobian_good = FALSE;
  sf_fill (step->velocity, 0, self->length);
  if (!keeps_factors && !(sf_jacobian_evaluate (self->jacobian, step->t, step->y) &&
                          factor (self, step->h, keeps_pivots)))
    return SF_RADAU_NOT_CONVERGED;
  predict (self, offset, step->h);
  step->rounding = estimate_rounding (self, step);

  SfRadauOutcome outcome = solve_stages (self, step);

  if (outcome != SF_RADAU_DONE) {
    self->last_h = 0;
    return outcome;
  }
  self->has_converged = TRUE;
  estimate_errors (self, step);
  finish (self, step);
  return SF_RADAU_DONE;
}
