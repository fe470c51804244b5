#include "numerics/roots.h"

#include "numerics/linear.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_multiroots.h>
#include <gsl/gsl_roots.h>

/* Bisection alone would reach rounding in 53. */
#define MAX_BRENT_ITERATIONS 60

/* From one digit, quadratic convergence reaches rounding in four iterations. A start that has none
 * takes a few more, and so does a Jacobian from differences. */
#define MAX_SCALAR_ITERATIONS 7
#define MAX_SYSTEM_ITERATIONS 12

/* In units of the scales. The differences leave the Jacobian five digits of a function that has
 * ten, and the last step is above what such errors cause. A root beyond the neighbourhood is nearer
 * to another start. */
#define DIFFERENCE_STEP 1e-5
#define LAST_STEP 1e-7
#define NEIGHBOURHOOD 2

G_DEFINE_AUTOPTR_CLEANUP_FUNC (gsl_root_fsolver, gsl_root_fsolver_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (gsl_multiroot_fdfsolver, gsl_multiroot_fdfsolver_free)

double
sf_find_root_in_bracket (double (*function) (double x, gpointer data), gpointer data,
                         SfRange bracket, double share)
{
  g_autoptr (gsl_root_fsolver) solver = gsl_root_fsolver_alloc (gsl_root_fsolver_brent);
  gsl_function equation = { .function = function, .params = data };
  int status = gsl_root_fsolver_set (solver, &equation, bracket.low, bracket.high);

  for (int k = 0; k < MAX_BRENT_ITERATIONS && status == GSL_SUCCESS; k++) {
    double width = gsl_root_fsolver_x_upper (solver) - gsl_root_fsolver_x_lower (solver);

    if (width <= share * (bracket.high - bracket.low))
      break;
    status = gsl_root_fsolver_iterate (solver);
  }
  return status == GSL_SUCCESS ? gsl_root_fsolver_root (solver) : NAN;
}

/* GSL's solver for this lets no function fail, and hides the value that is to be tested. */
gboolean
sf_find_root_near (SfScalarFunc function, gpointer data, double tolerance, double *x)
{
  for (int k = 0; k <= MAX_SCALAR_ITERATIONS; k++) {
    double value, derivative;

    if (!function (*x, data, &value, &derivative))
      return FALSE;
    if (fabs (value) < tolerance)
      return TRUE;
    *x -= value / derivative;
  }
  return FALSE;
}

typedef struct {
  SfVectorFunc function;
  gpointer data;
  guint n;
  const double *scales;
  const double *start;
  double *jacobian;
} System;

/* The solver's own vectors have no gaps between their entries. */
static int
linearise (const gsl_vector *x, void *data, gsl_vector *values, gsl_matrix *jacobian)
{
  const System *self = data;
  gsize n = self->n;
  g_autofree double *point = g_new (double, 2 * n);
  double *shifted = point + n;

  for (gsize k = 0; k < n; k++)
    if (!(fabs (x->data[k] - self->start[k]) < NEIGHBOURHOOD * self->scales[k]))
      return GSL_EDOM;
  self->function (x->data, self->data, values->data);
  for (gsize k = 0; k < n; k++) {
    double step = DIFFERENCE_STEP * self->scales[k];

    sf_copy (point, x->data, n);
    point[k] += step;
    self->function (point, self->data, shifted);
    for (gsize i = 0; i < n; i++) {
      self->jacobian[i * n + k] = (shifted[i] - values->data[i]) / step;
      gsl_matrix_set (jacobian, i, k, self->jacobian[i * n + k]);
    }
  }
  return isfinite (sf_condition (self->jacobian, self->n)) ? GSL_SUCCESS : GSL_ESING;
}

gboolean
sf_find_local_root (SfVectorFunc function, gpointer data, guint n, const double *scales, double *x,
                    double *jacobian)
{
  g_return_val_if_fail (n > 0, FALSE);

  System system = {
    .function = function, .data = data, .n = n, .scales = scales, .start = x, .jacobian = jacobian
  };
  gsl_multiroot_function_fdf equations = { .fdf = linearise, .n = n, .params = &system };
  g_autoptr (gsl_multiroot_fdfsolver) solver =
      gsl_multiroot_fdfsolver_alloc (gsl_multiroot_fdfsolver_newton, n);
  gsl_vector_view start = gsl_vector_view_array (x, n);

  /* Setting the solver does not pass on the status of its evaluation. */
  sf_fill (jacobian, NAN, (gsize) n * n);
  gsl_multiroot_fdfsolver_set (solver, &equations, &start.vector);
  if (!isfinite (sf_condition (jacobian, n)))
    return FALSE;

  for (int k = 0; k < MAX_SYSTEM_ITERATIONS; k++) {
    double length = 0;

    if (gsl_multiroot_fdfsolver_iterate (solver) != GSL_SUCCESS)
      return FALSE;
    for (guint i = 0; i < n; i++)
      length = hypot (length, gsl_vector_get (gsl_multiroot_fdfsolver_dx (solver), i) / scales[i]);
    if (length < LAST_STEP) {
      sf_copy (x, gsl_multiroot_fdfsolver_root (solver)->data, n);
      return TRUE;
    }
  }
  return FALSE;
}
