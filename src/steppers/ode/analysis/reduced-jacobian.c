#include "steppers/ode/analysis/reduced-jacobian.h"

#include "numerics/linear.h"
#include "steppers/ode/analysis/leading-eigenvalues.h"
#include "steppers/ode/implicit/sparse-jacobian.h"

/* What a variable of the model, its parameter or one of its shared sums is in the sparse matrix. */
typedef enum {
  ROLE_PLAIN,     /* with its own equation */
  ROLE_INERT,     /* it does not change */
  ROLE_SYMMETRY,  /* it does not change either, and its column is the drift along the symmetry */
  ROLE_TOTAL,     /* its equation is that the total does not change */
  ROLE_PARAMETER, /* its equation is the border */
} Role;

struct SfReducedJacobian {
  SfReducedSystem *system;
  gboolean is_finite;
  double *dense; /* m rows of m + 1 entries; or NULL, and then: */

  SfJacobian *sparse; /* of the model's n variables, and the parameter after them */
  Role *roles;
  guint *places; /* of each y and the parameter in it */
  double *vector, *terms;
};

static void
assign_roles (SfReducedJacobian *self)
{
  const SfInvariants *invariants = self->system->invariants;

  self->roles = g_new0 (Role, self->sparse->formulas->order);
  for (gsize i = 0; i < invariants->n; i++)
    self->roles[i] = invariants->is_inert[i] ? ROLE_INERT : ROLE_PLAIN;
  for (guint k = 0; k < invariants->symmetries.count; k++)
    self->roles[invariants->symmetries.pivots[k]] = ROLE_SYMMETRY;
  for (guint k = 0; k < invariants->reduced_totals.count; k++)
    self->roles[invariants->reduced_totals.pivots[k]] = ROLE_TOTAL;
  self->roles[invariants->n] = ROLE_PARAMETER;
}

SfReducedJacobian *
sf_reduced_jacobian_new (SfReducedSystem *system)
{
  SfReducedJacobian *self = g_new0 (SfReducedJacobian, 1);
  gsize m = system->m, n = system->invariants->n;

  self->system = system;
  if (m <= SF_MAX_DENSE_ORDER) {
    self->dense = g_new0 (double, m *(m + 1));
    return self;
  }
  self->sparse = sf_jacobian_new (sf_linearisation_get_formulas (system->change));
  self->vector = g_new (double, n + 1);
  self->terms = g_new (double, n + 1);
  self->places = g_new (guint, m + 1);
  for (gsize k = 0; k <= m; k++)
    self->places[k] = k < m ? system->variables[k] : (guint) n;
  assign_roles (self);
  return self;
}

void
sf_reduced_jacobian_free (SfReducedJacobian *self)
{
  g_clear_pointer (&self->sparse, sf_jacobian_free);
  g_free (self->dense);
  g_free (self->roles);
  g_free (self->places);
  g_free (self->vector);
  g_free (self->terms);
  g_free (self);
}

gboolean
sf_reduced_jacobian_evaluate (SfReducedJacobian *self, const double *y, double p, double *change)
{
  gsize m = self->system->m, n = self->system->invariants->n;
  gboolean ok = sf_reduced_system_evaluate (self->system, y, p, change, self->dense);

  if (self->dense) {
    self->is_finite = ok && sf_all_finite (self->dense, m * (m + 1));
    return ok;
  }
  sf_reduced_system_expand (self->system, y, self->vector);
  self->vector[n] = p;
  self->is_finite = sf_jacobian_evaluate (self->sparse, 0, self->vector) && ok;
  return self->is_finite;
}

gboolean
sf_reduced_jacobian_is_finite (const SfReducedJacobian *self)
{
  return self->is_finite;
}

void
sf_reduced_jacobian_get_parameter_slope (const SfReducedJacobian *self, double *slope)
{
  gsize m = self->system->m;

  if (self->sparse)
    sf_reduced_system_get_parameter_slope (self->system, slope);
  for (gsize i = 0; self->dense && i < m; i++)
    slope[i] = self->dense[i * (m + 1) + m];
}

void
sf_reduced_jacobian_measure_terms (const SfReducedJacobian *self, const double *y, double *terms)
{
  gsize m = self->system->m;

  if (self->dense) {
    sf_fill (terms, 0, m);
    for (gsize i = 0; i < m; i++)
      for (gsize k = 0; k < m; k++)
        terms[i] += fabs (self->dense[i * (m + 1) + k] * y[k]);
    return;
  }
  sf_fill (self->vector, 0, self->system->invariants->n + 1);
  for (gsize k = 0; k < m; k++)
    self->vector[self->places[k]] = y[k];
  sf_jacobian_measure_terms (self->sparse, self->vector, self->terms);
  for (gsize k = 0; k < m; k++)
    terms[k] = self->terms[self->places[k]];
}

static gboolean
has_own_equation (const SfReducedJacobian *self, guint row)
{
  return self->roles[row] == ROLE_PLAIN || self->roles[row] == ROLE_SYMMETRY;
}

static void
add_symmetry_column (const SfReducedJacobian *self, SfSparseMatrix *matrix, guint column)
{
  const SfInvariants *invariants = self->system->invariants;
  gsize k = 0;

  while (invariants->symmetries.pivots[k] != column)
    k++;
  for (guint i = 0; i < invariants->n; i++)
    if (has_own_equation (self, i))
      sf_sparse_matrix_add (matrix, i, -invariants->symmetries.vectors[k * invariants->n + i]);
}

static void
add_model_column (const SfReducedJacobian *self, SfSparseMatrix *matrix, guint column, double scale,
                  double shift)
{
  const SfSparseFormulas *pattern = self->sparse->formulas;
  const SfEchelonBasis *totals = &self->system->invariants->reduced_totals;
  gsize n = self->system->invariants->n;

  for (int k = pattern->starts[column]; k < pattern->starts[column + 1]; k++) {
    guint row = (guint) pattern->rows[k];

    if (has_own_equation (self, row))
      sf_sparse_matrix_add (matrix, row,
                            scale * (self->sparse->entries[k] - (row == column ? shift : 0)));
  }
  for (gsize k = 0; k < totals->count && column < n; k++)
    sf_sparse_matrix_add (matrix, totals->pivots[k], scale * totals->vectors[k * n + column]);
}

/* The variables that the reduced system eliminates stay as unknowns, since eliminating them would
 * fill the matrix. Without a `normal` the parameter does not change. */
static SfLu *
factor_sparse (const SfReducedJacobian *self, double shift, const double *scales,
               const double *normal)
{
  guint m = self->system->m, n = (guint) self->system->invariants->n;
  g_auto (SfSparseMatrix) matrix = sf_sparse_matrix_make ();

  for (guint column = 0, k = 0; column < self->sparse->formulas->order; column++) {
    gboolean is_unknown = k <= m && self->places[k] == column;

    if (self->roles[column] == ROLE_INERT || (column == n && !normal))
      sf_sparse_matrix_add (&matrix, column, 1);
    else if (self->roles[column] == ROLE_SYMMETRY)
      add_symmetry_column (self, &matrix, column);
    else
      add_model_column (self, &matrix, column, is_unknown && scales ? scales[k] : 1,
                        is_unknown ? shift : 0);
    if (is_unknown && normal)
      sf_sparse_matrix_add (&matrix, n, normal[k]);
    k += is_unknown ? 1 : 0;
    sf_sparse_matrix_end_column (&matrix);
  }
  return sf_lu_new_sparse (&matrix, self->places, normal ? m + 1 : m);
}

SfLu *
sf_reduced_jacobian_factor (const SfReducedJacobian *self, double shift)
{
  if (self->sparse)
    return factor_sparse (self, shift, NULL, NULL);

  gsize m = self->system->m;
  g_autofree double *matrix = g_memdup2 (self->dense, m * (m + 1) * sizeof (double));

  for (gsize i = 0; i < m; i++)
    matrix[i * (m + 2)] -= shift;
  return sf_lu_new (matrix, (guint) m, m + 1);
}

SfLu *
sf_reduced_jacobian_factor_bordered (const SfReducedJacobian *self, const double *scales,
                                     const double *normal)
{
  if (self->sparse)
    return factor_sparse (self, 0, scales, normal);

  gsize m = self->system->m;
  g_autofree double *bordered = g_new (double, (m + 1) * (m + 1));

  for (gsize i = 0; i < m; i++)
    for (gsize k = 0; k <= m; k++)
      bordered[i * (m + 1) + k] = self->dense[i * (m + 1) + k] * scales[k];
  sf_copy (bordered + m * (m + 1), normal, m + 1);
  return sf_lu_new (bordered, (guint) m + 1, m + 1);
}

guint
sf_reduced_jacobian_find_eigenvalues (const SfReducedJacobian *self, SfEigenvalue *eigenvalues)
{
  SfReducedSystem *system = self->system;

  if (self->dense)
    return sf_reduced_system_find_eigenvalues (system, self->dense, eigenvalues) ? system->m : 0;

  g_autofree double *terms = g_new (double, system->m);
  g_autoptr (SfLu) lu = factor_sparse (self, system->slow_rate, NULL, NULL);
  double fastest = 0;

  sf_reduced_jacobian_measure_terms (self, system->sizes, terms);
  for (guint k = 0; k < system->m; k++)
    fastest = fmax (fastest, terms[k] / system->sizes[k]);
  return lu ? sf_find_leading_eigenvalues (system, lu, fastest, eigenvalues) : 0;
}
