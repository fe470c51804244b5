/* Encodes the few x86-64 instructions that kernels are made of. See Intel's Software Developer's
 * Manual, volume 2, sections 2.3 (VEX) and 2.7 (EVEX). */
#pragma once

#include "base/base.h"

/* General registers, by their numbers. A called function may overwrite all of these. */
typedef enum {
  SF_X86_RAX = 0,
  SF_X86_RCX = 1,
  SF_X86_RDX = 2,
  SF_X86_RSI = 6,
  SF_X86_RDI = 7,
  SF_X86_R8 = 8, /* and the three after it */
} SfX86Pointer;

/* Instructions on doubles, by their opcodes. */
typedef enum {
  SF_X86_LOAD = 0x10,
  SF_X86_STORE = 0x11,
  SF_X86_SQRT = 0x51,
  SF_X86_AND = 0x54,
  SF_X86_XOR = 0x57,
  SF_X86_ADD = 0x58,
  SF_X86_MUL = 0x59,
  SF_X86_SUB = 0x5c,
  SF_X86_DIV = 0x5e,
} SfX86Opcode;

/* Comparisons. Only the last two hold where a side is NaN. */
typedef enum {
  SF_X86_EQUAL = 0x00,
  SF_X86_LESS = 0x11,
  SF_X86_AT_MOST = 0x12,
  SF_X86_UNORDERED = 0x03,
  SF_X86_NOT_EQUAL = 0x04,
} SfX86Predicate;

/* A vector register, or memory. */
typedef struct {
  gboolean is_memory;
  guint number;   /* of the vector register, or of the general one that points to the memory */
  guint32 offset; /* in bytes */
  gboolean adds_rcx;
} SfX86Operand;

typedef struct {
  GByteArray *bytes;
  gboolean has_avx512; /* or else AVX2 */
} SfX86;

/* The vector registers that are free for values, and the doubles that each holds. */
guint sf_x86_count_registers (const SfX86 *self);
guint sf_x86_get_width (const SfX86 *self);

/* result = first ∘ second, on one double or on the whole width. A load, a store and a square root
 * have no `first`. A store writes `result` to `second`. */
void sf_x86_operate (SfX86 *self, SfX86Opcode opcode, guint width, guint result, guint first,
                     SfX86Operand second);

/* Fills a register with one double from memory. */
void sf_x86_broadcast (SfX86 *self, guint result, SfX86Operand from);

/* With the four registers x, y, yes and no: result = x ∘ y ? yes : no. */
void sf_x86_select (SfX86 *self, SfX86Predicate predicate, guint width, guint result,
                    const guint *operands);

/* pointer = ((double **) rdi)[index] */
void sf_x86_load_pointer (SfX86 *self, guint pointer, guint index);

/* A function begins with rcx = 0. At its end it adds `stride` to rcx, and goes back to the byte
 * `loop` if that leaves rcx below rdx. */
void sf_x86_begin_function (SfX86 *self);
void sf_x86_end_function (SfX86 *self, guint loop, guint32 stride);
