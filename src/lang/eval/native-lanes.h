/* Machine code for the arithmetic of lanes: one loop over a block for a whole sequence of
 * instructions, whose values stay in the processor's registers. Private to lanes.c. */
#pragma once

#include "lang/eval/program.h"
#include "lang/native/kernels.h"

typedef struct {
  SfOp op;
  guint32 result; /* a block, as are the operands */
  SfInstruction operands;
  guint32 sequence_end; /* of the instructions around it of which kernels can apply all, or none */
} SfLaneInstruction;

typedef struct {
  const SfLaneInstruction *instructions;
  guint n_instructions;
  const guint32 *outputs; /* blocks */
  guint n_outputs;
  const guint8 *strides; /* of each block: 0 if its first vector stands for all */
  guint n_blocks;
} SfLaneCode;

/* A kernel on the table of blocks for each sequence that can have one, in their order; or NULL. */
SfKernels *sf_make_lane_kernels (const SfLaneCode *code);
