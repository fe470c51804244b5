/* Formulas laid out as a flat list of instructions, and its evaluation at one point. */
#pragma once

#include "lang/compile/formulas.h"

/* Instruction i writes register `first_result + i`. */
typedef struct {
  guint32 a, b, c;
} SfInstruction;

static inline guint32
sf_instruction_get_operand (const SfInstruction *instruction, guint k)
{
  return k == 0 ? instruction->a : k == 1 ? instruction->b : instruction->c;
}

/* Consecutive instructions with one operation: they run as a loop, with one dispatch. */
typedef struct {
  SfOp op;
  guint32 count;
} SfBatch;

typedef struct SfArrayPlan SfArrayPlan;
typedef struct SfNativeProgram SfNativeProgram;

/* The registers are: time, the inputs, whatever depends on parameters alone (worked out when the
 * document was read), and one result per instruction. A program is for one thread at a time. */
typedef struct {
  guint n_inputs;
  guint n_outputs;
  gboolean uses_time;
  guint first_result;
  guint n_instructions;
  guint n_batches;
  /* With a product and the sum that reads it as one. No tuning may change this count, since the
   * order in which an ensemble adds up its particles depends on it, and so its last digits. */
  guint n_operations;
  double cost; /* of a run, in instructions of arithmetic that are not vectorised */
  SfInstruction *instructions;
  SfBatch *batches;
  guint32 *outputs; /* registers */
  double *registers;
  SfArrayPlan *arrays;     /* or NULL */
  guint runs;              /* by the interpreter, until it is time to make machine code */
  SfNativeProgram *native; /* or NULL */
} SfProgram;

#define SF_TIME_REGISTER 0
#define SF_FIRST_INPUT_REGISTER 1

SfProgram *sf_program_new (const SfFormulas *formulas);

/* The program of sf_formulas_differentiate(). */
SfProgram *sf_program_new_derivative (const SfFormulas *formulas, guint directions, guint order);

void sf_program_free (SfProgram *self);

/* Makes machine code of it, if that is possible here. A program does so by itself once it has run
 * often. The results stay the same to the bit. */
gboolean sf_program_make_native (SfProgram *self);

/* Where the formulas are mostly arrays, exp, log, sin, cos and tanh are those of vector lanes. */
void sf_program_run (SfProgram *self, double t, const double *inputs, double *outputs);

/* For the program of a derivative in one direction: the outputs at u and time 0, and their Jacobian
 * with rows `stride` apart. */
void sf_program_linearise (SfProgram *tangent, const double *u, double *values, double *jacobian,
                           gsize stride);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfProgram, sf_program_free)
