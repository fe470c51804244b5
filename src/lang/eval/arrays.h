/* Runs the instructions that come from an array of equations by vector operations. Private to
 * program.c. */
#pragma once

#include "base/cpu.h"
#include "lang/eval/program.h"

/* One instruction after another. */
SF_ALWAYS_INLINE void
sf_run_batch (SfBatch batch, const SfInstruction *next, const double *registers, double *result)
{
  const SfInstruction *end = next + batch.count;

  switch (batch.op) {
#define X(name, arity, value)                                                                      \
  case SF_OP_##name:                                                                               \
    do {                                                                                           \
      G_GNUC_UNUSED double a = registers[next->a], b = registers[next->b], c = registers[next->c]; \
      *result++ = (value);                                                                         \
    } while (++next < end);                                                                        \
    break;
    SF_OPS (X)
#undef X
  default:
    __builtin_unreachable ();
  }
}

/* NULL if too little of the program would gain by it. */
SfArrayPlan *sf_array_plan_new (const SfProgram *program);
void sf_array_plan_free (SfArrayPlan *self);
double sf_array_plan_get_cost (const SfArrayPlan *self);

/* In place of the program's own batches. Its inputs are in its registers. */
void sf_array_plan_run (const SfArrayPlan *self, const SfProgram *program, double *outputs);
