#include "steppers/ode/analysis/slow-directions.h"
#include "numerics/linear.h"
#include "numerics/lu.h"

/* Subspace iteration goes on until the fast directions have lost so many e-foldings against the
 * slow ones, which is more digits than a lifting is written with. */
#define HEALING 14
#define MOST_ITERATIONS 3000

/* Of implicit Euler steps of the length h, in the variables' own sizes; for a map, of its own
 * steps. The step is short enough that the slow directions are the dominant ones. */
static gboolean
iterate (const double *jacobian, guint m, gboolean is_discrete, const SfGapSite *site,
         double *basis)
{
  double h = is_discrete
                 ? 1
                 : 1 / (2 * site->along * (1 + site->along / site->across) + site->across / 10);
  double gain = is_discrete ? site->across : log1p (h * site->across);
  double least_gain = gain * fmax (1 - site->along / site->across, 0.1);
  g_autofree double *matrix = g_new (double, (gsize) m *(m + 1));
  double *image = matrix + (gsize) m * m;

  for (gsize i = 0; i < (gsize) m * m; i++)
    matrix[i] = (i % (m + 1) == 0) + (is_discrete ? 1 : -h) * jacobian[i];

  g_autoptr (SfLu) lu = is_discrete ? NULL : sf_lu_new (matrix, m, m);

  for (gsize i = 0; i < (gsize) site->d * m; i++)
    basis[i] = sin ((double) ((i + 1) * (i + 2)));
  for (int count = 0; count < fmin (HEALING / least_gain, MOST_ITERATIONS) + 1; count++)
    for (guint k = 0; k < site->d; k++) {
      double *vector = basis + (gsize) k * m;

      if (is_discrete) {
        sf_apply (matrix, vector, m, image);
        sf_copy (vector, image, m);
      } else if (!lu || !sf_lu_solve (lu, vector))
        return FALSE;
      if (!(sf_orthonormalise (vector, basis, k, m) > 0))
        return FALSE;
    }
  return TRUE;
}

/* Recombines d vectors so that their products with the d `duals` make the identity. */
static gboolean
make_dual (double *vectors, const double *duals, guint d, gsize m)
{
  double products[SF_MOST_SLOW * SF_MOST_SLOW], inverse[SF_MOST_SLOW * SF_MOST_SLOW];
  g_autofree double *old = g_memdup2 (vectors, d * m * sizeof (double));

  for (gsize k = 0; k < (gsize) d * d; k++)
    products[k] = sf_dot (old + k / d * m, duals + k % d * m, m);
  if (!sf_invert (products, d, inverse))
    return FALSE;
  sf_fill (vectors, 0, d * m);
  for (gsize k = 0; k < (gsize) d * d; k++)
    sf_add_scaled (vectors + k / d * m, inverse[k], old + k % d * m, m);
  return TRUE;
}

static int
compare_indices (const void *a, const void *b)
{
  return (int) *(const guint *) a - (int) *(const guint *) b;
}

/* The diagonal of the projection on the slow directions says, whatever the units, how much each
 * variable takes part in them (Pérez-Arriaga, Verghese and Schweppe, 1982). Each variable that is
 * chosen is eliminated from the projection, as a pivot is. */
static void
choose_variables (SfSlowDirections *self, const double *right, const double *left, guint d, gsize m)
{
  g_autofree double *projection = g_new0 (double, m *m);

  for (gsize k = 0; k < d * m; k++)
    sf_add_scaled (projection + k % m * m, right[k], left + k / m * m, m);
  for (guint i = 0; i < m; i++)
    if (fabs (projection[i * (m + 1)]) < fabs (projection[self->fast * (m + 1)]))
      self->fast = i;
  self->participation = INFINITY;
  for (guint k = 0; k < d; k++) {
    gsize best = 0;

    for (gsize i = 1; i < m; i++)
      if (fabs (projection[i * (m + 1)]) > fabs (projection[best * (m + 1)]))
        best = i;
    self->slow[k] = (guint) best;
    self->participation = fmin (self->participation, fabs (projection[best * (m + 1)]));
    for (gsize i = 0; i < m; i++)
      if (i != best)
        sf_add_scaled (projection + i * m, -projection[i * m + best] / projection[best * (m + 1)],
                       projection + best * m, m);
    sf_fill (projection + best * m, 0, m);
  }
  qsort (self->slow, d, sizeof (guint), compare_indices);
}

gboolean
sf_slow_directions_init (SfSlowDirections *self, const SfGapSearch *search, const SfGapSite *site)
{
  SfReducedSystem *system = search->system;
  gsize m = system->m, d = site->d;
  g_autofree double *y = g_new (double, m *(m + 3));
  g_autofree double *scaled = g_new (double, 2 * m * m);
  g_autofree double *left = g_new (double, d *m);
  double *jacobian = y + 2 * m, *transposed = scaled + m * m;

  *self = (SfSlowDirections){ .tangents = g_new (double, d *m) };
  sf_reduced_system_reduce (system, sf_sampled_run_get_state (&search->run, site->index), y);
  sf_reduced_system_evaluate (system, y, 0, y + m, jacobian);
  for (gsize i = 0; i < m; i++)
    for (gsize k = 0; k < m; k++)
      scaled[i * m + k] = transposed[k * m + i] =
          jacobian[i * (m + 1) + k] * system->sizes[k] / system->sizes[i];
  if (!iterate (scaled, system->m, system->is_discrete, site, self->tangents) ||
      !iterate (transposed, system->m, system->is_discrete, site, left) ||
      !make_dual (self->tangents, left, site->d, m))
    return FALSE;
  choose_variables (self, self->tangents, left, site->d, m);

  sf_fill (left, 0, d * m);
  for (gsize k = 0; k < d * m; k++)
    self->tangents[k] *= system->sizes[k % m];
  for (gsize k = 0; k < d; k++)
    left[k * m + self->slow[k]] = 1;
  return make_dual (self->tangents, left, site->d, m);
}

void
sf_slow_directions_clear (SfSlowDirections *self)
{
  g_clear_pointer (&self->tangents, g_free);
}
