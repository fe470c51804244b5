#include "steppers/ode/stiffness.h"

/* rk8pd is stable up to h·ρ ≈ 5.2; a step near that is held back by stability and not by accuracy.
 */
#define STIFF_STEP 2.0

/* At a tight tolerance the fast modes hold back far shorter steps too, since an explicit method
 * loses its order on them (Hairer and Wanner, Solving Ordinary Differential Equations II, section
 * IV.15). Nothing but a trial tells that from a solution which needs such steps. One is made after
 * explicit steps that have cost so many implicit ones, and this many times as many after each that
 * fails, up to the third number. */
#define COSTS_BEFORE_TRIAL 8
#define TRIAL_DELAY_GROWTH 2
#define MOST_COSTS_BEFORE_TRIAL 128

/* The power iterations for ρ, which give it to a factor of two. The choice is made once in so many
 * steps, at which it costs 2% of the explicit ones; a wrong implicit step wastes more, and is
 * looked for sooner. */
#define POWER_ITERATIONS 6
#define EXPLICIT_STEPS_PER_CHECK 24
#define IMPLICIT_STEPS_PER_CHECK 8

/* In costs of an implicit step: the explicit steps of a run for which ρ is worth estimating, and
 * the ρ·t left for which a change is worth making. Both allow for the few implicit steps that any
 * run takes. The first implicit step is twice as long as one that would just pay, so that it is
 * kept. */
#define WORTH_CHECKING 20
#define WORTH_SWITCHING 50
#define FIRST_IMPLICIT_STEP 2

void
sf_ode_methods_init (SfOdeMethods *self, SfOdeSystem *system)
{
  *self = (SfOdeMethods){ .system = system, .explicit = sf_explicit_stepper_new (system) };
}

void
sf_ode_methods_clear (SfOdeMethods *self)
{
  g_clear_pointer (&self->explicit, sf_explicit_stepper_free);
  g_clear_pointer (&self->implicit, sf_radau_free);
}

SfRadau *
sf_ode_methods_get_implicit (SfOdeMethods *self)
{
  if (!self->implicit)
    self->implicit = sf_radau_new (self->system);
  return self->implicit;
}

/* The cost of an implicit step over that of an explicit one. It need only be right to a small
 * factor. Only a run that is longer than some implicit steps has its Jacobian made and counted. */
static double
get_cost (const SfOdeMethods *self)
{
  double cost = self->implicit ? sf_radau_get_cost (self->implicit) : 0;

  return fmax (cost / sf_explicit_stepper_get_cost (self->explicit), SF_LEAST_IMPLICIT_COST);
}

static gboolean
is_trial_due (const SfOdeMethods *self, const SfOdeState *state)
{
  double costs = COSTS_BEFORE_TRIAL * pow (TRIAL_DELAY_GROWTH, state->failed_trials);

  return state->steps - state->last_change >=
         get_cost (self) * fmin (costs, MOST_COSTS_BEFORE_TRIAL);
}

/* The time already run counts too, since a run that is advanced in short legs tends to go on. */
static gboolean
is_worth_switching (const SfOdeMethods *self, const SfOdeState *state, double radius, double end)
{
  return (state->h * radius > STIFF_STEP || is_trial_due (self, state)) &&
         end * radius > WORTH_SWITCHING * get_cost (self) &&
         end / state->h >= WORTH_CHECKING * get_cost (self);
}

static void
become_explicit (SfOdeState *state, double h)
{
  gboolean has_failed = state->steps - state->last_change <= IMPLICIT_STEPS_PER_CHECK;

  state->stiff = FALSE;
  state->h = h;
  state->failed_trials = has_failed ? state->failed_trials + 1 : 0;
  state->last_change = state->steps;
}

void
sf_ode_methods_choose (SfOdeMethods *self, SfOdeState *state, double end)
{
  if (state->steps % (state->stiff ? IMPLICIT_STEPS_PER_CHECK : EXPLICIT_STEPS_PER_CHECK) != 0 ||
      (!state->stiff && end / state->h < WORTH_CHECKING * get_cost (self)))
    return;

  double radius =
      sf_ode_system_spectral_radius (self->system, state->t, state->y, POWER_ITERATIONS);

  if (state->stiff) {
    if (!(state->h * radius >= get_cost (self) * state->explicit_share))
      become_explicit (state, fmin (state->h, 1 / radius));
    return;
  }

  /* The true cost of an implicit step is known only once its stepper is made. */
  if (is_worth_switching (self, state, radius, end))
    sf_ode_methods_get_implicit (self);
  if (!is_worth_switching (self, state, radius, end))
    return;
  state->stiff = TRUE;
  state->last_change = state->steps;
  state->explicit_share = fmin (state->h * radius, 1);
  state->trial_from = state->h * radius > STIFF_STEP ? 0 : state->h;
  state->h *= FIRST_IMPLICIT_STEP * get_cost (self);
}

void
sf_ode_methods_reconsider (const SfOdeMethods *self, SfOdeState *state)
{
  if (state->steps == state->last_change && state->h < get_cost (self) * state->trial_from)
    become_explicit (state, state->trial_from);
}
