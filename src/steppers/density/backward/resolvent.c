#include "steppers/density/backward/resolvent.h"

#include "numerics/linear.h"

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

/* Gauss's elimination with partial pivoting. GSL's banded one is several times slower, and would be
 * most of the work on a branch. */
static void
factor (SfResolvent *self)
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

    for (gsize i = 1; i <= below; i++)
      column[i] *= reciprocal;
    for (gsize k = j + 1; k <= last; k++) {
      double *row = get_diagonal (self, k) - (k - j);

      if (pivot > 0)
        exchange (row, row + pivot);
      if (*row != 0)
        sf_add_scaled (row + 1, -*row, column + 1, below);
    }
  }
}

/* Taking elements from both ends in turn makes a ring banded too. */
static gsize
place_on_ring (gsize element, gsize count)
{
  return 2 * element < count ? 2 * element : 2 * (count - 1 - element) + 1;
}

SfResolvent *
sf_resolvent_new (const SfBasis *basis, const double *generator, double shift, gboolean transposed)
{
  SfResolvent *self = g_new (SfResolvent, 1);
  gsize terms = basis->terms, count = sf_mesh_count (basis->mesh), n = terms * count;
  gboolean periodic = basis->mesh->ends[0] == SF_END_PERIODIC;
  gsize band = MIN ((periodic ? 3 : 2) * terms - 1, n - 1);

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
  for (gsize i = 0; i < n; i++)
    for (gsize k = 0, j = (i / terms * terms + n - terms) % n; k < 3 * terms;
         k++, j = j + 1 < n ? j + 1 : 0) {
      gsize row = self->places[transposed ? j : i], column = self->places[transposed ? i : j];

      if (row + band >= column && column + band >= row)
        (get_diagonal (self, column) - column)[row] =
            (i == j ? shift : 0) - generator[i * basis->size + j];
    }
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

void
sf_resolvent_apply (const SfResolvent *self, double *function)
{
  g_autofree double *ordered = g_new0 (double, self->n);

  for (gsize i = 0; i < self->n; i++)
    ordered[self->places[i]] = function[i];
  for (gsize j = 0; j < self->n; j++) {
    exchange (ordered + j, ordered + j + self->pivots[j]);
    sf_add_scaled (ordered + j + 1, -ordered[j], get_diagonal (self, j) + 1,
                   MIN (self->band, self->n - 1 - j));
  }
  for (gsize j = self->n; j-- > 0;) {
    gsize above = MIN (2 * self->band, j);

    ordered[j] /= *get_diagonal (self, j);
    sf_add_scaled (ordered + j - above, -ordered[j], get_diagonal (self, j) - above, above);
  }
  for (gsize i = 0; i < self->n; i++)
    function[i] = ordered[self->places[i]];
}
