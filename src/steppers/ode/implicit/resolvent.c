#include "steppers/ode/implicit/resolvent.h"

/* KLU solves for so many right-hand sides in one pass over the factors. */
#define BATCH 4

struct SfJacobianResolvent {
  SfJacobian *jacobian;
  SfSparseLu *lu;
  gsize width; /* of a number, in doubles */
  double *entries;
  double *vectors;
};

SfJacobian *
sf_jacobian_new (const SfFormulas *field)
{
  SfJacobian *self = g_new (SfJacobian, 1);
  SfSparseFormulas *formulas = sf_formulas_get_jacobian (field);

  *self = (SfJacobian){ .formulas = formulas,
                        .program = sf_program_new (formulas->entries),
                        .pattern = sf_sparse_pattern_new (formulas->order, formulas->starts,
                                                          formulas->rows),
                        .entries = g_new0 (double, formulas->entries->n_outputs) };

  /* The graph is large, and the program has all that is needed of it. */
  g_clear_pointer (&formulas->entries, sf_formulas_free);
  return self;
}

void
sf_jacobian_free (SfJacobian *self)
{
  sf_sparse_pattern_free (self->pattern);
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

SfJacobianResolvent *
sf_jacobian_resolvent_new (SfJacobian *jacobian, gboolean is_complex)
{
  SfJacobianResolvent *self = g_new (SfJacobianResolvent, 1);
  gsize width = is_complex ? 2 : 1;

  *self =
      (SfJacobianResolvent){ .jacobian = jacobian,
                             .lu = sf_sparse_lu_new (jacobian->pattern, is_complex),
                             .width = width,
                             .entries = g_new0 (double, width * jacobian->program->n_outputs),
                             .vectors = g_new (double, width *BATCH * jacobian->formulas->order) };
  return self;
}

void
sf_jacobian_resolvent_free (SfJacobianResolvent *self)
{
  sf_sparse_lu_free (self->lu);
  g_free (self->entries);
  g_free (self->vectors);
  g_free (self);
}

gboolean
sf_jacobian_resolvent_factor (SfJacobianResolvent *self, double complex shift,
                              gboolean keeps_pivots)
{
  const SfSparseFormulas *matrix = self->jacobian->formulas;

  for (guint column = 0; column < matrix->order; column++)
    for (gsize k = (gsize) matrix->starts[column]; k < (gsize) matrix->starts[column + 1]; k++) {
      gboolean is_shifted = matrix->rows[k] == (int) column && column < matrix->n;

      self->entries[self->width * k] =
          (is_shifted ? creal (shift) : 0) - self->jacobian->entries[k];
      if (is_shifted && self->width == 2)
        self->entries[2 * k + 1] = cimag (shift);
    }
  return sf_sparse_lu_factor (self->lu, self->entries, keeps_pivots);
}

static void
pack (const SfJacobianResolvent *self, const double *real, const double *imaginary, double *packed)
{
  gsize n = self->jacobian->formulas->n, order = self->jacobian->formulas->order;

  if (!imaginary)
    sf_copy (packed, real, n);
  for (gsize i = 0; imaginary && i < n; i++) {
    packed[2 * i] = real[i];
    packed[2 * i + 1] = imaginary[i];
  }
  sf_fill (packed + self->width * n, 0, self->width * (order - n));
}

static void
unpack (const SfJacobianResolvent *self, const double *packed, double *real, double *imaginary)
{
  gsize n = self->jacobian->formulas->n;

  if (!imaginary)
    sf_copy (real, packed, n);
  for (gsize i = 0; imaginary && i < n; i++) {
    real[i] = packed[2 * i];
    imaginary[i] = packed[2 * i + 1];
  }
}

void
sf_jacobian_resolvent_apply (SfJacobianResolvent *self, double *real, double *imaginary,
                             guint count)
{
  g_return_if_fail ((imaginary != NULL) == (self->width == 2));

  gsize n = self->jacobian->formulas->n, length = self->width * self->jacobian->formulas->order;

  if (length == n) {
    sf_sparse_lu_solve (self->lu, real, count);
    return;
  }
  for (gsize first = 0; first < count; first += BATCH) {
    gsize batch = MIN (count - first, BATCH);

    for (gsize k = first; k < first + batch; k++)
      pack (self, real + k * n, imaginary ? imaginary + k * n : NULL,
            self->vectors + (k - first) * length);
    sf_sparse_lu_solve (self->lu, self->vectors, (guint) batch);
    for (gsize k = first; k < first + batch; k++)
      unpack (self, self->vectors + (k - first) * length, real + k * n,
              imaginary ? imaginary + k * n : NULL);
  }
}

void
sf_jacobian_resolvent_apply_transposed (SfJacobianResolvent *self, double *vector)
{
  pack (self, vector, NULL, self->vectors);
  sf_sparse_lu_solve_transposed (self->lu, self->vectors, 1);
  unpack (self, self->vectors, vector, NULL);
}
