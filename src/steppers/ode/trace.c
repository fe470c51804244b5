#include "steppers/ode/trace.h"

/* Tight, so that steps are short enough for a cubic between them. */
#define TOLERANCE 1e-11

/* More steps than these fill any figure. */
#define MAX_STEPS 40000

/* On the cubic Hermite interpolant. A step turns by some tens of degrees at most. */
#define POINTS_PER_STEP 6

struct SfTracer {
  SfTraceFunc visit;
  gpointer data;
  double t;
  double *u, *velocity, *between;
};

static gboolean
on_step (const SfOdeState *state, const double *velocity, gpointer data)
{
  SfTracer *self = data;
  double h = state->t - self->t;

  for (int k = 1; k < POINTS_PER_STEP && h > 0; k++) {
    double s = (double) k / POINTS_PER_STEP;

    for (gsize i = 0; i < state->n; i++) {
      double chord = state->y[i] - self->u[i];

      self->between[i] =
          self->u[i] + s * chord +
          s * (1 - s) * ((1 - s) * (h * self->velocity[i] - chord) - s * (h * velocity[i] - chord));
    }
    if (!self->visit (self->t + s * h, self->between, self->data))
      return FALSE;
  }
  self->t = state->t;
  sf_copy (self->u, state->y, state->n);
  sf_copy (self->velocity, velocity, state->n);
  return self->visit (state->t, state->y, self->data);
}

SfTracer *
sf_tracer_new (SfIntegrator *integrator, gsize n, SfTraceFunc visit, gpointer data)
{
  SfTracer *self = g_new (SfTracer, 1);
  double *memory = g_new0 (double, 3 * n);

  *self = (SfTracer){
    .visit = visit, .data = data, .u = memory, .velocity = memory + n, .between = memory + 2 * n
  };
  sf_integrator_set_observer (integrator, on_step, self);
  return self;
}

void
sf_tracer_free (SfTracer *self)
{
  g_free (self->u);
  g_free (self);
}

gboolean
sf_ode_trace (const SfModel *model, double *u, double duration, SfTraceFunc visit, gpointer data,
              GCancellable *cancellable, GError **error)
{
  g_autoptr (SfIntegrator) integrator = sf_integrator_new (model, 0, 0, TOLERANCE);
  g_autoptr (SfOdeState) state = sf_integrator_new_state (integrator);
  g_autoptr (SfTracer) tracer G_GNUC_UNUSED = sf_tracer_new (integrator, state->n, visit, data);

  sf_copy (state->y, u, state->n);
  sf_integrator_set_max_steps (integrator, MAX_STEPS);

  gboolean ok = sf_integrator_advance (integrator, state, duration, cancellable, error);

  sf_copy (u, state->y, state->n);
  return ok;
}
