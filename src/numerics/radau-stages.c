#include "numerics/radau-stages.h"

#include "base/vector-math.h"

/* So many neighbouring entries of all stages, by one vector operation. */
SF_ALWAYS_INLINE void
combine_entries (const double *weights, const double *restrict from, double *restrict to,
                 gsize length, gboolean adds, gsize count)
{
  for (gsize i = 0; i < SF_RADAU_STAGES; i++) {
    SF_INDEPENDENT_ITERATIONS
#pragma GCC unroll 1
    for (gsize j = 0; j < count; j++) {
      double sum = weights[i * SF_RADAU_STAGES] * from[j];

#pragma GCC unroll 8
      for (gsize k = 1; k < SF_RADAU_STAGES; k++)
        sum += weights[i * SF_RADAU_STAGES + k] * from[k * length + j];
      to[i * length + j] = adds ? to[i * length + j] + sum : sum;
    }
  }
}

SF_ALWAYS_INLINE void
combine_body (const double *matrix, double factor, const double *restrict from, double *restrict to,
              gsize length, gboolean adds)
{
  double weights[SF_RADAU_STAGES * SF_RADAU_STAGES];
  gsize at = 0;

  for (gsize k = 0; k < G_N_ELEMENTS (weights); k++)
    weights[k] = factor * matrix[k];
  for (; at + SF_VECTOR_LENGTH <= length; at += SF_VECTOR_LENGTH)
    combine_entries (weights, from + at, to + at, length, adds, SF_VECTOR_LENGTH);
  if (length & 4)
    combine_entries (weights, from + at, to + at, length, adds, 4);
  at += length & 4;
  if (length & 2)
    combine_entries (weights, from + at, to + at, length, adds, 2);
  if (length & 1)
    combine_entries (weights, from + length - 1, to + length - 1, length, adds, 1);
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
