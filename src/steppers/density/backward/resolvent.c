#include "steppers/density/backward/resolvent.h"

#include "base/vector-math.h"

struct SfResolvent {
  gsize n;
  gsize band;
  gsize *places; /* of the unknowns in the banded order */
  double
      *factors;  /* by columns: two bands above the diagonal, to allow for pivots, and one below */
  gsize *pivots; /* how far below the diagonal each was */
};

/* The column's other entries lie before and after it. */
static double *
get_diagonal (const SfResolvent *self, gsize column)
{
  return self->factors + column * (3 * self->band + 1) + 2 * self->band;
}

static void
exchange (double *a, double *b)
{
  double held = *a;

  *a = *b;
  *b = held;
}

/* The columns are too short to be worth a call of sf_add_scaled(). */
SF_ALWAYS_INLINE void
subtract_scaled (double *restrict y, double factor, const double *restrict x, gsize n)
{
  gsize i = 0;

  for (; i + SF_VECTOR_LENGTH <= n; i += SF_VECTOR_LENGTH)
    *(SfVector *) (y + i) -= factor * *(const SfVector *) (x + i);
#pragma GCC unroll 1
  for (; i < n; i++)
    y[i] -= factor * x[i];
}

/* Gauss's elimination with partial pivoting. GSL's banded one is several times slower, and would be
 * most of the work on a branch. */
SF_ALWAYS_INLINE void
factor_body (SfResolvent *self)
{
  gsize last = 0; /* the last column that the pivots' rows reach */

  for (gsize j = 0; j < self->n; j++) {
    gsize below = MIN (self->band, self->n - 1 - j), pivot = 0;
    double *column = get_diagonal (self, j);

    for (gsize i = 1; i <= below; i++)
      pivot = fabs (column[i]) > fabs (column[pivot]) ? i : pivot;
    self->pivots[j] = pivot;
    last = MAX (last, MIN (j + pivot + self->band, self->n - 1));
    exchange (column, column + pivot);

    double reciprocal = column[0] != 0 ? 1 / column[0] : 0;

    /* The matrix is made of blocks, so a column often ends before the band does. Whole vectors are
     * quicker than what is left of one. */
    gsize used = below;

    while (used > 0 && column[used] == 0)
      used--;
    below = MIN (below, (used + SF_VECTOR_LENGTH - 1) / SF_VECTOR_LENGTH * SF_VECTOR_LENGTH);
    for (gsize i = 1; i <= below; i++)
      column[i] *= reciprocal;
    for (gsize k = j + 1; k <= last; k++) {
      double *row = get_diagonal (self, k) - (k - j);

      if (pivot > 0)
        exchange (row, row + pivot);
      if (*row != 0)
        subtract_scaled (row + 1, *row, column + 1, below);
    }
  }
}

SF_DEFINE_VECTORISED (factor, (SfResolvent * self), (self))

/* Taking elements from both ends in turn makes a ring banded too. */
static gsize
place_on_ring (gsize element, gsize count)
{
  return 2 * element < count ? 2 * element : 2 * (count - 1 - element) + 1;
}

/* The part of minus the generator that couples two elements. */
static void
copy_block (SfResolvent *self, const SfBasis *basis, const double *generator, gsize row,
            gsize column, gboolean transposed)
{
  gsize terms = basis->terms, size = basis->size;
  gsize top = self->places[row * terms], left = self->places[column * terms];
  gsize down = transposed ? 1 : size, across = transposed ? size : 1;
  const double *block = generator + terms * (row * down + column * across);

  for (gsize j = 0; j < terms; j++) {
    double *entries = get_diagonal (self, left + j) - (left + j) + top;

    for (gsize i = 0; i < terms; i++)
      entries[i] = -block[i * down + j * across];
  }
}

SfResolvent *
sf_resolvent_new (const SfBasis *basis, const double *generator, double shift, gboolean transposed)
{
  SfResolvent *self = g_new (SfResolvent, 1);
  gsize terms = basis->terms, count = sf_mesh_count (basis->mesh), n = terms * count;
  gboolean periodic = basis->mesh->ends[0] == SF_END_PERIODIC;
  gsize band = MIN ((periodic ? 3 : 2) * terms, n - 1);

  *self = (SfResolvent){
    .n = n,
    .band = band,
    .places = g_new0 (gsize, n),
    .factors = g_new0 (double, n *(3 * band + 1)),
    .pivots = g_new0 (gsize, n),
  };
  for (gsize i = 0; i < n; i++) {
    gsize element = i / terms;

    self->places[i] = (periodic ? place_on_ring (element, count) : element) * terms + i % terms;
  }
  for (gsize element = 0; element < count; element++)
    for (gsize k = 0; k < 3; k++)
      if (periodic || (element + k > 0 && element + k <= count))
        copy_block (self, basis, generator, element, (element + k + count - 1) % count, transposed);
  for (gsize i = 0; i < n; i++)
    *get_diagonal (self, i) += shift;
  factor (self);
  return self;
}

void
sf_resolvent_free (SfResolvent *self)
{
  g_free (self->places);
  g_free (self->factors);
  g_free (self->pivots);
  g_free (self);
}

SF_ALWAYS_INLINE void
substitute_body (const SfResolvent *self, double *ordered)
{
  for (gsize j = 0; j < self->n; j++) {
    exchange (ordered + j, ordered + j + self->pivots[j]);
    subtract_scaled (ordered + j + 1, ordered[j], get_diagonal (self, j) + 1,
                     MIN (self->band, self->n - 1 - j));
  }
  for (gsize j = self->n; j-- > 0;) {
    gsize above = MIN (2 * self->band, j);

    ordered[j] /= *get_diagonal (self, j);
    subtract_scaled (ordered + j - above, ordered[j], get_diagonal (self, j) - above, above);
  }
}

SF_DEFINE_VECTORISED (substitute, (const SfResolvent *self, double *ordered), (self, ordered))

void
sf_resolvent_apply (const SfResolvent *self, double *function)
{
  g_autofree double *ordered = g_new0 (double, self->n);

  for (gsize i = 0; i < self->n; i++)
    ordered[self->places[i]] = function[i];
  substitute (self, ordered);
  for (gsize i = 0; i < self->n; i++)
    function[i] = ordered[self->places[i]];
}
