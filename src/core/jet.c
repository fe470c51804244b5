#include "core/jet.h"

#include "base/derivative-blocks.h"
#include "numerics/linear.h"

static gsize
count_second (gsize d)
{
  return sf_highest_order ((guint) d) > 1 ? d * d * d : 0;
}

static gsize
total_length (gsize d)
{
  return d * (3 + SF_MAX_ORDER + 2 * d + SF_REPLICAS) + count_second (d);
}

SfJet *
sf_jet_new (guint d)
{
  gsize n = d;
  SfJet *self = g_malloc0 (sizeof (SfJet) + total_length (n) * sizeof (double));
  double *data = (double *) (void *) (self + 1);

  *self = (SfJet){ .d = d,
                   .value = data,
                   .rate = data + n,
                   .noise = data + 2 * n,
                   .first = data + (3 + SF_MAX_ORDER) * n };
  self->second = self->first + n * n;
  self->deviations = self->second + count_second (n);
  self->first_errors = self->deviations + SF_REPLICAS * n;
  return self;
}

void
sf_jet_free (SfJet *self)
{
  g_free (self);
}

void
sf_jet_assign (SfJet *self, const SfJet *from)
{
  g_return_if_fail (self->d == from->d);

  sf_copy (self->value, from->value, total_length (self->d));
  self->resets = from->resets;
}

double *
sf_jet_part (const SfJet *self, guint order, gsize *length)
{
  gsize d = self->d;

  switch (order) {
  case 0:
    *length = d;
    return self->value;
  case 1:
    *length = d * d;
    return self->first;
  default:
    g_assert (order == 2);
    *length = count_second (d);
    return self->second;
  }
}

double
sf_jet_norm (const SfJet *self, guint order)
{
  gsize length;
  const double *part = sf_jet_part (self, order, &length);

  return order == 1 ? sf_spectral_norm (part, self->d) : sf_norm (part, length);
}

double
sf_jet_distance (const SfJet *a, const SfJet *b, guint order)
{
  g_return_val_if_fail (a->d == b->d, NAN);

  gsize length;
  const double *part_a = sf_jet_part (a, order, &length), *part_b = sf_jet_part (b, order, &length);

  if (order != 1 || a->d == 1)
    return sf_distance (part_a, part_b, length);

  g_autofree double *difference = g_memdup2 (part_a, length * sizeof (double));

  sf_add_scaled (difference, -1, part_b, length);
  return sf_spectral_norm (difference, a->d);
}

double
sf_jet_standard_error (const SfJet *self, guint i)
{
  double error = 0;

  for (gsize replica = 0; replica < SF_REPLICAS; replica++)
    error = hypot (error, self->deviations[replica * self->d + i]);
  return error;
}

void
sf_jet_unpack (SfJet *self, const double *blocks, guint order)
{
  gsize d = self->d;

  sf_copy (self->value, blocks, d);
  for (gsize i = 0; i < d && order > 0; i++)
    for (guint a = 0; a < d; a++) {
      self->first[i * d + a] = blocks[(1 + a) * d + i];
      for (guint b = 0; b < d && order > 1; b++)
        self->second[(i * d + a) * d + b] = blocks[sf_block_of_pair (self->d, a, b) * d + i];
    }
}

void
sf_jet_seed (const double *x, guint d, guint order, double *blocks)
{
  sf_fill (blocks, 0, (gsize) sf_block_count (d, order) * d);
  sf_copy (blocks, x, d);
  for (gsize a = 0; a < d && order > 0; a++)
    blocks[(1 + a) * d + a] = 1;
}
