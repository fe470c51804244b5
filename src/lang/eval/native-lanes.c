#include "lang/eval/native-lanes.h"

/* Vectors that go through a loop side by side, so that one need not wait for its last result. */
#define WAYS 2

typedef struct {
  gboolean is_made; /* in the present kernel */
  SfValue values[WAYS];
} Block;

/* For each instruction, whether its result is read after its own sequence. */
static gboolean *
find_lasting_results (const SfLaneCode *code)
{
  gboolean *lasts = g_new (gboolean, code->n_instructions + 1);
  g_autofree guint *readers =
      g_new0 (guint, code->n_blocks); /* where the last one's sequence ends */

  for (guint i = 0; i < code->n_outputs; i++)
    readers[code->outputs[i]] = G_MAXUINT;
  for (guint i = code->n_instructions; i-- > 0;) {
    const SfLaneInstruction *instruction = &code->instructions[i];

    lasts[i] = readers[instruction->result] > instruction->sequence_end;
    readers[instruction->result] = 0;
    for (guint k = 0; k < sf_op_arity (instruction->op); k++)
      if (!readers[sf_instruction_get_operand (&instruction->operands, k)])
        readers[sf_instruction_get_operand (&instruction->operands, k)] = instruction->sequence_end;
  }
  return lasts;
}

static SfAddress
locate (const SfLaneCode *code, guint32 block, guint index)
{
  if (code->strides[block] == 0)
    return (SfAddress){ .array = block };
  return (SfAddress){ block, index, SF_ACCESS_MOVING };
}

static void
add_kernel (SfKernels *kernels, const SfLaneCode *code, const gboolean *lasts, guint first,
            guint end)
{
  g_autofree Block *blocks = g_new0 (Block, code->n_blocks);
  guint width = sf_kernels_get_width (kernels);

  for (guint i = first; i < end; i++) {
    const SfLaneInstruction *instruction = &code->instructions[i];
    Block result = { .is_made = TRUE };

    for (guint way = 0; way < WAYS; way++) {
      SfValue operands[3] = { 0 };

      for (guint k = 0; k < sf_op_arity (instruction->op); k++) {
        guint32 block = sf_instruction_get_operand (&instruction->operands, k);

        operands[k] = blocks[block].is_made
                          ? blocks[block].values[way]
                          : sf_kernels_load (kernels, width, locate (code, block, way * width));
      }
      result.values[way] = sf_kernels_apply (kernels, instruction->op, operands);
      if (lasts[i])
        sf_kernels_store (kernels, result.values[way],
                          locate (code, instruction->result, way * width));
    }
    blocks[instruction->result] = result;
  }
  sf_kernels_end (kernels, WAYS * width);
}

SfKernels *
sf_make_lane_kernels (const SfLaneCode *code)
{
  g_autoptr (SfKernels) kernels = sf_kernels_new ();

  if (!kernels)
    return NULL;

  g_autofree gboolean *lasts = find_lasting_results (code);

  for (guint first = 0, end; first < code->n_instructions; first = end) {
    end = code->instructions[first].sequence_end;
    if (sf_kernels_can_apply (code->instructions[first].op))
      add_kernel (kernels, code, lasts, first, end);
  }
  return sf_kernels_install (kernels) ? g_steal_pointer (&kernels) : NULL;
}
