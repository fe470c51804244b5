#include "steppers/ode/explicit.h"

#include "base/vector-math.h"

#include <gsl/gsl_errno.h>

#define STAGES 13

/* The work of a stage on each entry of the state, in instructions of a program, as measured. */
#define ENTRY_COST 5
#define VECTOR_ENTRY_COST 1

/* From this size on, vector operations are the quicker. */
#define LARGE_SYSTEM (2 * SF_VECTOR_LENGTH)

/* Butcher's tableau. Its last two rows give the step and its error. */
typedef struct {
  double nodes[STAGES];
  double rows[STAGES + 2][STAGES];
  guint calls;
} Tableau;

struct SfExplicitStepper {
  SfOdeSystem *system;
  gsl_odeiv2_step *small; /* or NULL, and then: */
  Tableau tableau;
  gsize stride;
  double *slopes;
};

static int
record_stage (double t, const double *y, double *velocity, void *data)
{
  Tableau *self = data;

  self->nodes[self->calls] = t;
  sf_copy (self->rows[self->calls], y, STAGES);
  sf_fill (velocity, 0, STAGES);
  velocity[self->calls++] = 1;
  return GSL_SUCCESS;
}

/* In a step of length 1 from 0 whose slopes are the unit vectors, the stages are the rows. */
static void
read_tableau (Tableau *self)
{
  gsl_odeiv2_system system = { .function = record_stage, .dimension = STAGES, .params = self };
  gsl_odeiv2_step *step = gsl_odeiv2_step_alloc (gsl_odeiv2_step_rk8pd, STAGES);

  gsl_odeiv2_step_apply (step, 0, 1, self->rows[STAGES], self->rows[STAGES + 1], NULL, NULL,
                         &system);
  gsl_odeiv2_step_free (step);
  g_assert (self->calls == STAGES);
}

SfExplicitStepper *
sf_explicit_stepper_new (SfOdeSystem *system)
{
  SfExplicitStepper *self = g_new0 (SfExplicitStepper, 1);
  gsize n = system->gsl.dimension;

  self->system = system;
  if (n < LARGE_SYSTEM) {
    self->small = gsl_odeiv2_step_alloc (gsl_odeiv2_step_rk8pd, n);
    return self;
  }
  read_tableau (&self->tableau);

  /* An odd number of cache lines, so that the slopes do not evict each other. */
  self->stride = ((n / SF_VECTOR_LENGTH + 1) | 1) * SF_VECTOR_LENGTH;
  self->slopes = g_aligned_alloc0 (STAGES * self->stride, sizeof (double), 64);
  return self;
}

void
sf_explicit_stepper_free (SfExplicitStepper *self)
{
  g_clear_pointer (&self->small, gsl_odeiv2_step_free);
  g_aligned_free (self->slopes);
  g_free (self);
}

double
sf_explicit_stepper_get_cost (const SfExplicitStepper *self)
{
  return STAGES * (self->system->program->cost + (self->small ? ENTRY_COST : VECTOR_ENTRY_COST) *
                                                     (double) self->system->gsl.dimension);
}

/* to = start + h·Σ row·slopes, where `start` may be NULL for 0. */
SF_ALWAYS_INLINE void
combine_body (const SfExplicitStepper *self, const double *row, double h, const double *start,
              double *to)
{
  gsize n = self->system->gsl.dimension, count = 0;
  const double *slopes[STAGES];
  double weights[STAGES];

  for (gsize k = 0; k < STAGES; k++)
    if (row[k] != 0) {
      weights[count] = row[k];
      slopes[count++] = self->slopes + k * self->stride;
    }

  /* Two vectors at a time, of which the last overlap those before. */
  for (gsize done = 0; done < n; done += LARGE_SYSTEM) {
    gsize at = MIN (done, n - LARGE_SYSTEM);
    SfVector low = { 0 }, high = { 0 };

    for (gsize k = 0; k < count; k++) {
      low += weights[k] * *(const SfVector *) (slopes[k] + at);
      high += weights[k] * *(const SfVector *) (slopes[k] + at + SF_VECTOR_LENGTH);
    }
    low *= h;
    high *= h;
    if (start) {
      low += *(const SfVector *) (start + at);
      high += *(const SfVector *) (start + at + SF_VECTOR_LENGTH);
    }
    *(SfVector *) (to + at) = low;
    *(SfVector *) (to + at + SF_VECTOR_LENGTH) = high;
  }
}

SF_DEFINE_VECTORISED (combine,
                      (const SfExplicitStepper *self, const double *row, double h,
                       const double *start, double *to),
                      (self, row, h, start, to))

gboolean
sf_explicit_stepper_step (SfExplicitStepper *self, double t, double h, const double *y,
                          const double *velocity, double *end, double *end_velocity, double *errors)
{
  const Tableau *tableau = &self->tableau;
  gsize n = self->system->gsl.dimension;

  if (self->small) {
    sf_copy (end, y, n);
    return gsl_odeiv2_step_apply (self->small, t, h, end, errors, velocity, end_velocity,
                                  &self->system->gsl) == GSL_SUCCESS;
  }
  sf_copy (self->slopes, velocity, n);
  for (gsize k = 1; k < STAGES; k++) {
    combine (self, tableau->rows[k], h, y, end);
    if (!sf_ode_system_evaluate (self->system, t + tableau->nodes[k] * h, end,
                                 self->slopes + k * self->stride))
      return FALSE;
  }
  combine (self, tableau->rows[STAGES], h, y, end);
  combine (self, tableau->rows[STAGES + 1], h, NULL, errors);
  return sf_ode_system_evaluate (self->system, t + h, end, end_velocity);
}
