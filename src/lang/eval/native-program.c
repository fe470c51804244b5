#include "lang/eval/native-program.h"

#include "lang/eval/arrays.h"
#include "lang/native/kernels.h"

/* Arrays are written out, not looped over. Code of more instructions than these falls out of the
 * processor's caches, while the interpreter's loops are long enough by then. */
#define MOST_INSTRUCTIONS 4000

#define NONE G_MAXUINT

enum {
  INPUTS,
  REGISTERS,
  OUTPUTS,
};

/* A kernel, and then some stretches for the interpreter. */
typedef struct {
  guint kernel; /* or NONE */
  guint first_stretch, n_stretches;
  guint first_instruction;
} Part;

struct SfNativeProgram {
  SfKernels *kernels;
  GArray *stretches; /* SfStretch */
  GArray *parts;
};

typedef struct {
  gboolean is_needed; /* in memory */
  guint output;       /* one that it is, or NONE */

  /* The value that begins at this register, if it has been made in the present part. */
  guint part, width;
  SfValue value;
} Register;

typedef struct {
  const SfProgram *program;
  SfNativeProgram *native;
  Register *registers;
  gboolean *is_written; /* each output */
  gboolean has_steps;   /* the present kernel */
} Translation;

static void
require (Translation *self, guint first, guint count)
{
  for (guint i = first; i < first + count; i++)
    self->registers[i].is_needed = TRUE;
}

/* A vector of consecutive registers, or of copies of a single one. */
static SfValue
fetch (Translation *self, guint first, guint width, gboolean is_single)
{
  const Register *reg = &self->registers[first];
  guint count = is_single ? 1 : width;
  SfAddress address = { REGISTERS, first, is_single ? SF_ACCESS_SINGLE : SF_ACCESS_FIXED };

  if (reg->part == self->native->parts->len && reg->width == width && count == width)
    return reg->value;
  if (first >= SF_FIRST_INPUT_REGISTER &&
      first + count <= SF_FIRST_INPUT_REGISTER + self->program->n_inputs) {
    address.array = INPUTS;
    address.index -= SF_FIRST_INPUT_REGISTER;
  } else
    require (self, first, count);
  return sf_kernels_load (self->native->kernels, width, address);
}

static void
store (Translation *self, SfValue value, guint array, guint index)
{
  sf_kernels_store (self->native->kernels, value, (SfAddress){ .array = array, .index = index });
  self->has_steps = TRUE;
}

static void
keep (Translation *self, guint first, guint width, SfValue value)
{
  Register *reg = &self->registers[first];
  gboolean is_needed = FALSE, is_output = reg->output != NONE;

  reg->part = self->native->parts->len;
  reg->width = width;
  reg->value = value;
  for (guint k = 0; k < width; k++) {
    is_needed |= reg[k].is_needed;
    is_output &= reg[k].output == reg->output + k;
  }
  if (is_needed)
    store (self, value, REGISTERS, first);
  if (!is_output)
    return;
  store (self, value, OUTPUTS, reg->output);
  for (guint k = 0; k < width; k++)
    self->is_written[reg->output + k] = TRUE;
}

static guint
get_width (const SfNativeProgram *native, const SfStretch *stretch)
{
  return stretch->kind == SF_STRETCH_REGULAR ? sf_kernels_get_width (native->kernels) : 1;
}

/* The last vector overlaps the one before it. */
static void
translate_stretch (Translation *self, const SfStretch *stretch, guint first)
{
  guint width = get_width (self->native, stretch);

  for (guint done = 0; done < stretch->count; done += width) {
    guint at = first + MIN (done, stretch->count - width);
    SfValue operands[3] = { 0 };

    for (guint k = 0; k < sf_op_arity (stretch->op); k++)
      operands[k] = fetch (self, sf_instruction_get_operand (&self->program->instructions[at], k),
                           width, !stretch->strides[k]);
    keep (self, self->program->first_result + at, width,
          sf_kernels_apply (self->native->kernels, stretch->op, operands));
  }
}

static void
end_part (Translation *self, guint next_stretch, guint next_instruction)
{
  Part part = { .kernel = self->has_steps ? sf_kernels_end (self->native->kernels, 0) : NONE,
                .first_stretch = next_stretch,
                .first_instruction = next_instruction };

  g_array_append_val (self->native->parts, part);
  self->has_steps = FALSE;
}

static void
leave_to_interpreter (Translation *self, guint index, guint first)
{
  GArray *parts = self->native->parts;
  const SfStretch *stretch = &g_array_index (self->native->stretches, SfStretch, index);

  if (index == 0 || sf_kernels_can_apply (stretch[-1].op))
    end_part (self, index, first);
  g_array_index (parts, Part, parts->len - 1).n_stretches++;
  for (guint i = first; i < first + stretch->count; i++)
    for (guint k = 0; k < sf_op_arity (stretch->op); k++)
      require (self, sf_instruction_get_operand (&self->program->instructions[i], k), 1);
}

/* It stores only the registers that are known to be needed, and finds out which those are. So the
 * second translation is the right one. */
static void
translate (Translation *self)
{
  const SfProgram *program = self->program;
  const GArray *stretches = self->native->stretches;

  for (guint i = 0; i < program->first_result + program->n_instructions; i++)
    self->registers[i].part = NONE;
  memset (self->is_written, 0, program->n_outputs * sizeof (gboolean));
  for (guint i = SF_FIRST_INPUT_REGISTER; i < SF_FIRST_INPUT_REGISTER + program->n_inputs; i++)
    if (self->registers[i].is_needed)
      store (self, fetch (self, i, 1, TRUE), REGISTERS, i);
  for (guint s = 0, first = 0; s < stretches->len; s++) {
    const SfStretch *stretch = &g_array_index (stretches, SfStretch, s);

    if (sf_kernels_can_apply (stretch->op))
      translate_stretch (self, stretch, first);
    else
      leave_to_interpreter (self, s, first);
    first += stretch->count;
  }
  for (guint i = 0; i < program->n_outputs; i++)
    if (!self->is_written[i])
      store (self, fetch (self, program->outputs[i], 1, TRUE), OUTPUTS, i);
  end_part (self, stretches->len, program->n_instructions);
}

static gboolean
is_short (const SfNativeProgram *self)
{
  guint count = 0;

  for (guint s = 0; s < self->stretches->len; s++) {
    const SfStretch *stretch = &g_array_index (self->stretches, SfStretch, s);

    count += stretch->count / get_width (self, stretch);
  }
  return count <= MOST_INSTRUCTIONS;
}

static void
translate_twice (SfNativeProgram *self, const SfProgram *program)
{
  guint n_registers = program->first_result + program->n_instructions;
  g_autofree Register *registers = g_new (Register, n_registers);
  g_autofree gboolean *is_written = g_new (gboolean, program->n_outputs + 1);
  Translation translation = { program, self, registers, is_written, FALSE };

  for (guint i = 0; i < n_registers; i++)
    registers[i] = (Register){ .output = NONE };
  for (guint i = 0; i < program->n_outputs; i++)
    registers[program->outputs[i]].output = i;
  translate (&translation);
  sf_kernels_clear (self->kernels);
  g_array_set_size (self->parts, 0);
  translate (&translation);
}

SfNativeProgram *
sf_native_program_new (const SfProgram *program)
{
  SfKernels *kernels = sf_kernels_new ();

  if (!kernels)
    return NULL;

  SfNativeProgram *self = g_new (SfNativeProgram, 1);

  *self = (SfNativeProgram){ .kernels = kernels,
                             .stretches = sf_program_list_stretches (program),
                             .parts = g_array_new (FALSE, FALSE, sizeof (Part)) };
  if (is_short (self)) {
    translate_twice (self, program);
    if (sf_kernels_install (self->kernels))
      return self;
  }
  sf_native_program_free (self);
  return NULL;
}

void
sf_native_program_free (SfNativeProgram *self)
{
  sf_kernels_free (self->kernels);
  g_array_unref (self->stretches);
  g_array_unref (self->parts);
  g_free (self);
}

void
sf_native_program_run (const SfNativeProgram *self, const SfProgram *program, const double *inputs,
                       double *outputs)
{
  double *const arrays[] = {
    [INPUTS] = (double *) inputs, [REGISTERS] = program->registers, [OUTPUTS] = outputs
  };

  for (guint p = 0; p < self->parts->len; p++) {
    const Part *part = &g_array_index (self->parts, Part, p);

    if (part->kernel != NONE)
      sf_kernels_run (self->kernels, part->kernel, arrays, 0);
    if (part->n_stretches > 0)
      sf_run_stretches (&g_array_index (self->stretches, SfStretch, part->first_stretch),
                        part->n_stretches, program, part->first_instruction);
  }
}
