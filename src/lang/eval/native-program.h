/* A program whose arithmetic is machine code. Its functions are left to the interpreter. Private to
 * program.c. */
#pragma once

#include "lang/eval/program.h"

/* NULL if this processor has no kernels, or the program is too long to gain by them. */
SfNativeProgram *sf_native_program_new (const SfProgram *program);
void sf_native_program_free (SfNativeProgram *self);

/* The time is in the program's register. The inputs and outputs must not overlap. */
void sf_native_program_run (const SfNativeProgram *self, const SfProgram *program,
                            const double *inputs, double *outputs);
