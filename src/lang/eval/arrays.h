/* Runs the instructions that come from an array of equations by vector operations. Private to
 * this folder. */
#pragma once

#include "base/cpu.h"
#include "lang/eval/program.h"

/* Consecutive instructions with one operation. */
typedef struct {
  SfOp op;
  guint32 count;
  enum {
    SF_STRETCH_DEPENDENT,   /* one may read the result of another */
    SF_STRETCH_INDEPENDENT, /* none does */
    SF_STRETCH_REGULAR,     /* and each operand is one register, or consecutive ones */
  } kind;
  guint32 strides[3]; /* of those operands: 0 or 1 */
} SfStretch;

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

/* Those of its plan, or else its batches. */
GArray *sf_program_list_stretches (const SfProgram *program);

/* Some of those, which begin at the instruction `first`. */
void sf_run_stretches (const SfStretch *stretches, guint count, const SfProgram *program,
                       guint first);

/* NULL if too little of the program would gain by it. */
SfArrayPlan *sf_array_plan_new (const SfProgram *program);
void sf_array_plan_free (SfArrayPlan *self);
double sf_array_plan_get_cost (const SfArrayPlan *self);

/* In place of the program's own batches. Its inputs are in its registers. */
void sf_array_plan_run (const SfArrayPlan *self, const SfProgram *program, double *outputs);
