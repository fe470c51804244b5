#include "steppers/ode/analysis/leading-eigenvalues.h"

#include "numerics/krylov.h"

/* The first Krylov space resolves about ten modes of a diffusion. It is doubled where that is too
 * few. */
#define LEAST_DIMENSION 40
#define LARGEST_DIMENSION 320

/* A Ritz value tells the sign of a growth if its error is below this share of that. It is one
 * eigenvalue, and no blend of several, below the second share of its distance from the shift. */
#define SIGN_SHARE 0.1
#define CONVERGED 1e-7

/* Of the fastest rate: what the rounding of the Jacobian's entries does to a slow eigenvalue. */
#define ROUNDING DBL_EPSILON

typedef struct {
  const SfReducedSystem *system;
  const SfLu *factors;
} Resolvent;

/* In units of the sizes. */
static gboolean
apply_resolvent (double *vector, gpointer data)
{
  const Resolvent *self = data;

  for (guint k = 0; k < self->system->m; k++)
    vector[k] *= self->system->sizes[k];

  gboolean ok = sf_lu_solve (self->factors, vector);

  for (guint k = 0; k < self->system->m; k++)
    vector[k] /= self->system->sizes[k];
  return ok;
}

static int
compare_sizes (const void *a, const void *b)
{
  double first = cabs (((const SfRitzValue *) a)->value);
  double second = cabs (((const SfRitzValue *) b)->value);

  return sf_compare_doubles (&second, &first);
}

/* Keeps the values whose sign is known. The unstable ones are counted once each has converged, or
 * there are too many to matter; and the stable one nearest to the shift must be among them. */
static guint
take_known (const SfRitzValue *values, guint dimension, double shift, double rounding,
            SfEigenvalue *eigenvalues)
{
  guint count = 0, unstable = 0;
  gboolean is_counted = TRUE, has_stable = FALSE;

  for (guint k = 0; k < dimension; k++) {
    double complex value = shift + 1 / values[k].value;
    double share = values[k].residual / cabs (values[k].value), growth = creal (value);
    gboolean has_converged = share <= CONVERGED;
    gboolean has_sign = has_converged || share * cabs (value - shift) <= SIGN_SHARE * fabs (growth);

    if (!has_stable && !has_sign)
      is_counted = FALSE;
    has_stable |= growth < 0;
    if (!has_sign || !isfinite (growth))
      continue;
    growth = fabs (growth) <= rounding ? 0 : growth;
    is_counted &= growth < 0 || has_converged;
    unstable += growth > 0;
    eigenvalues[count++] = (SfEigenvalue){ creal (value), cimag (value), growth };
  }
  sf_sort_eigenvalues (eigenvalues, count);
  if (unstable < SF_MOST_UNSTABLE_MODES)
    return is_counted && has_stable ? count : 0;
  memmove (eigenvalues + SF_MOST_UNSTABLE_MODES, eigenvalues + unstable,
           (count - unstable) * sizeof *eigenvalues);
  return count - unstable + SF_MOST_UNSTABLE_MODES;
}

guint
sf_find_leading_eigenvalues (const SfReducedSystem *system, const SfLu *factors, double fastest,
                             SfEigenvalue *eigenvalues)
{
  g_return_val_if_fail (!system->is_discrete, 0);

  SfRitzValue values[LARGEST_DIMENSION];
  guint count = 0;

  for (guint dimension = LEAST_DIMENSION; count == 0 && dimension <= LARGEST_DIMENSION;
       dimension *= 2) {
    if (!sf_find_ritz_values (apply_resolvent, &(Resolvent){ system, factors }, system->m,
                              dimension, values))
      return 0;
    qsort (values, dimension, sizeof *values, compare_sizes);
    count = take_known (values, dimension, system->slow_rate, ROUNDING * fastest, eigenvalues);
  }
  return count;
}
