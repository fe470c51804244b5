/* The usual functions of many numbers at once. Those of the C library take one at a time. */
#pragma once

#include "base/vector-math.h"
#include "lang/compile/ops.h"

static inline gboolean
sf_op_is_elementary (SfOp op)
{
  return op == SF_OP_EXP || op == SF_OP_TANH || op == SF_OP_LOG || op == SF_OP_SIN ||
         op == SF_OP_COS;
}

/* For such an operation. It is quickest if `count` is a constant. */
SF_ALWAYS_INLINE void
sf_apply_elementary (SfOp op, double *restrict result, const double *values, gsize count)
{
  int irregular = 0;

  if (op == SF_OP_EXP)
    for (gsize i = 0; i < count; i++)
      result[i] = sf_vector_exp (values[i]);
  else if (op == SF_OP_TANH)
    for (gsize i = 0; i < count; i++)
      result[i] = sf_vector_tanh (values[i]);
  else if (op == SF_OP_LOG)
    for (gsize i = 0; i < count; i++) {
      result[i] = sf_vector_log (values[i]);
      irregular |= !(values[i] >= DBL_MIN && values[i] <= DBL_MAX);
    }
  else
    for (gsize i = 0; i < count; i++) {
      result[i] = sf_vector_sin (values[i], op == SF_OP_COS);
      irregular |= !(fabs (values[i]) <= SF_LARGEST_ANGLE);
    }

  for (gsize i = 0; irregular && i < count; i++)
    if (op == SF_OP_LOG ? !(values[i] >= DBL_MIN && values[i] <= DBL_MAX)
                        : !(fabs (values[i]) <= SF_LARGEST_ANGLE))
      result[i] = sf_op_apply (op, values[i], 0, 0);
}
