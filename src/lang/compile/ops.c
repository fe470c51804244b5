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

/* Below this |x| the closed form of a derivative cancels, and its series is taken. That converges
 * up to 2π, so each of its terms is a tenth of the one before. */
#define BERNOULLI_SERIES_RADIUS 2

/* Constrained runs of the highest order need the fifth derivative. */
#define MAX_BERNOULLI_ORDER 8

/* The terms of that series, and how many partial sums of them are made side by side. */
#define BERNOULLI_TERMS 24
#define BERNOULLI_SUMS 4

typedef double BernoulliSeries[BERNOULLI_TERMS];

/* For each order, that derivative of Σ B_n·xⁿ/n! over the Bernoulli numbers of even n from 2 on. It
 * is a series in x², times x if the order is odd. */
static gpointer
differentiate_bernoulli_series (gpointer data)
{
  static const double coefficients[BERNOULLI_TERMS] = {
    0.08333333333333333,   -0.001388888888888889,   3.306878306878307e-05,  -8.267195767195768e-07,
    2.08767569878681e-08,  -5.284190138687493e-10,  1.3382536530684679e-11, -3.3896802963225827e-13,
    8.586062056277845e-15, -2.174868698558062e-16,  5.5090028283602295e-18, -1.3954464685812522e-19,
    3.534707039629467e-21, -8.953517427037546e-23,  2.267952452337683e-24,  -5.744790668872202e-26,
    1.455172475614865e-27, -3.6859949406653103e-29, 9.336734257095045e-31,  -2.36502241570063e-32,
    5.990671762482134e-34, -1.5174548844682903e-35, 3.843758125454189e-37,  -9.736353072646691e-39
  };
  static BernoulliSeries series[MAX_BERNOULLI_ORDER + 1];

  for (int order = 1; order <= MAX_BERNOULLI_ORDER; order++)
    for (int n = order + order % 2, power = 0; n <= 2 * BERNOULLI_TERMS; n += 2, power++) {
      series[order][power] = coefficients[n / 2 - 1];
      for (int k = 0; k < order; k++)
        series[order][power] *= n - k;
    }
  return series;
}

/* The derivative of 1 − x/2 plus that series. */
static double
sum_bernoulli_series (int order, double x)
{
  static GOnce once = G_ONCE_INIT;
  BernoulliSeries *series = g_once (&once, differentiate_bernoulli_series, NULL);
  double sums[BERNOULLI_SUMS] = { 0 }, square = x * x, stride = 1, sum = 0;

  for (int i = 0; i < BERNOULLI_SUMS; i++)
    stride *= square;
  for (int power = BERNOULLI_TERMS - BERNOULLI_SUMS; power >= 0; power -= BERNOULLI_SUMS)
    for (int i = 0; i < BERNOULLI_SUMS; i++)
      sums[i] = sums[i] * stride + series[order][power + i];
  for (int i = BERNOULLI_SUMS; i-- > 0;)
    sum = sum * square + sums[i];
  return (order % 2 ? sum * x : sum) - (order == 1 ? 0.5 : 0);
}

/* The C library's exp() is several times as quick as its expm1(), and from |x| = 1 on as exact. */
static double
exp_minus_one (double x)
{
  return fabs (x) < 1 ? expm1 (x) : exp (x) - 1;
}

/* For x > 0, by Leibniz's rule for x·q with q = 1/(exp x − 1). Since q′ = −q − q², each derivative
 * of q is a polynomial in q. */
static double
differentiate_bernoulli (int order, double x)
{
  double q = 1 / exp_minus_one (x), terms[MAX_BERNOULLI_ORDER + 2] = { 0, 1 }, before = 0,
         derivative = q;

  for (int k = 1; k <= order; k++) {
    before = derivative;
    derivative = 0;
    for (int power = k + 1; power >= 1; power--) {
      terms[power] = -power * terms[power] - (power - 1) * terms[power - 1];
      derivative = (derivative + terms[power]) * q;
    }
  }
  return x * derivative + order * before;
}

double
sf_bernoulli_function (double order, double x)
{
  if (order == 0)
    return x == 0 ? 1 : x / exp_minus_one (x);
  if (!(order > 0 && order <= MAX_BERNOULLI_ORDER))
    return NAN;
  if (fabs (x) < BERNOULLI_SERIES_RADIUS)
    return sum_bernoulli_series ((int) order, x);
  if (x > 0)
    return differentiate_bernoulli ((int) order, x);

  /* The function plus x/2 is even. */
  double mirrored = differentiate_bernoulli ((int) order, -x);

  return ((int) order % 2 ? -mirrored : mirrored) - (order == 1);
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
