/* An interval of numbers. */
#pragma once

#include "base/base.h"

/* Given if low < high. */
typedef struct {
  double low;
  double high;
} SfRange;

static inline gboolean
sf_range_is_set (SfRange range)
{
  return range.low < range.high;
}

static inline gboolean
sf_range_holds (SfRange range, double value)
{
  return value >= range.low && value <= range.high;
}

/* Widened to take in a value. { INFINITY, -INFINITY } is the range to start from. */
static inline SfRange
sf_range_include (SfRange range, double value)
{
  return (SfRange){ fmin (range.low, value), fmax (range.high, value) };
}
