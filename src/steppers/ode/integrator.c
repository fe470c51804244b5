#include "steppers/ode/integrator.h"

#include "numerics/linear.h"
#include "steppers/ode/system.h"

#include <gsl/gsl_errno.h>

#define BLOW_UP 1e100

/* An entry's error is measured against its size, plus these shares of its own peak and of the
 * largest in its block. Without them, rounding in the formulas would pass for error wherever an
 * entry is near zero, and the steps would collapse. */
#define PEAK_SHARE 0.5
#define BLOCK_SHARE 1e-5

/* rk8pd is stable up to h·ρ ≈ 5.2; a step near that is held back by stability and not by accuracy.
 */
#define STIFF_STEP 2.0
#define STEPS_PER_CHECK 24

/* Where the model is trivial for a while, steps would grow until they leap over whatever comes
 * next. */
#define FEWEST_STEPS 16
#define LARGEST_STIFF_SYSTEM 1200

struct SfIntegrator {
  const SfModel *model;
  SfOdeSystem *system;
  double tolerance;
  guint max_steps;
  gsl_odeiv2_step *steppers[2]; /* by SfOdeState.stiff */
  SfStepFunc observer;
  gpointer observer_data;
  double *memory;
  double *velocity, *trial, *trial_velocity, *errors;
};

static SfOdeState *
state_new (gsize n)
{
  SfOdeState *self = g_malloc0 (sizeof (SfOdeState) + 2 * n * sizeof (double));

  self->n = n;
  self->y = (double *) (void *) (self + 1);
  self->peaks = self->y + n;
  return self;
}

SfOdeState *
sf_integrator_new_state (const SfIntegrator *self)
{
  return state_new (self->system->gsl.dimension);
}

void
sf_ode_state_assign (SfOdeState *self, const SfOdeState *from)
{
  double *y = self->y, *peaks = self->peaks;

  *self = *from;
  self->y = y;
  self->peaks = peaks;
  sf_copy (self->y, from->y, 2 * self->n);
}

SfOdeState *
sf_ode_state_copy (const SfOdeState *self)
{
  SfOdeState *copy = state_new (self->n);

  sf_ode_state_assign (copy, self);
  return copy;
}

void
sf_ode_state_free (SfOdeState *self)
{
  g_free (self);
}

void
sf_ode_state_restart (SfOdeState *self)
{
  *self = (SfOdeState){ .n = self->n, .y = self->y, .peaks = self->peaks };
  sf_fill (self->peaks, 0, self->n);
}

SfIntegrator *
sf_integrator_new (const SfModel *model, guint directions, guint order, double tolerance)
{
  SfIntegrator *self = g_new0 (SfIntegrator, 1);
  SfOdeSystem *system = sf_ode_system_new (model, directions, order);
  gsize n = system->gsl.dimension;
  double *memory = g_new0 (double, 4 * n);

  *self = (SfIntegrator){ model,
                          system,
                          tolerance,
                          SF_ODE_MAX_STEPS,
                          { gsl_odeiv2_step_alloc (gsl_odeiv2_step_rk8pd, n) },
                          NULL,
                          NULL,
                          memory,
                          memory,
                          memory + n,
                          memory + 2 * n,
                          memory + 3 * n };
  return self;
}

void
sf_integrator_free (SfIntegrator *self)
{
  g_clear_pointer (&self->steppers[FALSE], gsl_odeiv2_step_free);
  g_clear_pointer (&self->steppers[TRUE], gsl_odeiv2_step_free);
  sf_ode_system_free (self->system);
  g_free (self->memory);
  g_free (self);
}

void
sf_integrator_set_max_steps (SfIntegrator *self, guint max_steps)
{
  self->max_steps = max_steps;
}

void
sf_integrator_set_observer (SfIntegrator *self, SfStepFunc observer, gpointer data)
{
  self->observer = observer;
  self->observer_data = data;
}

guint64
sf_integrator_take_work (SfIntegrator *self)
{
  guint64 work = self->system->calls * (self->system->gsl.dimension / self->model->states.n);

  self->system->calls = 0;
  return work;
}

/* The largest error of the trial step as a multiple of what is allowed; NaN if it is not finite. */
static double
error_ratio (const SfIntegrator *self, const SfOdeState *state)
{
  gsize length = self->model->states.n;
  double worst = 0, sum = 0, lower_peak = 0;

  for (gsize start = 0; start < state->n; start += length) {
    double block_peak = 0;

    for (gsize i = start; i < start + length; i++)
      block_peak = MAX (block_peak, MAX (state->peaks[i], fabs (self->trial[i])));

    /* A block that should be zero holds rounding from the blocks before it. */
    double least = BLOCK_SHARE * MAX (block_peak, lower_peak) + DBL_MIN / DBL_EPSILON;

    for (gsize i = start; i < start + length; i++) {
      double size = fabs (self->trial[i]) + PEAK_SHARE * state->peaks[i] + least;
      double ratio = fabs (self->errors[i]) / size;

      worst = MAX (worst, ratio);
      sum += ratio + 0 * (self->trial[i] + self->trial_velocity[i]);
    }
    lower_peak = start > 0 ? MAX (lower_peak, block_peak) : 0;
  }
  return isfinite (sum) ? worst / self->tolerance : NAN;
}

static double
first_step (SfIntegrator *self, SfOdeState *state, double span)
{
  double radius = sf_ode_system_spectral_radius (self->system, state->t, state->y, 2);

  state->quickest = radius > 0 ? 0.1 / radius : 0;
  return fmin (span, 0.1 / radius);
}

/* Changes the method if the other one would reach `end` with less work. */
static void
choose_method (SfIntegrator *self, SfOdeState *state, double end)
{
  if (state->n > LARGEST_STIFF_SYSTEM)
    return;

  double n = (double) state->n, evaluation = self->system->program->n_instructions + 10 * n;
  double cost_ratio =
      (8 * n * n * n / 3 + 150 * (n * n + 2 * evaluation) + 2 * n * evaluation) / (13 * evaluation);

  /* The steps already taken count too, since a run that is advanced in short legs tends to go on.
   */
  if (!state->stiff && (end - state->t) / state->h + state->steps < 20 * cost_ratio)
    return;

  double radius = sf_ode_system_spectral_radius (self->system, state->t, state->y, 6);

  if (!state->stiff && state->h * radius > STIFF_STEP &&
      (end - state->t) * radius > 10 * cost_ratio) {
    state->stiff = TRUE;
    state->h *= 2 * cost_ratio;
  } else if (state->stiff && state->h * radius < cost_ratio) {
    state->stiff = FALSE;
    state->h = fmin (state->h, 1 / radius);
  }
}

static gboolean
report_failure (const SfIntegrator *self, const SfOdeState *state, gboolean undefined,
                GError **error)
{
  const SfQuantities *states = &self->model->states;
  gsize fastest = 0;

  for (gsize i = 0; i < state->n && isfinite (self->velocity[fastest]); i++)
    if (!isfinite (self->velocity[i]) ||
        (i < states->n && fabs (self->velocity[i]) > fabs (self->velocity[fastest])))
      fastest = i;
  for (gsize i = states->n; undefined && isfinite (self->velocity[fastest]) && i-- > 0;)
    if (!isfinite (self->trial_velocity[i]))
      fastest = i;

  const char *name = states->names[fastest % states->n];
  double value = state->y[fastest % states->n];

  if (undefined && fabs (value) < 1e10)
    return sf_fail (error, SF_ERROR_UNDEFINED,
                    fastest < states->n
                        ? _ ("The equation for %s is not defined at t = %.4g, where %s = %.4g. "
                             "Check its divisions, roots and logarithms, or start somewhere else.")
                        : _ ("The equation for %s has no derivative at t = %.4g, where %s = %.4g. "
                             "Start somewhere else, or smooth the formula."),
                    name, state->t, name, value);
  return sf_fail (error, SF_ERROR_BLOW_UP,
                  _ ("The trajectory blows up at t = %.4g, where %s = %.3g. Start closer to the "
                     "slow manifold, or shorten the times."),
                  state->t, name, value);
}

static double
try_step (SfIntegrator *self, const SfOdeState *state, double h)
{
  if (state->stiff && !self->steppers[TRUE])
    self->steppers[TRUE] = gsl_odeiv2_step_alloc (gsl_odeiv2_step_bsimp, state->n);
  sf_copy (self->trial, state->y, state->n);
  if (gsl_odeiv2_step_apply (self->steppers[state->stiff], state->t, h, self->trial, self->errors,
                             self->velocity, self->trial_velocity,
                             &self->system->gsl) != GSL_SUCCESS)
    return INFINITY;
  return error_ratio (self, state);
}

static gboolean
accept_step (SfIntegrator *self, SfOdeState *state, double t)
{
  gsize length = self->model->states.n;
  double largest = 0;

  /* Where a whole block decays, its peaks follow, so that it keeps its digits. Steps that shrink
   * are the sign that rounding has set in, and then the peaks stay. */
  state->longest = MAX (state->longest, t - state->t);
  double fading = state->h > 0.25 * state->longest ? 0.05 : 1;

  state->t = t;
  for (gsize start = 0; start < state->n; start += length) {
    double size = 0;

    for (gsize i = start; i < start + length; i++) {
      state->y[i] = self->trial[i];
      self->velocity[i] = self->trial_velocity[i];
      size = MAX (size, fabs (state->y[i]));
    }
    for (gsize i = start; i < start + length; i++) {
      double peak = state->peaks[i] > size ? MAX (size, fading * state->peaks[i]) : state->peaks[i];

      state->peaks[i] = MAX (peak, fabs (state->y[i]));
    }
    largest = MAX (largest, size);
  }
  state->switched |= sf_ode_system_has_switched (self->system, t, state->y);
  return largest < BLOW_UP;
}

/* Between two iterates of a map the state moves in a straight line, so that P is continuous in
 * time. */
static gboolean
iterate (SfIntegrator *self, SfOdeState *state, double t, GCancellable *cancellable, GError **error)
{
  if (state->t == 0)
    sf_copy (state->peaks, state->y, state->n);
  for (;; state->steps++) {
    sf_program_run (self->system->program, state->steps, state->peaks, self->trial);
    self->system->calls++;
    for (gsize i = 0; i < state->n; i++)
      self->velocity[i] = self->trial[i] - state->peaks[i];
    sf_copy (state->y, state->peaks, state->n);
    state->t = state->steps;
    if (state->t == t)
      return TRUE;
    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return FALSE;
    if (!sf_all_finite (self->trial, state->n))
      return report_failure (self, state, TRUE, error);
    if (state->steps >= self->max_steps)
      return sf_fail (error, SF_ERROR_TOO_MANY_STEPS,
                      _ ("A map is iterated %u times at most. Shorten the times."),
                      self->max_steps);
    if (state->t + 1 > t)
      break;
    sf_copy (state->peaks, self->trial, state->n);
  }
  sf_add_scaled (state->y, t - state->t, self->velocity, state->n);
  state->t = t;
  return TRUE;
}

gboolean
sf_integrator_advance (SfIntegrator *self, SfOdeState *state, double t, GCancellable *cancellable,
                       GError **error)
{
  guint attempts = state->steps;

  if (self->model->is_discrete)
    return iterate (self, state, t, cancellable, error);

  self->system->cancellable = cancellable;
  sf_program_run (self->system->program, state->t, state->y, self->velocity);
  sf_ode_system_has_switched (self->system, state->t, state->y);
  if (self->observer && !self->observer (state, self->velocity, self->observer_data))
    return TRUE;
  if (state->t < t && !sf_all_finite (self->velocity, state->n))
    return report_failure (self, state, TRUE, error);

  while (state->t < t) {
    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return FALSE;
    if ((attempts += state->stiff ? 20 : 1) > self->max_steps)
      return sf_fail (
          error, SF_ERROR_TOO_MANY_STEPS,
          _ ("The model needs too many steps: it reached only t = %.4g of %.4g. It may oscillate "
             "fast or chatter at a jump. Shorten the times, or smooth the model."),
          state->t, t);
    if (state->h == 0)
      state->h = first_step (self, state, t - state->t);

    if (!state->stiff)
      state->h = fmin (state->h, fmax (t / FEWEST_STEPS, fmin (state->quickest, t / 4)));

    gboolean last = state->t + 1.05 * state->h >= t;
    double end = last ? t : state->t + state->h, h = end - state->t;
    double ratio = try_step (self, state, h);

    /* ratio^(-1/8), which suits rk8pd and is cautious for bsimp. */
    double factor = isfinite (ratio) ? CLAMP (0.9 / sqrt (sqrt (sqrt (ratio))), 0.2, 5) : 0.2;

    if (!(ratio <= 1)) {
      state->h = h * factor;

      /* Across a jump the error only falls like h, so the shortest step that time allows must do.
       */
      if (state->h > 4 * DBL_EPSILON * state->t && state->h > 1e-200)
        continue;
      if (g_cancellable_set_error_if_cancelled (cancellable, error))
        return FALSE;
      if (!self->system->is_rough || !(ratio < 1e-6 / self->tolerance))
        return report_failure (self, state, isnan (ratio), error);
      factor = 5;
    }
    if (!accept_step (self, state, end) || h == 0)
      return report_failure (self, state, FALSE, error);
    state->h = last ? MAX (state->h, h * factor) : h * factor;
    if (++state->steps % (state->stiff ? STEPS_PER_CHECK / 3 : STEPS_PER_CHECK) == 0 && !last)
      choose_method (self, state, t);
    if (self->observer && !self->observer (state, self->velocity, self->observer_data))
      break;
  }
  return TRUE;
}
