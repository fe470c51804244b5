#include "lang/native/kernels.h"

#include "base/vector-math.h"
#include "lang/native/allocator.h"

#include <sys/mman.h>

/* Each fills one vector at the start of the own memory. */
typedef enum {
  ZERO,
  ONE,
  UNDEFINED,
  SIGN_BIT,
  OTHER_BITS,
  N_CONSTANTS,
} Constant;

#define FIRST_SPILL (N_CONSTANTS * SF_VECTOR_LENGTH)

typedef void (*KernelFunc) (double *const *arrays, double *own, gsize bytes);

struct SfKernels {
  SfX86 code;
  GArray *steps;   /* SfKernelStep, of the kernel that is being built */
  GArray *entries; /* guint: where each kernel begins in the code */
  guint own_length;
  double *own;
  guint8 *installed; /* or NULL */
};

SfKernels *
sf_kernels_new (void)
{
  if (sf_vectors () == SF_VECTORS_PORTABLE)
    return NULL;

  SfKernels *self = g_new (SfKernels, 1);

  *self = (SfKernels){ .code = { g_byte_array_new (), sf_vectors () == SF_VECTORS_AVX512 },
                       .steps = g_array_new (FALSE, FALSE, sizeof (SfKernelStep)),
                       .entries = g_array_new (FALSE, FALSE, sizeof (guint)),
                       .own_length = FIRST_SPILL };
  return self;
}

void
sf_kernels_free (SfKernels *self)
{
  if (self->installed)
    munmap (self->installed, self->code.bytes->len);
  g_byte_array_unref (self->code.bytes);
  g_array_unref (self->steps);
  g_array_unref (self->entries);
  g_aligned_free (self->own);
  g_free (self);
}

void
sf_kernels_clear (SfKernels *self)
{
  g_return_if_fail (!self->installed);

  g_byte_array_set_size (self->code.bytes, 0);
  g_array_set_size (self->steps, 0);
  g_array_set_size (self->entries, 0);
}

guint
sf_kernels_get_width (const SfKernels *self)
{
  return sf_x86_get_width (&self->code);
}

gboolean
sf_kernels_can_apply (SfOp op)
{
  return op >= SF_OP_ADD && op <= SF_OP_SELECT;
}

static guint
get_width_of (const SfKernels *self, SfValue value)
{
  return g_array_index (self->steps, SfKernelStep, value).width;
}

/* Its width is that of its operands, if it has any. */
static SfValue
add_step (SfKernels *self, SfKernelStep step)
{
  if (step.n_operands > 0)
    step.width = get_width_of (self, step.operands[0]);
  for (guint k = 0; k < step.n_operands; k++)
    g_assert (get_width_of (self, step.operands[k]) == step.width);
  g_array_append_val (self->steps, step);
  return self->steps->len - 1;
}

SfValue
sf_kernels_load (SfKernels *self, guint width, SfAddress address)
{
  g_assert (width == 1 || width == sf_kernels_get_width (self));

  return add_step (self,
                   (SfKernelStep){ .kind = SF_STEP_LOAD, .width = width, .address = address });
}

void
sf_kernels_store (SfKernels *self, SfValue value, SfAddress address)
{
  add_step (self, (SfKernelStep){ .kind = SF_STEP_STORE,
                                  .n_operands = 1,
                                  .operands = { value },
                                  .address = address });
}

static SfValue
load_constant (SfKernels *self, Constant constant, SfValue like)
{
  return sf_kernels_load (
      self, get_width_of (self, like),
      (SfAddress){ .array = SF_OWN_ARRAY, .index = constant * SF_VECTOR_LENGTH });
}

static SfValue
operate (SfKernels *self, SfX86Opcode opcode, SfValue a, SfValue b)
{
  return add_step (self, (SfKernelStep){ .kind = SF_STEP_OPERATE,
                                         .code = opcode,
                                         .n_operands = opcode == SF_X86_SQRT ? 1 : 2,
                                         .operands = { a, b } });
}

/* x ∘ y ? yes : no */
static SfValue
choose (SfKernels *self, SfValue x, SfX86Predicate predicate, SfValue y, SfValue yes, SfValue no)
{
  return add_step (self, (SfKernelStep){ .kind = SF_STEP_SELECT,
                                         .code = predicate,
                                         .n_operands = 4,
                                         .operands = { x, y, yes, no } });
}

/* The operations that depend on a comparison. */
static SfValue
apply_choice (SfKernels *self, SfOp op, SfValue a, SfValue b, SfValue c)
{
  SfValue zero = load_constant (self, ZERO, a), one = load_constant (self, ONE, a);

  switch (op) {
  case SF_OP_SCALE:
    return choose (self, a, SF_X86_EQUAL, zero, zero,
                   choose (self, b, SF_X86_EQUAL, zero, zero, operate (self, SF_X86_MUL, a, b)));
  case SF_OP_MIN:
    return choose (self, a, SF_X86_UNORDERED, a, a, choose (self, a, SF_X86_LESS, b, a, b));
  case SF_OP_MAX:
    return choose (self, a, SF_X86_UNORDERED, a, a, choose (self, b, SF_X86_LESS, a, a, b));
  case SF_OP_LESS:
  case SF_OP_AT_MOST: {
    SfValue holds = choose (self, a, op == SF_OP_LESS ? SF_X86_LESS : SF_X86_AT_MOST, b, one, zero);

    return choose (self, a, SF_X86_UNORDERED, b, load_constant (self, UNDEFINED, a), holds);
  }
  case SF_OP_EQUAL:
    return choose (self, a, SF_X86_EQUAL, b, one, zero);
  case SF_OP_SELECT:
    return choose (self, a, SF_X86_UNORDERED, a, a, choose (self, a, SF_X86_NOT_EQUAL, zero, b, c));
  default:
    g_assert_not_reached ();
  }
}

SfValue
sf_kernels_apply (SfKernels *self, SfOp op, const SfValue *operands)
{
  /* (a inner b) outer c, or without c. */
  static const struct {
    SfX86Opcode inner, outer;
  } plain[SF_OP_SELECT + 1] = {
    [SF_OP_ADD] = { SF_X86_ADD, 0 },
    [SF_OP_SUB] = { SF_X86_SUB, 0 },
    [SF_OP_MUL] = { SF_X86_MUL, 0 },
    [SF_OP_DIV] = { SF_X86_DIV, 0 },
    [SF_OP_SQRT] = { SF_X86_SQRT, 0 },
    [SF_OP_MULADD] = { SF_X86_MUL, SF_X86_ADD },
    [SF_OP_MULSUB] = { SF_X86_MUL, SF_X86_SUB },
    [SF_OP_MULMUL] = { SF_X86_MUL, SF_X86_MUL },
    [SF_OP_ADDADD] = { SF_X86_ADD, SF_X86_ADD },
    [SF_OP_SUBADD] = { SF_X86_SUB, SF_X86_ADD },
    [SF_OP_SUMMUL] = { SF_X86_ADD, SF_X86_MUL },
    [SF_OP_DIFFMUL] = { SF_X86_SUB, SF_X86_MUL },
  };
  SfValue a = operands[0], b = operands[1], c = operands[2];

  g_assert (sf_kernels_can_apply (op));
  if (op == SF_OP_NEG)
    return operate (self, SF_X86_XOR, a, load_constant (self, SIGN_BIT, a));
  if (op == SF_OP_ABS)
    return operate (self, SF_X86_AND, a, load_constant (self, OTHER_BITS, a));
  if (op == SF_OP_SUBMUL)
    return operate (self, SF_X86_SUB, c, operate (self, SF_X86_MUL, a, b));
  if (!plain[op].inner)
    return apply_choice (self, op, a, b, c);

  SfValue inner = operate (self, plain[op].inner, a, b);

  return plain[op].outer ? operate (self, plain[op].outer, inner, c) : inner;
}

guint
sf_kernels_end (SfKernels *self, guint stride)
{
  g_array_append_val (self->entries, self->code.bytes->len);

  guint own_length = sf_write_kernel (&self->code, self->steps, stride, FIRST_SPILL);

  self->own_length = MAX (self->own_length, own_length);
  g_array_set_size (self->steps, 0);
  return self->entries->len - 1;
}

/* The code is never writable and executable at once. */
gboolean
sf_kernels_install (SfKernels *self)
{
  const double constants[N_CONSTANTS] = {
    [ONE] = 1, [UNDEFINED] = NAN, [SIGN_BIT] = -0.0, [OTHER_BITS] = sf_from_bits (G_MAXINT64)
  };
  const GByteArray *bytes = self->code.bytes;

  if (bytes->len == 0)
    return TRUE;

  void *memory =
      mmap (NULL, bytes->len, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

  if (memory == MAP_FAILED)
    return FALSE;
  self->installed = memcpy (memory, bytes->data, bytes->len);
  self->own = g_aligned_alloc (self->own_length, sizeof (double), sizeof (SfVector));
  for (gsize k = 0; k < N_CONSTANTS; k++)
    sf_fill (self->own + k * SF_VECTOR_LENGTH, constants[k], SF_VECTOR_LENGTH);
  return mprotect (memory, bytes->len, PROT_READ | PROT_EXEC) == 0;
}

void
sf_kernels_run (const SfKernels *self, guint kernel, double *const *arrays, gsize count)
{
  const guint8 *entry = self->installed + g_array_index (self->entries, guint, kernel);
  KernelFunc run;

  memcpy (&run, &entry, sizeof run);
  run (arrays, self->own, count * sizeof (double));
}
