/* Turns straight lines of arithmetic into machine code. Each such kernel gives the same bits as the
 * table of operations in ops.h, so nothing but the speed depends on whether a processor has them.
 */
#pragma once

#include "lang/compile/ops.h"

/* Kernels that share their memory, and are for one thread at a time. */
typedef struct SfKernels SfKernels;

/* One double or one vector, within the kernel that is being built. */
typedef guint SfValue;

typedef enum {
  SF_ACCESS_FIXED,
  SF_ACCESS_MOVING, /* the index grows with each pass of the kernel's loop */
  SF_ACCESS_SINGLE, /* one double stands for all of a vector */
} SfAccess;

typedef struct {
  guint32 array; /* among those that the kernel is run on */
  guint32 index;
  SfAccess access;
} SfAddress;

/* NULL unless sf_vectors() is AVX2 or more. */
SfKernels *sf_kernels_new (void);
void sf_kernels_free (SfKernels *self);

/* Forgets all that has been built. */
void sf_kernels_clear (SfKernels *self);

/* Of a vector. Every value has this width or the width 1, and is combined with its like. */
guint sf_kernels_get_width (const SfKernels *self);

gboolean sf_kernels_can_apply (SfOp op);

/* The memory may be read at any time up to the last use of the value. */
SfValue sf_kernels_load (SfKernels *self, guint width, SfAddress address);
SfValue sf_kernels_apply (SfKernels *self, SfOp op, const SfValue *operands);
void sf_kernels_store (SfKernels *self, SfValue value, SfAddress address);

/* Ends a kernel and returns its number. With a `stride` other than 0 it is a loop. */
guint sf_kernels_end (SfKernels *self, guint stride);

/* After the last kernel. Fails where the system forbids programs to make code. */
gboolean sf_kernels_install (SfKernels *self);

/* A loop runs over `count` doubles, which is a multiple of its stride. */
void sf_kernels_run (const SfKernels *self, guint kernel, double *const *arrays, gsize count);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfKernels, sf_kernels_free)
