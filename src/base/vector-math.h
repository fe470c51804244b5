/* Elementary functions without branches or tables, so that loops over them vectorise. They give the
 * same bits with any instruction set, and are within three units in the last place. */
#pragma once

#include "base/cpu.h"

typedef double SfVector __attribute__ ((vector_size (64), aligned (8), may_alias));

#define SF_VECTOR_LENGTH 8

SF_ALWAYS_INLINE guint64
sf_bits_of (double value)
{
  guint64 bits;

  memcpy (&bits, &value, sizeof bits);
  return bits;
}

SF_ALWAYS_INLINE double
sf_from_bits (guint64 bits)
{
  double value;

  memcpy (&value, &bits, sizeof value);
  return value;
}

/* The larger of a magnitude so far and that of a value, as bits; NaN is the largest of all. Unlike
 * a comparison of doubles, this vectorises. */
SF_ALWAYS_INLINE gint64
sf_larger_magnitude (gint64 so_far, double value)
{
  return MAX (so_far, (gint64) (sf_bits_of (value) & G_MAXINT64));
}

/* Adding this leaves the nearest integer in the low bits. */
#define SF_ROUNDER 0x1.8p52

/* ln 2 in two parts. The first has so few bits that its product with an exponent is exact (Cody and
 * Waite, 1980). */
#define SF_LN2_HIGH 0x1.62e42fee00000p-1
#define SF_LN2_LOW 0x1.a39ef35793c76p-33

/* Beyond these, exp x is infinite or zero in double precision, and tanh x is ±1. */
#define SF_EXP_OVERFLOW 710
#define SF_EXP_UNDERFLOW (-746)
#define SF_TANH_SATURATION 20

/* For |r| ≤ ln 2/2: the Taylor series to r¹³, in Estrin's scheme (1960). */
SF_ALWAYS_INLINE double
sf_expm1_reduced (double r)
{
  double s = r * r, q = s * s;

  return r + s * ((1 / 2.0 + r * (1 / 6.0)) + s * (1 / 24.0 + r * (1 / 120.0)) +
                  q * ((1 / 720.0 + r * (1 / 5040.0)) + s * (1 / 40320.0 + r * (1 / 362880.0)) +
                       q * ((1 / 3628800.0 + r * (1 / 39916800.0)) +
                            s * (1 / 479001600.0 + r * (1 / 6227020800.0)))));
}

/* Splits x into k·ln 2 + r, and returns r. */
SF_ALWAYS_INLINE double
sf_reduce_exponent (double x, double *k)
{
  *k = (x * M_LOG2E + SF_ROUNDER) - SF_ROUNDER;
  return (x - *k * SF_LN2_HIGH) - *k * SF_LN2_LOW;
}

/* For a whole k between −1022 and 1023. */
SF_ALWAYS_INLINE double
sf_power_of_two (double k)
{
  return sf_from_bits (sf_bits_of (k + (SF_ROUNDER + 1023)) << 52);
}

SF_ALWAYS_INLINE double
sf_vector_exp (double x)
{
  double k, r = sf_reduce_exponent (CLAMP (x, SF_EXP_UNDERFLOW, SF_EXP_OVERFLOW), &k);
  double half = (k * 0.5 + SF_ROUNDER) - SF_ROUNDER;

  return (1 + sf_expm1_reduced (r)) * sf_power_of_two (half) * sf_power_of_two (k - half);
}

SF_ALWAYS_INLINE double
sf_vector_tanh (double x)
{
  double k,
      r = sf_reduce_exponent (
          fabs (x) > SF_TANH_SATURATION ? -2 * SF_TANH_SATURATION : -2 * fabs (x), &k),
      scale = sf_power_of_two (k);
  double less_one = scale * sf_expm1_reduced (r) + (scale - 1);

  return copysign (less_one / (2 + less_one), x);
}

/* For normal, positive x. */
SF_ALWAYS_INLINE double
sf_vector_log (double x)
{
  guint64 shifted = sf_bits_of (x) + (0x3ff0000000000000u - 0x3fe6a09e667f3bcdu);
  double k = sf_from_bits (shifted >> 52 | 0x4330000000000000u) - (0x1p52 + 1023);
  double f = sf_from_bits ((shifted & 0x000fffffffffffffu) + 0x3fe6a09e667f3bcdu) - 1,
         s = f / (2 + f), z = s * s, series = 2 / 23.0;

  /* ln(1 + f) = 2·atanh s */
  for (int j = 21; j >= 3; j -= 2)
    series = series * z + 2.0 / j;
  return k * SF_LN2_HIGH + (f - (s * (f - z * series) - k * SF_LN2_LOW));
}

/* Up to here the multiple of π/2 has 16 bits, so its products with the first two parts of π/2, of
 * 33 bits each, are exact. */
#define SF_LARGEST_ANGLE 1e5

/* sin(x + quarters·π/2), for |x| up to SF_LARGEST_ANGLE. */
SF_ALWAYS_INLINE double
sf_vector_sin (double x, guint64 quarters)
{
  double rounded = x * M_2_PI + SF_ROUNDER, k = rounded - SF_ROUNDER;
  double r = ((x - k * 0x1.921fb54400000p0) - k * 0x1.0b4611a600000p-34) -
             k * 0x1.3198a2e037073p-69,
         z = r * r, odd = 0, even = 0;
  guint64 quadrant = sf_bits_of (rounded) + quarters, pick = -(quadrant & 1);

  for (int j = 16; j >= 2; j -= 2) {
    odd = (1 + odd) * z * (-1.0 / (j * (j + 1)));
    even = (1 + even) * z * (-1.0 / (j * (j - 1)));
  }
  return sf_from_bits (((sf_bits_of (1 + even) & pick) | (sf_bits_of (r + r * odd) & ~pick)) ^
                       (quadrant & 2) << 62);
}
