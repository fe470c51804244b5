#include "numerics/radau-stages.h"

#include "base/cpu.h"

SF_ALWAYS_INLINE void
combine_body (const double *matrix, double factor, const double *restrict from, double *restrict to,
              gsize length, gboolean adds)
{
  for (gsize i = 0; i < SF_RADAU_STAGES; i++) {
    double weights[SF_RADAU_STAGES], *restrict row = to + i * length;

    for (gsize k = 0; k < SF_RADAU_STAGES; k++)
      weights[k] = factor * matrix[i * SF_RADAU_STAGES + k];
    if (!adds)
      sf_fill (row, 0, length);
    for (gsize j = 0; j < length; j++) {
      double sum = 0;

      for (gsize k = 0; k < SF_RADAU_STAGES; k++)
        sum += weights[k] * from[k * length + j];
      row[j] += sum;
    }
  }
}

SF_DEFINE_VECTORISED (combine,
                      (const double *matrix, double factor, const double *restrict from,
                       double *restrict to, gsize length, gboolean adds),
                      (matrix, factor, from, to, length, adds))

void
sf_radau_combine (const double *matrix, double factor, const double *restrict from,
                  double *restrict to, gsize length, gboolean adds)
{
  combine (matrix, factor, from, to, length, adds);
}

void
sf_radau_get_shifts (const SfRadauTableau *tableau, double h, double complex *shifts)
{
  const double *values = tableau->eigenvalues;

  shifts[0] = values[0] / h;
  for (gsize k = 1; k < SF_SHIFTS; k++)
    shifts[k] = values[2 * k - 1] / h + values[2 * k] / h * I;
}

SfShiftedVectors
sf_radau_split_stages (double *transformed, gsize length)
{
  SfShiftedVectors parts = { .real[0] = transformed };

  for (gsize k = 1; k < SF_SHIFTS; k++) {
    parts.real[k] = transformed + (2 * k - 1) * length;
    parts.imaginary[k] = transformed + 2 * k * length;
  }
  return parts;
}
