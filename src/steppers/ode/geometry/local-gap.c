#include "steppers/ode/geometry/local-gap.h"
#include "numerics/linear.h"
#include "numerics/lu.h"

/* In the scales: the longest move of the projection, which keeps it on one sheet, and the last. The
 * eigenvectors turn as it goes, so it converges only linearly. */
#define LONGEST_MOVE 0.2
#define LAST_MOVE 1e-7
#define MOST_ITERATIONS 40

/* Inverse iteration is shifted by this share of the gap from the eigenvalue, and so wins six digits
 * in each of its steps. */
#define SHIFT 1e-6
#define INVERSE_ITERATIONS 3

static const SfLocalRatePair unknown = { NAN, NAN, FALSE };

void
sf_local_gap_init (SfLocalGap *self, const SfOdeAnalysis *analysis, const SfModel *model,
                   const double *scales)
{
  SfReducedSystem *system = sf_ode_analysis_reduce (analysis, model);
  gsize m = system->m, room = m <= SF_MAX_LOCAL_ORDER ? m * (m + 3) : 0;
  double *memory = g_new0 (double, 4 * m + 2 * room + 1);

  *self = (SfLocalGap){ .system = system,
                        .m = m,
                        .direction = 1,
                        .scales = memory,
                        .velocity = memory + m,
                        .right = memory + 2 * m,
                        .left = memory + 3 * m,
                        .jacobian = memory + 4 * m,
                        .scratch = memory + 4 * m + room };
  for (gsize k = 0; k < m; k++)
    self->scales[k] = scales[system->variables[k]];
}

void
sf_local_gap_clear (SfLocalGap *self)
{
  g_clear_pointer (&self->system, sf_reduced_system_free);
  g_clear_pointer (&self->scales, g_free);
}

void
sf_local_gap_reduce (SfLocalGap *self, const double *u, double *y)
{
  sf_reduced_system_reduce (self->system, u, y);
  for (gsize k = 0; k < self->m; k++)
    y[k] /= self->scales[k];
}

void
sf_local_gap_expand (const SfLocalGap *self, const double *y, double *u)
{
  double unscaled[SF_MAX_LOCAL_ORDER] = { 0 };

  g_return_if_fail (self->m <= SF_MAX_LOCAL_ORDER);

  for (gsize k = 0; k < self->m; k++)
    unscaled[k] = y[k] * self->scales[k];
  sf_reduced_system_expand (self->system, unscaled, u);
}

static gboolean
evaluate (SfLocalGap *self, const double *y)
{
  gsize m = self->m;
  double unscaled[SF_MAX_LOCAL_ORDER] = { 0 };

  g_return_val_if_fail (m <= SF_MAX_LOCAL_ORDER, FALSE);

  for (gsize k = 0; k < m; k++)
    unscaled[k] = y[k] * self->scales[k];
  if (!sf_reduced_system_evaluate (self->system, unscaled, 0, self->velocity, self->scratch))
    return FALSE;
  for (gsize i = 0; i < m; i++) {
    self->velocity[i] *= self->direction / self->scales[i];
    for (gsize k = 0; k < m; k++)
      self->jacobian[i * m + k] =
          self->direction * self->scratch[i * (m + 1) + k] * self->scales[k] / self->scales[i];
  }
  return TRUE;
}

SfLocalRatePair
sf_local_gap_measure (SfLocalGap *self, const double *y, guint d)
{
  double real[SF_MAX_LOCAL_ORDER], imaginary[SF_MAX_LOCAL_ORDER];

  if (d >= self->m || !evaluate (self, y) ||
      !sf_eigenvalues (self->jacobian, (guint) self->m, (guint) self->m, real, imaginary))
    return unknown;
  return (SfLocalRatePair){ real[0] > -real[d - 1] ? real[0] : real[d - 1], real[d],
                            imaginary[d] != 0 };
}

gboolean
sf_local_gap_attracts (SfLocalGap *self, const double *u, guint d)
{
  double y[SF_MAX_LOCAL_ORDER] = { 0 };

  if (self->m > SF_MAX_LOCAL_ORDER)
    return FALSE;
  sf_local_gap_reduce (self, u, y);
  return sf_local_rates_attract (sf_local_gap_measure (self, y, d), 1);
}

SfLocalRatePair
sf_local_gap_measure_along (SfLocalGap *self, const double *y, const double *tangent)
{
  gsize m = self->m, count = 1;
  double basis[SF_MAX_LOCAL_ORDER * SF_MAX_LOCAL_ORDER], image[SF_MAX_LOCAL_ORDER];
  double real[SF_MAX_LOCAL_ORDER], imaginary[SF_MAX_LOCAL_ORDER];
  gsize largest = 0;

  if (!evaluate (self, y))
    return unknown;
  sf_copy (basis, tangent, m);
  for (gsize k = 1; k < m; k++)
    largest = fabs (tangent[k]) > fabs (tangent[largest]) ? k : largest;
  for (gsize k = 0; k < m; k++) {
    if (k == largest)
      continue;
    sf_fill (basis + count * m, 0, m);
    basis[count * m + k] = 1;
    sf_orthonormalise (basis + count * m, basis, (guint) count, m);
    count++;
  }
  for (gsize k = 0; k < m; k++) {
    sf_apply (self->jacobian, basis + k * m, (guint) m, image);
    for (gsize i = 0; i < m; i++)
      self->scratch[i * m + k] = sf_dot (basis + i * m, image, m);
  }
  if (!sf_eigenvalues (self->scratch + m + 1, (guint) m - 1, (guint) m, real, imaginary))
    return unknown;
  return (SfLocalRatePair){ self->scratch[0], real[0], imaginary[0] != 0 };
}

static gboolean
find_eigenvector (SfLocalGap *self, SfLocalRatePair rates, gboolean is_left, double *vector)
{
  gsize m = self->m;

  for (gsize i = 0; i < m; i++) {
    vector[i] = sin ((double) ((i + 1) * (i + 2)));
    for (gsize k = 0; k < m; k++)
      self->scratch[i * m + k] = self->jacobian[is_left ? k * m + i : i * m + k];
    self->scratch[i * m + i] -= rates.along + SHIFT * (rates.along - rates.across);
  }

  g_autoptr (SfLu) lu = sf_lu_new (self->scratch, (guint) m, m);

  for (int count = 0; count < INVERSE_ITERATIONS; count++)
    if (!lu || !sf_lu_solve (lu, vector) || !(sf_orthonormalise (vector, NULL, 0, m) > 0))
      return FALSE;
  return TRUE;
}

/* Newton's step for the fast part of the velocity. The slow eigenvalue is replaced by a fast one,
 * so that the matrix is regular. */
static gboolean
find_move (SfLocalGap *self, SfLocalRatePair rates, double *move)
{
  gsize m = self->m;

  if (!find_eigenvector (self, rates, FALSE, self->right) ||
      !find_eigenvector (self, rates, TRUE, self->left))
    return FALSE;

  double product = sf_dot (self->left, self->right, m);

  for (gsize k = 0; k < m; k++)
    self->left[k] /= product;
  sf_copy (move, self->velocity, m);
  sf_add_scaled (move, -sf_dot (self->left, self->velocity, m), self->right, m);
  for (gsize k = 0; k < m * m; k++)
    self->scratch[k] =
        -self->jacobian[k] - (rates.across - rates.along) * self->right[k / m] * self->left[k % m];

  g_autoptr (SfLu) lu = sf_lu_new (self->scratch, (guint) m, m);

  return lu && sf_lu_solve (lu, move);
}

SfLocalRatePair
sf_local_gap_project (SfLocalGap *self, double *y)
{
  double move[SF_MAX_LOCAL_ORDER];

  for (int count = 0; count < MOST_ITERATIONS; count++) {
    SfLocalRatePair rates = sf_local_gap_measure (self, y, 1);

    if (!(rates.across < 0 && rates.across < rates.along) || !find_move (self, rates, move))
      break;

    double length = sf_norm (move, self->m);

    sf_add_scaled (y, fmin (LONGEST_MOVE / length, 1), move, self->m);
    if (length < LAST_MOVE)
      return rates;
  }
  return unknown;
}
