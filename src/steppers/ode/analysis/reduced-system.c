#include "steppers/ode/analysis/reduced-system.h"

#include "numerics/linear.h"

/* What a formula or the QR algorithm makes of a unit in the last place, generously. */
#define ROUNDING (16 * DBL_EPSILON)

/* An equilibrium is found to some twelve digits, and its eigenvalues are no better. */
#define EIGENVALUE_PRECISION 1e-11

/* E-foldings in the time of the run. It is no round number, which a model's own rate may be. */
#define SLOW_E_FOLDINGS 0.137

static gboolean
is_pivot (const SfEchelonBasis *basis, guint index)
{
  for (guint k = 0; k < basis->count; k++)
    if (basis->pivots[k] == index)
      return TRUE;
  return FALSE;
}

SfReducedSystem *
sf_reduced_system_new (const SfModel *model, const SfSampledRun *run,
                       const SfInvariants *invariants, int parameter)
{
  SfReducedSystem *self = g_new (SfReducedSystem, 1);
  gsize n = invariants->n;

  *self = (SfReducedSystem){
    .variables = g_new (guint, n),
    .sizes = g_new (double, n),
    .is_discrete = model->is_discrete,
    .slow_rate = SLOW_E_FOLDINGS / g_array_index (run->times, double, run->times->len - 1),
    .invariants = invariants,
    .change = sf_linearisation_new_change (model, parameter),
    .base = g_memdup2 (sf_sampled_run_get_state (run, 0), n * sizeof (double)),
    .state = g_new (double, n),
    .scratch = g_new (double, n),
  };
  for (guint i = 0; i < n; i++)
    if (!invariants->is_inert[i] && !is_pivot (&invariants->symmetries, i) &&
        !is_pivot (&invariants->reduced_totals, i)) {
      self->sizes[self->m] = run->sizes[i];
      self->variables[self->m++] = i;
    }
  return self;
}

void
sf_reduced_system_free (SfReducedSystem *self)
{
  g_free (self->variables);
  g_free (self->sizes);
  sf_linearisation_free (self->change);
  g_free (self->base);
  g_free (self->state);
  g_free (self->scratch);
  g_free (self);
}

/* u, moved along the symmetries until their pivots are those of the base. It is left in `scratch`.
 */
static const double *
fix_symmetries (SfReducedSystem *self, const double *u)
{
  const SfEchelonBasis *symmetries = &self->invariants->symmetries;
  gsize n = self->invariants->n;

  sf_copy (self->scratch, u, n);
  for (gsize k = 0; k < symmetries->count; k++)
    sf_add_scaled (self->scratch, self->base[symmetries->pivots[k]] - u[symmetries->pivots[k]],
                   symmetries->vectors + k * n, n);
  return self->scratch;
}

void
sf_reduced_system_hold (SfReducedSystem *self, const double *u)
{
  sf_copy (self->base, fix_symmetries (self, u), self->invariants->n);
}

void
sf_reduced_system_reduce (SfReducedSystem *self, const double *u, double *y)
{
  const double *fixed = fix_symmetries (self, u);

  for (guint k = 0; k < self->m; k++)
    y[k] = fixed[self->variables[k]];
}

void
sf_reduced_system_expand (const SfReducedSystem *self, const double *y, double *u)
{
  const SfEchelonBasis *totals = &self->invariants->reduced_totals;
  gsize n = self->invariants->n;

  sf_copy (u, self->base, n);
  for (guint k = 0; k < self->m; k++) {
    guint i = self->variables[k];

    u[i] = y[k];
    for (gsize t = 0; t < totals->count; t++)
      u[totals->pivots[t]] -= totals->vectors[t * n + i] * (y[k] - self->base[i]);
  }

  /* An end product takes up what the others have lost. */
  totals = &self->invariants->inert_totals;
  for (gsize t = 0; t < totals->count; t++) {
    const double *total = totals->vectors + t * n;

    u[totals->pivots[t]] -= sf_dot (total, u, n) - sf_dot (total, self->base, n);
  }
}

/* The change of y that a change of the state amounts to. */
static void
project (SfReducedSystem *self, const double *change, double *out, gsize stride)
{
  sf_copy (self->scratch, change, self->invariants->n);
  sf_invariants_remove_symmetries (self->invariants, self->scratch);
  for (gsize k = 0; k < self->m; k++)
    out[k * stride] = self->scratch[self->variables[k]];
}

gboolean
sf_reduced_system_evaluate (SfReducedSystem *self, const double *y, double p, double *change,
                            double *jacobian)
{
  const SfEchelonBasis *totals = &self->invariants->reduced_totals;
  gsize n = self->invariants->n, m = self->m;
  double *direction = self->state;

  sf_reduced_system_expand (self, y, self->state);
  project (self, sf_linearisation_evaluate (self->change, self->state, p), change, 1);
  for (gsize k = 0; jacobian && k <= m; k++) {
    sf_fill (direction, 0, n);
    if (k < m)
      direction[self->variables[k]] = 1;
    for (gsize t = 0; k < m && t < totals->count; t++)
      direction[totals->pivots[t]] = -totals->vectors[t * n + self->variables[k]];
    project (self, sf_linearisation_apply (self->change, direction, k == m), jacobian + k, m + 1);
  }
  for (gsize i = 0; jacobian && i < m; i++)
    if (!sf_all_finite (jacobian + i * (m + 1), m))
      return FALSE;
  return sf_all_finite (change, m);
}

void
sf_reduced_system_get_parameter_slope (SfReducedSystem *self, double *slope)
{
  sf_fill (self->state, 0, self->invariants->n);
  project (self, sf_linearisation_apply (self->change, self->state, 1), slope, 1);
}

gboolean
sf_reduced_system_is_at_rest (const SfReducedSystem *self, const double *y, const double *change,
                              const double *terms)
{
  for (gsize i = 0; i < self->m; i++)
    if (!(fabs (change[i]) <= ROUNDING * (terms[i] + (self->is_discrete ? fabs (y[i]) : 0))))
      return FALSE;
  return TRUE;
}

static int
compare_growth (const void *a, const void *b)
{
  const SfEigenvalue *first = a, *second = b;
  int order = sf_compare_doubles (&second->growth, &first->growth);

  return order != 0 ? order : sf_compare_doubles (&second->imaginary, &first->imaginary);
}

void
sf_sort_eigenvalues (SfEigenvalue *eigenvalues, guint count)
{
  qsort (eigenvalues, count, sizeof *eigenvalues, compare_growth);
}

gboolean
sf_reduced_system_find_eigenvalues (const SfReducedSystem *self, const double *jacobian,
                                    SfEigenvalue *eigenvalues)
{
  g_autofree double *real = g_new (double, self->m);
  g_autofree double *imaginary = g_new (double, self->m);
  double largest = self->is_discrete ? 1 : 0;

  if (!sf_eigenvalues (jacobian, self->m, self->m + 1, real, imaginary))
    return FALSE;
  for (guint k = 0; k < self->m; k++)
    largest = fmax (largest, hypot (real[k], imaginary[k]));
  for (guint k = 0; k < self->m; k++) {
    double error = ROUNDING * largest + EIGENVALUE_PRECISION * hypot (real[k], imaginary[k]);
    SfEigenvalue eigenvalue = { real[k], imaginary[k], real[k] };

    if (self->is_discrete) {
      eigenvalue.real += 1;
      eigenvalue.growth = log (fmax (hypot (eigenvalue.real, eigenvalue.imaginary), DBL_MIN));
    }
    if (fabs (eigenvalue.growth) <= error)
      eigenvalue.growth = 0;
    eigenvalues[k] = eigenvalue;
  }
  sf_sort_eigenvalues (eigenvalues, self->m);
  return TRUE;
}
