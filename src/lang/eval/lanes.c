#include "lang/eval/lanes.h"

#include "lang/eval/elementary.h"
#include "lang/eval/native-lanes.h"

/* A load waits for an earlier store whose address is the same modulo 4096, so blocks lie some cache
 * lines further apart than they are long. */
#define BLOCK_STRIDE (SF_LANES + 5 * SF_VECTOR_LENGTH)

/* Making machine code takes about as long as so many runs of the interpreter. */
#define RUNS_BEFORE_NATIVE 100

struct SfLanes {
  guint n_instructions;
  SfLaneInstruction *instructions;
  guint32 *outputs;
  double *memory;
  double **blocks; /* where each lies: in that memory, or wherever an input has been bound */
  guint8
      *strides; /* between the vectors of each: 0 if all lanes are alike, which spares the cache */
  gboolean *is_own_output; /* whether an output has a block that holds nothing else in the end */
  gboolean uses_time;
  guint n_blocks, n_outputs;
  guint runs; /* by the interpreter, until it is time to make machine code */
  SfKernels
      *native; /* or NULL: a kernel for each sequence of instructions that kernels can apply */
};

/* The last instruction that reads each register; outputs are never done with. */
static guint *
find_last_readers (const SfProgram *program)
{
  guint *last = g_new0 (guint, program->first_result + program->n_instructions);

  for (guint i = 0; i < program->n_instructions; i++) {
    const SfInstruction *instruction = &program->instructions[i];

    last[instruction->a] = last[instruction->b] = last[instruction->c] = i;
  }
  for (guint i = 0; i < program->n_outputs; i++)
    last[program->outputs[i]] = G_MAXUINT;
  return last;
}

static void
mark_sequences (SfLaneInstruction *instructions, guint count)
{
  for (guint i = count, end = count; i-- > 0;) {
    if (i + 1 < count &&
        sf_kernels_can_apply (instructions[i].op) != sf_kernels_can_apply (instructions[i + 1].op))
      end = i + 1;
    instructions[i].sequence_end = end;
  }
}

SfLanes *
sf_lanes_new (const SfProgram *program)
{
  guint n_registers = program->first_result + program->n_instructions;
  g_autofree guint *last = find_last_readers (program);
  g_autofree guint32 *places = g_new (guint32, n_registers);
  g_autofree guint32 *spare = g_new (guint32, n_registers);
  guint n_spare = 0, n_blocks = program->first_result;
  SfLanes *self = g_new0 (SfLanes, 1);

  for (guint i = 0; i < n_registers; i++)
    places[i] = i;
  self->instructions = g_new (SfLaneInstruction, program->n_instructions + 1);
  for (const SfBatch *batch = program->batches; batch < program->batches + program->n_batches;
       batch++)
    for (guint k = 0; k < batch->count; k++) {
      guint i = self->n_instructions++;
      guint32 operands[] = { program->instructions[i].a, program->instructions[i].b,
                             program->instructions[i].c };
      guint32 result = n_spare ? spare[--n_spare] : n_blocks++;

      places[program->first_result + i] = result;
      self->instructions[i] =
          (SfLaneInstruction){ .op = batch->op,
                               .result = result,
                               .operands = { places[operands[0]], places[operands[1]],
                                             places[operands[2]] } };
      for (guint j = 0; j < 3; j++)
        if (operands[j] >= program->first_result && last[operands[j]] == i) {
          spare[n_spare++] = places[operands[j]];
          last[operands[j]] = G_MAXUINT;
        }
    }

  mark_sequences (self->instructions, self->n_instructions);
  self->n_blocks = n_blocks;
  self->n_outputs = program->n_outputs;
  self->uses_time = program->uses_time;
  self->outputs = g_new (guint32, program->n_outputs + 1);
  for (guint i = 0; i < program->n_outputs; i++)
    self->outputs[i] = places[program->outputs[i]];

  g_autofree guint *uses = g_new0 (guint, n_blocks);

  self->is_own_output = g_new (gboolean, program->n_outputs + 1);
  for (guint i = 0; i < program->n_outputs; i++)
    uses[self->outputs[i]]++;
  for (guint i = 0; i < program->n_outputs; i++)
    self->is_own_output[i] =
        self->outputs[i] >= program->first_result && uses[self->outputs[i]] == 1;
  self->memory = g_aligned_alloc0 (n_blocks, BLOCK_STRIDE * sizeof (double), 64);
  self->blocks = g_new (double *, n_blocks);
  self->strides = g_new (guint8, n_blocks);
  for (gsize i = 0; i < n_blocks; i++) {
    self->blocks[i] = self->memory + i * BLOCK_STRIDE;
    self->strides[i] = i > program->n_inputs && i < program->first_result ? 0 : SF_VECTOR_LENGTH;
    if (i < program->first_result)
      sf_fill (self->blocks[i], program->registers[i], SF_LANES);
  }
  return self;
}

void
sf_lanes_free (SfLanes *self)
{
  g_clear_pointer (&self->native, sf_kernels_free);
  g_free (self->instructions);
  g_free (self->outputs);
  g_free (self->is_own_output);
  g_free (self->blocks);
  g_free (self->strides);
  g_aligned_free (self->memory);
  g_free (self);
}

static double *
block (const SfLanes *self, gsize index)
{
  return self->blocks[index];
}

double *
sf_lanes_input (SfLanes *self, guint index)
{
  return block (self, SF_FIRST_INPUT_REGISTER + index);
}

void
sf_lanes_set_factor (SfLanes *self, guint index, double value)
{
  g_return_if_fail (self->runs == 0 || self->strides[SF_FIRST_INPUT_REGISTER + index] == 0);

  sf_fill (sf_lanes_input (self, index), value, SF_VECTOR_LENGTH);
  self->strides[SF_FIRST_INPUT_REGISTER + index] = 0;
}

void
sf_lanes_bind_input (SfLanes *self, guint index, const double *values)
{
  self->blocks[SF_FIRST_INPUT_REGISTER + index] = (double *) values;
}

const double *
sf_lanes_output (const SfLanes *self, guint index)
{
  return block (self, self->outputs[index]);
}

SF_ALWAYS_INLINE void
run_body (const SfLanes *self, guint first, guint end)
{
  for (const SfLaneInstruction *next = self->instructions + first; next < self->instructions + end;
       next++) {
    double *restrict result = __builtin_assume_aligned (block (self, next->result), 64);
    const double *as = __builtin_assume_aligned (block (self, next->operands.a), 64),
                 *bs = __builtin_assume_aligned (block (self, next->operands.b), 64),
                 *cs = __builtin_assume_aligned (block (self, next->operands.c), 64);
    gsize sa = self->strides[next->operands.a], sb = self->strides[next->operands.b],
          sc = self->strides[next->operands.c];

    switch (next->op) {
#define X(name, arity, value)                                                                      \
  case SF_OP_##name:                                                                               \
    _Pragma ("GCC unroll 4") for (gsize at = 0; at < SF_LANES;                                     \
                                  at += SF_VECTOR_LENGTH, as += sa, bs += sb, cs += sc)            \
    {                                                                                              \
      SF_INDEPENDENT_ITERATIONS _Pragma ("GCC unroll 1") for (gsize i = 0; i < SF_VECTOR_LENGTH;   \
                                                              i++)                                 \
      {                                                                                            \
        G_GNUC_UNUSED double a = as[i], b = bs[i], c = cs[i];                                      \
        result[at + i] = (value);                                                                  \
      }                                                                                            \
    }                                                                                              \
    break;
      SF_ARITHMETIC_OPS (X)
#undef X
    default:
      if (sf_op_is_elementary (next->op))
        sf_apply_elementary (next->op, result, as, SF_LANES);
      else
        SF_FOR_LANES (lane)
          result[lane] = sf_op_apply (next->op, as[lane], bs[lane], cs[lane]);
    }
  }
}

SF_DEFINE_VECTORISED (run, (const SfLanes *self, guint first, guint end), (self, first, end))

gboolean
sf_lanes_make_native (SfLanes *self)
{
  self->runs = RUNS_BEFORE_NATIVE;
  if (!self->native)
    self->native = sf_make_lane_kernels (&(SfLaneCode){ .instructions = self->instructions,
                                                        .n_instructions = self->n_instructions,
                                                        .outputs = self->outputs,
                                                        .n_outputs = self->n_outputs,
                                                        .strides = self->strides,
                                                        .n_blocks = self->n_blocks });
  return self->native != NULL;
}

static void
run_natively (const SfLanes *self)
{
  for (guint first = 0, end, kernel = 0; first < self->n_instructions; first = end) {
    end = self->instructions[first].sequence_end;
    if (sf_kernels_can_apply (self->instructions[first].op))
      sf_kernels_run (self->native, kernel++, self->blocks, SF_LANES);
    else
      run (self, first, end);
  }
}

void
sf_lanes_run (SfLanes *self, double t)
{
  if (self->uses_time)
    sf_fill (block (self, SF_TIME_REGISTER), t, SF_LANES);
  if (self->runs < RUNS_BEFORE_NATIVE && ++self->runs == RUNS_BEFORE_NATIVE)
    sf_lanes_make_native (self);
  if (self->native)
    run_natively (self);
  else
    run (self, 0, self->n_instructions);
}

void
sf_lanes_feed_back (SfLanes *self, guint count)
{
  for (guint i = 0; i < count; i++) {
    double **input = &self->blocks[SF_FIRST_INPUT_REGISTER + i];
    double **output = &self->blocks[self->outputs[i]], *spare = *input;

    if (self->is_own_output[i]) {
      *input = *output;
      *output = spare;
    } else if (input != output)
      sf_copy (*input, *output, SF_LANES);
  }
}
