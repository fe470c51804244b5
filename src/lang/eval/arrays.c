#include "lang/eval/arrays.h"

#include "lang/eval/elementary.h"

#define WIDTH SF_VECTOR_LENGTH

/* In instructions that are not vectorised, as measured: one that is, and starting a stretch. */
#define VECTOR_COST 0.25
#define STRETCH_COST 4

/* Outputs that are consecutive registers. */
typedef struct {
  guint32 first, count;
} Span;

struct SfArrayPlan {
  GArray *stretches;
  GArray *spans;
  double cost;
};

static gboolean
reads_from (const SfInstruction *instruction, guint32 first_register)
{
  return MAX (instruction->a, MAX (instruction->b, instruction->c)) >= first_register;
}

/* The longest regular one that begins with this instruction, among `most`. */
static SfStretch
find_regular (const SfProgram *program, SfOp op, guint first, guint most)
{
  const SfInstruction *start = program->instructions + first;
  SfStretch stretch = { .op = op, .count = 1, .kind = SF_STRETCH_REGULAR };

  for (guint k = 0; k < 3 && most > 1; k++)
    stretch.strides[k] =
        sf_instruction_get_operand (start + 1, k) == sf_instruction_get_operand (start, k) + 1;
  for (; stretch.count < most; stretch.count++) {
    const SfInstruction *next = start + stretch.count;

    for (guint k = 0; k < 3; k++)
      if (sf_instruction_get_operand (next, k) !=
          sf_instruction_get_operand (start, k) + stretch.count * stretch.strides[k])
        return stretch;
    if (reads_from (next, program->first_result + first))
      break;
  }
  return stretch;
}

/* Returns how many of the batch's instructions will run as vectors. */
static guint
add_batch (SfArrayPlan *self, const SfProgram *program, SfBatch batch, guint first)
{
  guint end = first + batch.count, gained = 0;
  SfStretch *open = NULL;

  for (guint i = first; i < end;) {
    SfStretch stretch = find_regular (program, batch.op, i, end - i);

    if (stretch.count >= WIDTH) {
      g_array_append_val (self->stretches, stretch);
      open = NULL;
      gained += stretch.count;
      i += stretch.count;
      continue;
    }
    if (!open ||
        (open->kind == SF_STRETCH_INDEPENDENT &&
         reads_from (program->instructions + i, program->first_result + i - open->count))) {
      stretch =
          (SfStretch){ batch.op, .kind = sf_op_is_elementary (batch.op) ? SF_STRETCH_INDEPENDENT
                                                                        : SF_STRETCH_DEPENDENT };
      g_array_append_val (self->stretches, stretch);
      open = &g_array_index (self->stretches, SfStretch, self->stretches->len - 1);
    }
    open->count++;
    i++;
  }
  return gained;
}

SfArrayPlan *
sf_array_plan_new (const SfProgram *program)
{
  if (program->n_instructions < 2 * WIDTH)
    return NULL;

  SfArrayPlan *self = g_new (SfArrayPlan, 1);
  guint gained = 0;

  *self = (SfArrayPlan){ .stretches = g_array_new (FALSE, FALSE, sizeof (SfStretch)),
                         .spans = g_array_new (FALSE, FALSE, sizeof (Span)) };
  for (guint b = 0, first = 0; b < program->n_batches; first += program->batches[b++].count)
    gained += add_batch (self, program, program->batches[b], first);
  for (guint i = 0; i < program->n_outputs; i++) {
    if (i == 0 || program->outputs[i] != program->outputs[i - 1] + 1)
      g_array_append_vals (self->spans, &(Span){ program->outputs[i], 0 }, 1);
    g_array_index (self->spans, Span, self->spans->len - 1).count++;
  }
  self->cost =
      program->n_instructions - (1 - VECTOR_COST) * gained + STRETCH_COST * self->stretches->len;
  if (self->cost >= program->n_instructions)
    g_clear_pointer (&self, sf_array_plan_free);
  return self;
}

void
sf_array_plan_free (SfArrayPlan *self)
{
  g_array_unref (self->stretches);
  g_array_unref (self->spans);
  g_free (self);
}

double
sf_array_plan_get_cost (const SfArrayPlan *self)
{
  return self->cost;
}

/* The last vector overlaps the one before it. An operand that is one register is read from a vector
 * of copies, over and over. */
SF_ALWAYS_INLINE void
run_regular (const SfStretch *stretch, const SfInstruction *first, const double *registers,
             double *result)
{
  _Alignas(64) double copies[3][WIDTH];
  const double *from[3];
  gsize masks[3], count = stretch->count;

  for (guint k = 0; k < 3; k++) {
    const double *operand = registers + sf_instruction_get_operand (first, k);

    for (gsize lane = 0; lane < WIDTH; lane++)
      copies[k][lane] = *operand;
    from[k] = stretch->strides[k] ? operand : copies[k];
    masks[k] = stretch->strides[k] ? G_MAXSIZE : 0;
  }
  if (sf_op_is_elementary (stretch->op) && stretch->strides[0]) {
    gsize whole = count / WIDTH * WIDTH;

    sf_apply_elementary (stretch->op, result, from[0], whole);
    if (whole < count)
      sf_apply_elementary (stretch->op, result + count - WIDTH, from[0] + count - WIDTH, WIDTH);
    return;
  }
  switch (stretch->op) {
#define X(name, arity, value)                                                                      \
  case SF_OP_##name:                                                                               \
    for (gsize done = 0; done < count; done += WIDTH) {                                            \
      gsize at = MIN (done, count - WIDTH);                                                        \
      const double *as = from[0] + (at & masks[0]), *bs = from[1] + (at & masks[1]),               \
                   *cs = from[2] + (at & masks[2]);                                                \
                                                                                                   \
      SF_INDEPENDENT_ITERATIONS _Pragma ("GCC unroll 1") for (gsize i = 0; i < WIDTH; i++)         \
      {                                                                                            \
        G_GNUC_UNUSED double a = as[i], b = bs[i], c = cs[i];                                      \
        result[at + i] = (value);                                                                  \
      }                                                                                            \
    }                                                                                              \
    break;
    SF_OPS (X)
#undef X
  default:
    __builtin_unreachable ();
  }
}

/* So the ends of an array get the same bits as its middle, and a uniform state stays uniform. */
SF_ALWAYS_INLINE void
run_elementary (const SfStretch *stretch, const SfInstruction *first, const double *registers,
                double *result)
{
  for (gsize done = 0; done < stretch->count; done += WIDTH) {
    gsize count = MIN (stretch->count - done, WIDTH);
    double values[WIDTH], results[WIDTH];

    for (gsize lane = 0; lane < WIDTH; lane++)
      values[lane] = registers[first[done + MIN (lane, count - 1)].a];
    sf_apply_elementary (stretch->op, results, values, WIDTH);
    for (gsize lane = 0; lane < count; lane++)
      result[done + lane] = results[lane];
  }
}

SF_ALWAYS_INLINE void
run_body (const SfStretch *stretches, guint count, const SfProgram *program, guint first)
{
  const double *registers = program->registers;
  double *result = program->registers + program->first_result + first;
  const SfInstruction *next = program->instructions + first;

  for (const SfStretch *stretch = stretches; stretch < stretches + count; stretch++) {
    if (stretch->kind == SF_STRETCH_REGULAR)
      run_regular (stretch, next, registers, result);
    else if (stretch->kind == SF_STRETCH_INDEPENDENT)
      run_elementary (stretch, next, registers, result);
    else
      sf_run_batch ((SfBatch){ stretch->op, stretch->count }, next, registers, result);
    next += stretch->count;
    result += stretch->count;
  }
}

SF_DEFINE_VECTORISED (run,
                      (const SfStretch *stretches, guint count, const SfProgram *program,
                       guint first),
                      (stretches, count, program, first))

void
sf_run_stretches (const SfStretch *stretches, guint count, const SfProgram *program, guint first)
{
  run (stretches, count, program, first);
}

GArray *
sf_program_list_stretches (const SfProgram *program)
{
  if (program->arrays)
    return g_array_ref (program->arrays->stretches);

  GArray *stretches = g_array_new (FALSE, FALSE, sizeof (SfStretch));

  for (guint b = 0; b < program->n_batches; b++) {
    SfStretch stretch = { .op = program->batches[b].op, .count = program->batches[b].count };

    g_array_append_val (stretches, stretch);
  }
  return stretches;
}

void
sf_array_plan_run (const SfArrayPlan *self, const SfProgram *program, double *outputs)
{
  run ((const void *) self->stretches->data, self->stretches->len, program, 0);
  for (guint s = 0; s < self->spans->len; s++) {
    Span span = g_array_index (self->spans, Span, s);

    if (span.count == 1)
      *outputs = program->registers[span.first];
    else
      sf_copy (outputs, program->registers + span.first, span.count);
    outputs += span.count;
  }
}
