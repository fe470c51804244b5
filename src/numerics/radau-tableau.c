#include "numerics/radau-tableau.h"
#include "numerics/linear.h"

#include <gsl/gsl_eigen.h>

/* Enough to halve a cell of the search down to the rounding of a long double. */
#define HALVINGS 70
#define CELLS 200

/* P_s − P_(s−1) of Legendre's polynomials on [0, 1], whose zeros are the nodes. */
static long double
evaluate_radau_polynomial (guint stages, long double x)
{
  long double before = 1, value = 2 * x - 1;

  for (guint k = 1; k < stages; k++) {
    long double next = ((2 * k + 1) * (2 * x - 1) * value - k * before) / (k + 1);

    before = value;
    value = next;
  }
  return value - before;
}

/* They are rounded to doubles first, so that the derivatives belong to the nodes that are used. */
static void
find_nodes (SfRadauTableau *self)
{
  guint count = 0;

  for (int cell = 0; count + 1 < self->stages; cell++) {
    long double low = (long double) cell / CELLS, high = (cell + 1.0L) / CELLS;
    gboolean starts_positive = evaluate_radau_polynomial (self->stages, low) > 0;

    if (starts_positive == (evaluate_radau_polynomial (self->stages, high) > 0))
      continue;
    for (int k = 0; k < HALVINGS; k++) {
      long double middle = (low + high) / 2;

      *((evaluate_radau_polynomial (self->stages, middle) > 0) == starts_positive ? &low : &high) =
          middle;
    }
    self->nodes[count++] = (double) low;
  }
  self->nodes[count] = 1;
}

/* By the barycentric formula, over 0 and the nodes. */
static void
find_derivatives (SfRadauTableau *self)
{
  guint s = self->stages;
  long double points[SF_MOST_STAGES + 1] = { 0 }, products[SF_MOST_STAGES + 1] = { 0 };

  for (guint i = 0; i < s; i++)
    points[i + 1] = self->nodes[i];
  for (guint i = 0; i <= s; i++) {
    products[i] = 1;
    for (guint k = 0; k <= s; k++)
      products[i] *= k == i ? 1 : points[i] - points[k];
  }
  for (guint i = 0; i <= s; i++) {
    double *row = i == 0 ? self->first_derivative : self->derivative + (gsize) (i - 1) * s;
    long double diagonal = 0;

    for (guint k = 0; k <= s; k++) {
      if (k == i)
        continue;
      diagonal += 1 / (points[i] - points[k]);
      if (k > 0)
        row[k - 1] = (double) (products[i] / products[k] / (points[i] - points[k]));
    }
    if (i > 0)
      row[i - 1] = (double) diagonal;
  }
}

/* Only the speed of Newton's method depends on the precision of this. */
static void
diagonalise (SfRadauTableau *self)
{
  gsize s = self->stages, column = 1;
  double matrix[SF_MOST_STAGES * SF_MOST_STAGES], values[2 * SF_MOST_STAGES],
      vectors[2 * SF_MOST_STAGES * SF_MOST_STAGES];
  gsl_matrix_view a = gsl_matrix_view_array (matrix, s, s);
  gsl_vector_complex_view value_view = gsl_vector_complex_view_array (values, s);
  gsl_matrix_complex_view vector_view = gsl_matrix_complex_view_array (vectors, s, s);
  gsl_eigen_nonsymmv_workspace *workspace = gsl_eigen_nonsymmv_alloc (s);

  sf_copy (matrix, self->derivative, s * s);
  gsl_eigen_nonsymmv (&a.matrix, &value_view.vector, &vector_view.matrix, workspace);
  gsl_eigen_nonsymmv_free (workspace);
  for (gsize k = 0; k < s; k++) {
    if (values[2 * k + 1] < 0)
      continue;

    gboolean is_real = values[2 * k + 1] == 0;
    gsize place = is_real ? 0 : column;

    self->eigenvalues[place] = values[2 * k];
    for (gsize i = 0; i < s; i++)
      self->transform[i * s + place] = vectors[2 * (i * s + k)];
    if (is_real)
      continue;
    self->eigenvalues[place + 1] = values[2 * k + 1];
    for (gsize i = 0; i < s; i++)
      self->transform[i * s + place + 1] = -vectors[2 * (i * s + k) + 1];
    column += 2;
  }
  sf_invert (self->transform, self->stages, self->inverse_transform);
}

void
sf_radau_tableau_init (SfRadauTableau *self, guint stages)
{
  g_return_if_fail (stages % 2 == 1 && stages <= SF_MOST_STAGES);

  *self = (SfRadauTableau){ .stages = stages };
  find_nodes (self);
  for (guint i = 0; i < stages; i++) {
    self->lagrange_factors[i] = 1 / self->nodes[i];
    for (guint k = 0; k < stages; k++)
      self->lagrange_factors[i] /= k == i ? 1 : self->nodes[i] - self->nodes[k];
  }
  find_derivatives (self);
  diagonalise (self);
}

void
sf_radau_tableau_interpolate (const SfRadauTableau *self, double x, double *weights)
{
  for (guint i = 0; i < self->stages; i++) {
    weights[i] = x * self->lagrange_factors[i];
    for (guint k = 0; k < self->stages; k++)
      weights[i] *= k == i ? 1 : x - self->nodes[k];
  }
}
