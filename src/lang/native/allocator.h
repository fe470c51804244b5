/* Gives vector registers to the values of a straight line of steps, and writes its machine code.
 * Private to kernels.c. */
#pragma once

#include "lang/native/kernels.h"
#include "lang/native/x86.h"

/* Stands for the kernels' own memory in an address. It holds constants, and then spilled values. */
#define SF_OWN_ARRAY G_MAXUINT32

typedef enum {
  SF_STEP_LOAD, /* it is put off until the value is needed */
  SF_STEP_STORE,
  SF_STEP_OPERATE,
  SF_STEP_SELECT,
} SfStepKind;

/* Its value is known by its index. */
typedef struct {
  SfStepKind kind;
  guint code; /* an SfX86Opcode or an SfX86Predicate */
  guint width;
  guint n_operands;
  SfValue operands[4];
  SfAddress address; /* of a load or a store */
} SfKernelStep;

/* Appends a function of the table of arrays, the own memory and a number of bytes. If `stride` is
 * not 0, it repeats the steps for those bytes, that many doubles apart. Values are spilled from
 * the index `first_spill` on. Returns the number of doubles that the own memory needs. */
guint sf_write_kernel (SfX86 *code, const GArray *steps, guint stride, guint first_spill);
