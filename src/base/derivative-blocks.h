/* How a vector and its derivatives in some directions lie in memory: in blocks as long as the
 * vector. First comes the value; for order 1 and up, the first derivative in each direction; and
 * for order 2, the second derivative for each pair of directions. */
#pragma once

#include "base/base.h"

static inline guint
sf_block_count (guint directions, guint order)
{
  return 1 + (order > 0 ? directions : 0) + (order > 1 ? directions * (directions + 1) / 2 : 0);
}

/* The block of the second derivative in the directions a and b. */
static inline guint
sf_block_of_pair (guint directions, guint a, guint b)
{
  guint high = MAX (a, b);

  return 1 + directions + high * (high + 1) / 2 + MIN (a, b);
}
