#include "numerics/sparse-lu.h"

#include <suitesparse/klu.h>

struct SfSparsePattern {
  klu_common common;
  klu_symbolic *symbolic;
  int *starts, *rows; /* KLU does not change them, but takes no const */
};

struct SfSparseLu {
  SfSparsePattern *pattern;
  klu_numeric *numeric;
  gboolean is_complex;
};

SfSparsePattern *
sf_sparse_pattern_new (guint order, const int *starts, const int *rows)
{
  SfSparsePattern *self = g_new (SfSparsePattern, 1);

  klu_defaults (&self->common);
  self->starts = (int *) starts;
  self->rows = (int *) rows;
  self->symbolic = klu_analyze ((int) order, self->starts, self->rows, &self->common);
  if (!self->symbolic)
    g_error ("KLU cannot analyse a pattern: status %d", self->common.status);
  return self;
}

void
sf_sparse_pattern_free (SfSparsePattern *self)
{
  klu_free_symbolic (&self->symbolic, &self->common);
  g_free (self);
}

double
sf_sparse_pattern_get_factor_cost (const SfSparsePattern *self)
{
  return fmax (self->symbolic->est_flops, 0) / 2 + sf_sparse_pattern_get_solve_cost (self);
}

double
sf_sparse_pattern_get_solve_cost (const SfSparsePattern *self)
{
  return fmax (self->symbolic->lnz + self->symbolic->unz + self->symbolic->nzoff,
               self->symbolic->nz);
}

SfSparseLu *
sf_sparse_lu_new (SfSparsePattern *pattern, gboolean is_complex)
{
  SfSparseLu *self = g_new (SfSparseLu, 1);

  *self = (SfSparseLu){ .pattern = pattern, .is_complex = is_complex };
  return self;
}

static void
drop_factors (SfSparseLu *self)
{
  (self->is_complex ? klu_z_free_numeric : klu_free_numeric) (&self->numeric,
                                                              &self->pattern->common);
}

void
sf_sparse_lu_free (SfSparseLu *self)
{
  drop_factors (self);
  g_free (self);
}

gboolean
sf_sparse_lu_factor (SfSparseLu *self, const double *entries, gboolean keeps_pivots)
{
  SfSparsePattern *pattern = self->pattern;
  double *values = (double *) entries;

  if (self->numeric && keeps_pivots &&
      (self->is_complex ? klu_z_refactor : klu_refactor) (pattern->starts, pattern->rows, values,
                                                          pattern->symbolic, self->numeric,
                                                          &pattern->common) &&
      pattern->common.status == KLU_OK)
    return TRUE;
  drop_factors (self);
  self->numeric = (self->is_complex ? klu_z_factor : klu_factor) (
      pattern->starts, pattern->rows, values, pattern->symbolic, &pattern->common);
  return self->numeric != NULL;
}

void
sf_sparse_lu_solve (SfSparseLu *self, double *vectors, guint count)
{
  g_return_if_fail (self->numeric);

  klu_symbolic *symbolic = self->pattern->symbolic;

  (self->is_complex ? klu_z_solve : klu_solve) (symbolic, self->numeric, symbolic->n, (int) count,
                                                vectors, &self->pattern->common);
}

void
sf_sparse_lu_solve_transposed (SfSparseLu *self, double *vectors, guint count)
{
  g_return_if_fail (self->numeric && !self->is_complex);

  klu_symbolic *symbolic = self->pattern->symbolic;

  klu_tsolve (symbolic, self->numeric, symbolic->n, (int) count, vectors, &self->pattern->common);
}
