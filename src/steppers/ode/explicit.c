#include "steppers/ode/explicit.h"

#include "base/vector-math.h"

#include <gsl/gsl_errno.h>

#include <gsl/gsl_odeiv2.h>

#define STAGES 13

/* In instructions of a program, as measured: the work of a stage at any size, and on each entry of
 * the state. */
#define STAGE_COST 90
#define ENTRY_COST 1

/* So many vectors are summed side by side, since each sum waits for its last term. */
#define WAYS 4

/* Butcher's tableau. Its last two rows give the step and its error. */
typedef struct {
  double nodes[STAGES];
  double rows[STAGES + 2][STAGES];
  guint calls;
} Tableau;

/* The entries of a row that are not 0. */
typedef struct {
  gsize count;
  double weights[STAGES];
  const SfVector *slopes[STAGES];
} Row;

struct SfExplicitStepper {
  SfOdeSystem *system;
  double nodes[STAGES];
  Row rows[STAGES + 2];
  gsize length; /* of a state, in whole vectors */
  gsize stride; /* in doubles, between the states of this memory: */
  double *slopes, *start, *stage;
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
  Tableau tableau = { 0 };

  self->system = system;
  self->length = (system->dimension + SF_VECTOR_LENGTH - 1) / SF_VECTOR_LENGTH;

  /* An odd number of cache lines, so that the slopes do not evict each other. */
  self->stride = (self->length | 1) * SF_VECTOR_LENGTH;
  self->slopes = g_aligned_alloc0 ((STAGES + 2) * self->stride, sizeof (double), 64);
  self->start = self->slopes + STAGES * self->stride;
  self->stage = self->start + self->stride;

  read_tableau (&tableau);
  sf_copy (self->nodes, tableau.nodes, STAGES);
  for (gsize i = 0; i < STAGES + 2; i++)
    for (gsize k = 0; k < STAGES; k++) {
      Row *row = &self->rows[i];

      if (tableau.rows[i][k] == 0)
        continue;
      row->weights[row->count] = tableau.rows[i][k];
      row->slopes[row->count++] = (const SfVector *) (self->slopes + k * self->stride);
    }
  return self;
}

void
sf_explicit_stepper_free (SfExplicitStepper *self)
{
  g_aligned_free (self->slopes);
  g_free (self);
}

double
sf_explicit_stepper_get_cost (const SfExplicitStepper *self)
{
  return STAGES *
         (STAGE_COST + self->system->program->cost + ENTRY_COST * (double) self->system->dimension);
}

SF_ALWAYS_INLINE void
combine_vectors (const Row *row, double h, const SfVector *start, SfVector *to, gsize at,
                 gsize ways)
{
  SfVector sums[WAYS] = { 0 };

  for (gsize k = 0; k < row->count; k++) {
#pragma GCC unroll 4
    for (gsize i = 0; i < ways; i++)
      sums[i] += row->weights[k] * row->slopes[k][at + i];
  }
#pragma GCC unroll 4
  for (gsize i = 0; i < ways; i++)
    to[at + i] = start ? start[at + i] + h * sums[i] : h * sums[i];
}

/* stage = start + h·Σ row·slopes, where `start` may be NULL for 0. */
SF_ALWAYS_INLINE void
combine (const SfExplicitStepper *self, const Row *row, double h, const double *start)
{
  gsize at = 0;

  for (; at + WAYS <= self->length; at += WAYS)
    combine_vectors (row, h, (const SfVector *) start, (SfVector *) self->stage, at, WAYS);
  if (at + 2 <= self->length) {
    combine_vectors (row, h, (const SfVector *) start, (SfVector *) self->stage, at, 2);
    at += 2;
  }
  if (at < self->length)
    combine_vectors (row, h, (const SfVector *) start, (SfVector *) self->stage, at, 1);
}

/* Leaves the end of the step in `stage`. */
SF_ALWAYS_INLINE void
take_stages_body (const SfExplicitStepper *self, double t, double h, double *errors, gboolean *ok)
{
  for (gsize k = 1; k < STAGES && *ok; k++) {
    combine (self, &self->rows[k], h, self->start);
    *ok = sf_ode_system_evaluate (self->system, t + self->nodes[k] * h, self->stage,
                                  self->slopes + k * self->stride);
  }
  combine (self, &self->rows[STAGES + 1], h, NULL);
  sf_copy (errors, self->stage, self->system->dimension);
  combine (self, &self->rows[STAGES], h, self->start);
}

SF_DEFINE_VECTORISED (take_stages,
                      (const SfExplicitStepper *self, double t, double h, double *errors,
                       gboolean *ok),
                      (self, t, h, errors, ok))

gboolean
sf_explicit_stepper_step (SfExplicitStepper *self, double t, double h, const double *y,
                          const double *velocity, double *end, double *end_velocity, double *errors)
{
  gsize n = self->system->dimension;
  gboolean ok = TRUE;

  sf_copy (self->start, y, n);
  sf_copy (self->slopes, velocity, n);
  take_stages (self, t, h, errors, &ok);
  sf_copy (end, self->stage, n);
  return ok && sf_ode_system_evaluate (self->system, t + h, self->stage, end_velocity);
}
