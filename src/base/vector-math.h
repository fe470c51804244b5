/* Elementary functions without branches or tables, so that loops over them vectorise. They give the
 * same bits with any instruction set, and are within two units in the last place. */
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

/* Adding this leaves the nearest integer in the low bits. */
#define SF_ROUNDER 0x1.8p52

/* For |r| ≤ ln 2/2. */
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
  return (x - *k * 0x1.62e42fee00000p-1) - *k * 0x1.a39ef35793c76p-33;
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
  double k, r = sf_reduce_exponent (x > 710 ? 710 : x < -746 ? -746 : x, &k);
  double half = (k * 0.5 + SF_ROUNDER) - SF_ROUNDER;

  return (1 + sf_expm1_reduced (r)) * sf_power_of_two (half) * sf_power_of_two (k - half);
}
