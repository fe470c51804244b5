#include "lang/native/allocator.h"

#define NONE G_MAXUINT
#define MOST_REGISTERS 32

/* The first arrays keep a general register each, from r8 on. The others take turns in rax. */
#define HELD_ARRAYS 4

typedef struct {
  guint reg;      /* or NONE */
  guint next_use; /* a step, or NONE */
  gboolean is_in_memory;
  SfAddress address;
  guint later_uses[4]; /* of its step's operands */
} Value;

typedef struct {
  SfX86 *code;
  const SfKernelStep *steps;
  Value *values;
  SfValue holders[MOST_REGISTERS]; /* or NONE */
  guint32 locked;                  /* the registers that the present step reads */
  guint own_length;
} Allocator;

static void
find_uses (Allocator *self, guint n_steps)
{
  for (guint i = 0; i < n_steps; i++)
    self->values[i] = (Value){ .reg = NONE,
                               .next_use = NONE,
                               .is_in_memory = self->steps[i].kind == SF_STEP_LOAD,
                               .address = self->steps[i].address };
  for (guint i = n_steps; i-- > 0;) {
    const SfKernelStep *step = &self->steps[i];

    for (guint k = 0; k < step->n_operands; k++)
      self->values[i].later_uses[k] = self->values[step->operands[k]].next_use;
    for (guint k = 0; k < step->n_operands; k++)
      self->values[step->operands[k]].next_use = i;
  }
}

/* The operand must be used at once, since it may rely on rax. */
static SfX86Operand
point_to (Allocator *self, SfAddress address)
{
  SfX86Operand operand = { .is_memory = TRUE,
                           .number = SF_X86_RAX,
                           .offset = address.index * (guint32) sizeof (double),
                           .adds_rcx = address.access == SF_ACCESS_MOVING };

  if (address.array == SF_OWN_ARRAY)
    operand.number = SF_X86_RSI;
  else if (address.array < HELD_ARRAYS)
    operand.number = SF_X86_R8 + address.array;
  else
    sf_x86_load_pointer (self->code, SF_X86_RAX, address.array);
  return operand;
}

static void
spill (Allocator *self, SfValue index)
{
  Value *value = &self->values[index];
  guint width = self->steps[index].width, start = (self->own_length + width - 1) / width * width;

  value->is_in_memory = TRUE;
  value->address = (SfAddress){ .array = SF_OWN_ARRAY, .index = start };
  self->own_length = start + width;
  sf_x86_operate (self->code, SF_X86_STORE, width, value->reg, 0, point_to (self, value->address));
}

/* A free register, or else that of the value which is needed last (Belady, 1966). */
static guint
find_register (Allocator *self)
{
  guint best = NONE;

  for (guint reg = 0; reg < sf_x86_count_registers (self->code); reg++) {
    if (self->holders[reg] == NONE)
      return reg;
    if (!(self->locked >> reg & 1) &&
        (best == NONE ||
         self->values[self->holders[reg]].next_use > self->values[self->holders[best]].next_use))
      best = reg;
  }
  g_assert (best != NONE);
  if (!self->values[self->holders[best]].is_in_memory)
    spill (self, self->holders[best]);
  self->values[self->holders[best]].reg = NONE;
  return best;
}

static guint
give_register (Allocator *self, SfValue index)
{
  guint reg = self->values[index].reg = find_register (self);

  self->holders[reg] = index;
  return reg;
}

static gboolean
needs_broadcast (const Allocator *self, SfValue index)
{
  return self->steps[index].width > 1 && self->values[index].address.access == SF_ACCESS_SINGLE;
}

static guint
get_in_register (Allocator *self, SfValue index)
{
  guint reg = self->values[index].reg;

  if (reg == NONE) {
    reg = give_register (self, index);

    SfX86Operand from = point_to (self, self->values[index].address);

    if (needs_broadcast (self, index))
      sf_x86_broadcast (self->code, reg, from);
    else
      sf_x86_operate (self->code, SF_X86_LOAD, self->steps[index].width, reg, 0, from);
  }
  self->locked |= 1u << reg;
  return reg;
}

/* Frees the registers of the operands that this step is the last to read. */
static void
release_operands (Allocator *self, guint at)
{
  const SfKernelStep *step = &self->steps[at];

  for (guint k = 0; k < step->n_operands; k++) {
    Value *value = &self->values[step->operands[k]];

    value->next_use = self->values[at].later_uses[k];
    if (value->next_use == NONE && value->reg != NONE) {
      self->holders[value->reg] = NONE;
      value->reg = NONE;
    }
  }
}

/* The last operand is read straight from memory if it lies there. */
static void
write_operation (Allocator *self, guint at)
{
  const SfKernelStep *step = &self->steps[at];
  gboolean is_binary = step->n_operands == 2;
  gboolean swaps = (step->code == SF_X86_ADD || step->code == SF_X86_MUL) &&
                   self->values[step->operands[0]].reg == NONE;
  SfValue last = step->operands[is_binary && !swaps];
  guint first = is_binary ? get_in_register (self, step->operands[swaps]) : 0;
  gboolean reads_memory =
      is_binary && self->values[last].reg == NONE && !needs_broadcast (self, last);
  SfX86Operand second = { .number = reads_memory ? 0 : get_in_register (self, last) };

  release_operands (self, at);

  guint result = give_register (self, at);

  if (reads_memory)
    second = point_to (self, self->values[last].address);
  sf_x86_operate (self->code, step->code, step->width, result, first, second);
}

static void
write_selection (Allocator *self, guint at)
{
  const SfKernelStep *step = &self->steps[at];
  guint operands[4];

  for (guint k = 0; k < 4; k++)
    operands[k] = get_in_register (self, step->operands[k]);
  release_operands (self, at);
  sf_x86_select (self->code, step->code, step->width, give_register (self, at), operands);
}

static void
write_store (Allocator *self, guint at)
{
  const SfKernelStep *step = &self->steps[at];
  guint reg = get_in_register (self, step->operands[0]);

  sf_x86_operate (self->code, SF_X86_STORE, step->width, reg, 0, point_to (self, step->address));
  release_operands (self, at);
}

static void
hold_arrays (Allocator *self, guint n_steps)
{
  guint used = 0;

  for (guint i = 0; i < n_steps; i++)
    if ((self->steps[i].kind == SF_STEP_LOAD || self->steps[i].kind == SF_STEP_STORE) &&
        self->steps[i].address.array < HELD_ARRAYS)
      used |= 1u << self->steps[i].address.array;
  for (guint array = 0; array < HELD_ARRAYS; array++)
    if (used >> array & 1)
      sf_x86_load_pointer (self->code, SF_X86_R8 + array, array);
}

guint
sf_write_kernel (SfX86 *code, const GArray *steps, guint stride, guint first_spill)
{
  g_autofree Value *values = g_new (Value, steps->len + 1);
  Allocator self = {
    .code = code, .steps = (const void *) steps->data, .values = values, .own_length = first_spill
  };

  for (guint reg = 0; reg < MOST_REGISTERS; reg++)
    self.holders[reg] = NONE;
  find_uses (&self, steps->len);
  sf_x86_begin_function (code);
  hold_arrays (&self, steps->len);

  guint loop = code->bytes->len;

  for (guint at = 0; at < steps->len; at++) {
    self.locked = 0;
    if (self.steps[at].kind == SF_STEP_OPERATE)
      write_operation (&self, at);
    else if (self.steps[at].kind == SF_STEP_SELECT)
      write_selection (&self, at);
    else if (self.steps[at].kind == SF_STEP_STORE)
      write_store (&self, at);
  }
  sf_x86_end_function (code, loop, stride * (guint32) sizeof (double));
  return self.own_length;
}
