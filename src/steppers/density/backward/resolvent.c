#include "steppers/density/backward/resolvent.h"

#include <gsl/gsl_linalg.h>

struct SfResolvent {
  gsize n;
  gsize band;
  gsize *places; /* of the unknowns in the banded order */
  gsl_matrix *factors;
  gsl_vector_uint *pivots;
};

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
    .factors = gsl_matrix_calloc (n, 3 * band + 1),
    .pivots = gsl_vector_uint_alloc (n),
  };
  for (gsize i = 0; i < n; i++) {
    gsize element = i / terms;

    self->places[i] = (periodic ? place_on_ring (element, count) : element) * terms + i % terms;
  }
  for (gsize i = 0; i < n; i++)
    for (gsize k = 0; k < 3 * terms; k++) {
      gsize j = (i / terms * terms + n - terms + k) % n, row = self->places[transposed ? j : i],
            column = self->places[transposed ? i : j];

      if (row + band >= column && column + band >= row)
        self->factors->data[column * self->factors->tda + 2 * band + row - column] =
            (i == j ? shift : 0) - generator[i * basis->size + j];
    }
  gsl_linalg_LU_band_decomp (n, band, band, self->factors, self->pivots);
  return self;
}

void
sf_resolvent_free (SfResolvent *self)
{
  g_free (self->places);
  gsl_matrix_free (self->factors);
  gsl_vector_uint_free (self->pivots);
  g_free (self);
}

void
sf_resolvent_apply (const SfResolvent *self, double *function)
{
  g_autofree double *ordered = g_new0 (double, self->n);
  gsl_vector_view view = gsl_vector_view_array (ordered, self->n);

  for (gsize i = 0; i < self->n; i++)
    ordered[self->places[i]] = function[i];
  gsl_linalg_LU_band_svx (self->band, self->band, self->factors, self->pivots, &view.vector);
  for (gsize i = 0; i < self->n; i++)
    function[i] = ordered[self->places[i]];
}
