#include "steppers/ode/implicit/sparse-jacobian.h"

SfJacobian *
sf_jacobian_new (const SfFormulas *field)
{
  SfJacobian *self = g_new (SfJacobian, 1);
  SfSparseFormulas *formulas = sf_formulas_get_jacobian (field);

  *self = (SfJacobian){ .formulas = formulas,
                        .program = sf_program_new (formulas->entries),
                        .resolvent = sf_sparse_resolvent_new (formulas->order, formulas->n,
                                                              formulas->starts, formulas->rows),
                        .entries = g_new0 (double, formulas->entries->n_outputs) };

  /* The graph is large, and the program has all that is needed of it. */
  g_clear_pointer (&formulas->entries, sf_formulas_free);
  return self;
}

void
sf_jacobian_free (SfJacobian *self)
{
  sf_sparse_resolvent_free (self->resolvent);
  sf_sparse_formulas_free (self->formulas);
  sf_program_free (self->program);
  g_free (self->entries);
  g_free (self);
}

gboolean
sf_jacobian_evaluate (SfJacobian *self, double t, const double *u)
{
  sf_program_run (self->program, t, u, self->entries);
  return sf_all_finite (self->entries, self->program->n_outputs);
}

/* A further unknown takes in only those before it, so its size is known when its column comes. */
void
sf_jacobian_measure_terms (const SfJacobian *self, const double *u, double *terms)
{
  const SfSparseFormulas *matrix = self->formulas;
  g_autofree double *sums = g_new0 (double, matrix->order);

  for (guint column = 0; column < matrix->order; column++) {
    double size = column < matrix->n ? fabs (u[column]) : sums[column];

    for (int k = matrix->starts[column]; k < matrix->starts[column + 1]; k++)
      sums[matrix->rows[k]] += fabs (self->entries[k]) * size;
  }
  sf_copy (terms, sums, matrix->n);
}

gboolean
sf_jacobian_factor_shifted (SfJacobian *self, double shift)
{
  double complex shifts[SF_SHIFTS];

  for (int k = 0; k < SF_SHIFTS; k++)
    shifts[k] = shift;
  return sf_sparse_resolvent_factor (self->resolvent, self->entries, shifts, FALSE);
}

void
sf_jacobian_solve_shifted (SfJacobian *self, double *vectors, gsize count)
{
  sf_sparse_resolvent_apply (self->resolvent, &(SfShiftedVectors){ .real[0] = vectors }, count);
}
