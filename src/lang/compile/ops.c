#include "lang/compile/ops.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_sf_bessel.h>
#include <gsl/gsl_sf_psi.h>

/* The recurrences behind these functions take as many steps as the order. */
#define MAX_ORDER 1000

static gboolean
in_range (double order, double x)
{
  return fabs (order) <= MAX_ORDER && isfinite (x);
}

double
sf_bessel_i (double order, double x)
{
  gsl_sf_result result;

  if (!in_range (order, x))
    return NAN;
  int status = gsl_sf_bessel_In_e ((int) order, x, &result);

  if (status == GSL_EUNDRFLW)
    return 0;
  return status == GSL_SUCCESS ? result.val : NAN;
}

double
sf_bessel_j (double order, double x)
{
  return in_range (order, x) ? jn ((int) order, x) : NAN;
}

double
sf_bessel_y (double order, double x)
{
  return in_range (order, x) ? yn ((int) order, x) : NAN;
}

double
sf_log_gamma (double x)
{
  int sign;

  return lgamma_r (x, &sign);
}

double
sf_polygamma (double order, double x)
{
  gsl_sf_result result;

  return in_range (order, x) && gsl_sf_psi_n_e ((int) order, x, &result) == GSL_SUCCESS ? result.val
                                                                                        : NAN;
}

guint
sf_op_arity (SfOp op)
{
#define X(name, arity, value) [SF_OP_##name] = (arity),
  static const guint8 arities[] = { SF_OPS (X) };
#undef X

  return arities[op];
}

double
sf_op_apply (SfOp op, double a, double b, double c)
{
  switch (op) {
#define X(name, arity, value)                                                                      \
  case SF_OP_##name:                                                                               \
    return (value);
    SF_OPS (X)
#undef X
  default:
    g_return_val_if_reached (NAN);
  }
}
