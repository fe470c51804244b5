#include "numerics/null-space.h"

#include "numerics/linear.h"

#define COPIES SF_NULL_SPACE_COPIES

struct SfNullSpace {
  gsize n;
  double *units;
  GArray *kept; /* guint: the rows of `rows` that make the basis; each has a 1 at its own index */
  double *rows; /* [(row·COPIES + copy)·n + i] */
  double *products; /* [row·COPIES + copy], with the last vector */
};

void
sf_echelon_basis_clear (SfEchelonBasis *self)
{
  g_clear_pointer (&self->pivots, g_free);
  g_clear_pointer (&self->vectors, g_free);
}

static double *
get_row (const SfNullSpace *self, gsize row, gsize copy)
{
  return self->rows + (row * COPIES + copy) * self->n;
}

SfNullSpace *
sf_null_space_new (guint n, const double *units)
{
  SfNullSpace *self = g_new (SfNullSpace, 1);

  *self = (SfNullSpace){
    .n = n,
    .units = g_memdup2 (units, n * sizeof (double)),
    .kept = g_array_new (FALSE, FALSE, sizeof (guint)),
    .rows = g_new0 (double, (gsize) COPIES *n *n),
    .products = g_new0 (double, (gsize) COPIES *n),
  };
  for (guint row = 0; row < n; row++) {
    g_array_append_val (self->kept, row);
    for (gsize copy = 0; copy < COPIES; copy++)
      get_row (self, row, copy)[row] = 1;
  }
  return self;
}

void
sf_null_space_free (SfNullSpace *self)
{
  g_free (self->units);
  g_array_unref (self->kept);
  g_free (self->rows);
  g_free (self->products);
  g_free (self);
}

guint
sf_null_space_count (const SfNullSpace *self)
{
  return self->kept->len;
}

static gboolean
is_zero (const double *copies, gsize stride)
{
  for (gsize copy = 1; copy < COPIES; copy++)
    if (fabs (copies[0]) <= fabs (copies[copy * stride] - copies[0]))
      return TRUE;
  return FALSE;
}

/* Fills in `products`, with exact zeros where they are no more than noise. */
static void
multiply (SfNullSpace *self, const double *copies)
{
  g_autoptr (GArray) support = g_array_new (FALSE, FALSE, sizeof (gsize));

  for (gsize i = 0; i < self->n; i++)
    if (copies[i] != 0)
      g_array_append_val (support, i);
  for (guint k = 0; k < self->kept->len; k++) {
    gsize row = g_array_index (self->kept, guint, k);
    double *products = self->products + row * COPIES;

    sf_fill (products, 0, COPIES);
    for (gsize copy = 0; copy < COPIES; copy++)
      for (guint j = 0; j < support->len; j++) {
        gsize i = g_array_index (support, gsize, j);

        products[copy] += get_row (self, row, copy)[i] * copies[copy * self->n + i];
      }
    if (is_zero (products, 1))
      sf_fill (products, 0, COPIES);
  }
}

void
sf_null_space_restrict (SfNullSpace *self, const double *copies)
{
  guint place = 0;
  double largest = 0;

  multiply (self, copies);
  for (guint k = 0; k < self->kept->len; k++) {
    gsize row = g_array_index (self->kept, guint, k);
    double size = fabs (self->products[row * COPIES]) / self->units[row];

    if (size > largest) {
      largest = size;
      place = k;
    }
  }
  if (largest == 0)
    return;

  gsize pivot = g_array_index (self->kept, guint, place);

  g_array_remove_index (self->kept, place);
  for (guint k = 0; k < self->kept->len; k++) {
    gsize row = g_array_index (self->kept, guint, k);

    for (gsize copy = 0; copy < COPIES && self->products[row * COPIES] != 0; copy++)
      sf_add_scaled (get_row (self, row, copy),
                     -self->products[row * COPIES + copy] / self->products[pivot * COPIES + copy],
                     get_row (self, pivot, copy), self->n);
  }
}

void
sf_null_space_exclude (SfNullSpace *self, guint index)
{
  g_return_if_fail (index < self->n);

  g_autofree double *copies = g_new0 (double, COPIES * self->n);

  for (gsize copy = 0; copy < COPIES; copy++)
    copies[copy * self->n + index] = 1;
  sf_null_space_restrict (self, copies);
}

SfEchelonBasis
sf_null_space_get_basis (const SfNullSpace *self)
{
  SfEchelonBasis basis = {
    .count = self->kept->len,
    .pivots = g_memdup2 (self->kept->data, self->kept->len * sizeof (guint)),
    .vectors = g_new0 (double, self->kept->len * self->n),
  };

  for (gsize k = 0; k < basis.count; k++) {
    const double *row = get_row (self, basis.pivots[k], 0);

    for (gsize i = 0; i < self->n; i++)
      basis.vectors[k * self->n + i] = is_zero (row + i, self->n) ? 0 : row[i];
  }
  return basis;
}
