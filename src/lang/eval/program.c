#include "lang/eval/program.h"

#include "lang/eval/arrays.h"
#include "lang/eval/native-program.h"

#include <stdlib.h>

/* A prime near 2³² over the golden ratio (Knuth). */
#define HASH_FACTOR 2654435761u

/* In instructions of arithmetic, as measured: a function such as exp, and one within an array. */
#define FUNCTION_COST 50
#define VECTOR_FUNCTION_COST 8

/* Making machine code takes about as long as so many runs of the interpreter. */
#define RUNS_BEFORE_NATIVE 500

typedef struct {
  SfNode node;
  SfOp op;
  guint depth;
  guint32 role; /* a hash of its way to an output, which the equations of an array share */
  SfNode operand[3];
} Step;

static gboolean
is_computed (const SfNodeInfo *info)
{
  return sf_op_arity (info->op) > 0 && !sf_node_is_uniform (info);
}

/* How often each node is read, by an instruction or as an output. */
static guint *
count_readers (const SfFormulas *formulas)
{
  guint size = sf_graph_size (formulas->graph);
  guint *readers = g_new0 (guint, size);

  for (guint i = 0; i < formulas->n_outputs; i++)
    readers[formulas->outputs[i]]++;
  for (SfNode node = size; node-- > 0;) {
    const SfNodeInfo *info = sf_graph_node (formulas->graph, node);

    for (guint k = 0; readers[node] && is_computed (info) && k < sf_op_arity (info->op); k++)
      readers[info->operand[k]]++;
  }
  return readers;
}

static gboolean
is_sole_reader (const SfGraph *graph, const guint *readers, SfNode operand, SfOp op)
{
  const SfNodeInfo *info = sf_graph_node (graph, operand);

  return info->op == op && is_computed (info) && readers[operand] == 1;
}

static guint
count_operations (const SfGraph *graph, const guint *readers)
{
  guint count = 0;

  for (SfNode node = 0; node < sf_graph_size (graph); node++) {
    const SfNodeInfo *info = sf_graph_node (graph, node);

    if (!readers[node] || !is_computed (info))
      continue;
    count += !((info->op == SF_OP_ADD || info->op == SF_OP_SUB) &&
               (is_sole_reader (graph, readers, info->operand[0], SF_OP_MUL) ||
                is_sole_reader (graph, readers, info->operand[1], SF_OP_MUL)));
  }
  return count;
}

/* Pairs of operations that make one instruction. `side` is the operand of the outer one that the
 * inner one is, or −1 for either. */
static const struct {
  SfOp outer, inner;
  int side;
  SfOp fused;
} fusions[] = {
  { SF_OP_ADD, SF_OP_MUL, -1, SF_OP_MULADD }, { SF_OP_SUB, SF_OP_MUL, 0, SF_OP_MULSUB },
  { SF_OP_SUB, SF_OP_MUL, 1, SF_OP_SUBMUL },  { SF_OP_MUL, SF_OP_MUL, -1, SF_OP_MULMUL },
  { SF_OP_ADD, SF_OP_ADD, -1, SF_OP_ADDADD }, { SF_OP_ADD, SF_OP_SUB, -1, SF_OP_SUBADD },
  { SF_OP_MUL, SF_OP_ADD, -1, SF_OP_SUMMUL }, { SF_OP_MUL, SF_OP_SUB, -1, SF_OP_DIFFMUL },
};

/* Merges an operand that nothing else reads into the step that reads it. */
static void
fuse (const SfGraph *graph, guint *readers, Step *step)
{
  for (gsize f = 0; f < G_N_ELEMENTS (fusions); f++)
    for (int k = 0; k < 2 && step->op == fusions[f].outer; k++) {
      SfNode term = step->operand[k];
      const SfNodeInfo *inner = sf_graph_node (graph, term);

      if (fusions[f].side == 1 - k || !is_sole_reader (graph, readers, term, fusions[f].inner))
        continue;
      readers[term] = 0;
      step->op = fusions[f].fused;
      step->operand[2] = step->operand[1 - k];
      step->operand[0] = inner->operand[0];
      step->operand[1] = inner->operand[1];
    }
}

/* (−a)·b + c is c − a·b. */
static void
absorb_negation (const SfGraph *graph, guint *readers, Step *step)
{
  for (int k = 0; k < 2 && step->op == SF_OP_MULADD; k++)
    if (is_sole_reader (graph, readers, step->operand[k], SF_OP_NEG)) {
      readers[step->operand[k]] = 0;
      step->operand[k] = sf_graph_node (graph, step->operand[k])->operand[0];
      step->op = SF_OP_SUBMUL;
    }
}

static int
compare_steps (const void *first, const void *second)
{
  const Step *a = first, *b = second;

  if (a->depth != b->depth)
    return a->depth > b->depth ? -1 : 1;
  if (a->op != b->op)
    return a->op < b->op ? -1 : 1;
  if (a->role != b->role)
    return a->role < b->role ? -1 : 1;
  return a->node < b->node ? -1 : 1;
}

/* Orders the work by its distance from the outputs, by operation and by role. Steps at one distance
 * are independent, so the equations of an array fall into long batches, which read consecutive
 * registers. */
static GArray *
schedule (const SfGraph *graph, guint *readers)
{
  GArray *steps = g_array_new (FALSE, FALSE, sizeof (Step));
  g_autofree guint *depths = g_new0 (guint, sf_graph_size (graph));
  g_autofree guint32 *roles = g_new0 (guint32, sf_graph_size (graph));

  for (SfNode node = sf_graph_size (graph); node-- > 0;) {
    const SfNodeInfo *info = sf_graph_node (graph, node);

    if (!readers[node] || !is_computed (info))
      continue;

    Step step = { .node = node,
                  .op = info->op,
                  .depth = depths[node],
                  .role = roles[node],
                  .operand = { info->operand[0], info->operand[1], info->operand[2] } };

    fuse (graph, readers, &step);
    absorb_negation (graph, readers, &step);
    for (guint k = 0; k < 3; k++)
      if (depths[step.operand[k]] <= step.depth) {
        depths[step.operand[k]] = step.depth + 1;
        roles[step.operand[k]] = (step.role + 3 * step.op + k) * HASH_FACTOR;
      }
    g_array_append_val (steps, step);
  }
  g_array_sort (steps, compare_steps);
  return steps;
}

/* Gives registers to whatever is the same along a trajectory, in the order in which each operand of
 * like steps reads them. Returns the next free one. */
static guint
place_uniform_nodes (SfProgram *self, const SfFormulas *formulas, const GArray *steps,
                     guint32 *places, guint next)
{
  const Step *all = (const void *) steps->data;
  g_autoptr (GArray) nodes = g_array_new (FALSE, FALSE, sizeof (SfNode));

  for (guint first = 0, end = 0; first < steps->len; first = end) {
    while (end < steps->len && all[end].role == all[first].role && all[end].op == all[first].op)
      end++;
    for (guint k = 0; k < 3; k++)
      for (guint i = first; i < end && k < sf_op_arity (all[first].op); i++)
        if (!places[all[i].operand[k]])
          g_array_append_val (nodes, all[i].operand[k]);
  }
  g_array_append_vals (nodes, formulas->outputs, formulas->n_outputs);
  for (guint i = 0; i < nodes->len; i++) {
    SfNode node = g_array_index (nodes, SfNode, i);

    if (!places[node] && sf_node_is_uniform (sf_graph_node (formulas->graph, node))) {
      self->registers[next] = sf_graph_node (formulas->graph, node)->value;
      places[node] = next++;
    }
  }
  return next;
}

static guint
count_functions (const SfProgram *self)
{
  guint count = 0;

  for (guint b = 0; b < self->n_batches; b++)
    count += self->batches[b].op >= SF_OP_POW ? self->batches[b].count : 0;
  return count;
}

SfProgram *
sf_program_new (const SfFormulas *formulas)
{
  const SfGraph *graph = formulas->graph;
  guint size = sf_graph_size (graph);
  g_autofree guint *readers = count_readers (formulas);
  guint n_operations = count_operations (graph, readers);
  g_autoptr (GArray) steps = schedule (graph, readers);
  g_autofree guint32 *places = g_new0 (guint32, size); /* time is in register 0 already */
  SfProgram *self = g_new0 (SfProgram, 1);
  guint next = SF_FIRST_INPUT_REGISTER;

  self->uses_time = sf_formulas_use (formulas, SF_INPUT_TIME);
  self->n_operations = n_operations;
  self->n_inputs = formulas->n_inputs;
  self->n_outputs = formulas->n_outputs;
  self->registers = g_new0 (double, size + formulas->n_inputs + 1);
  for (guint i = 0; i < formulas->n_inputs; i++)
    places[formulas->inputs[i]] = next++;
  self->first_result = next = place_uniform_nodes (self, formulas, steps, places, next);
  self->n_instructions = steps->len;
  self->instructions = g_new (SfInstruction, steps->len + 1);
  self->batches = g_new0 (SfBatch, steps->len + 1);
  for (guint i = 0; i < steps->len; i++) {
    const Step *step = &g_array_index (steps, Step, i);

    places[step->node] = next++;
    self->instructions[i] = (SfInstruction){ places[step->operand[0]], places[step->operand[1]],
                                             places[step->operand[2]] };
    if (i == 0 || self->batches[self->n_batches - 1].op != step->op)
      self->batches[self->n_batches++].op = step->op;
    self->batches[self->n_batches - 1].count++;
  }

  self->outputs = g_new (guint32, formulas->n_outputs + 1);
  for (guint i = 0; i < formulas->n_outputs; i++)
    self->outputs[i] = places[formulas->outputs[i]];
  self->arrays = sf_array_plan_new (self);
  self->cost = self->arrays ? sf_array_plan_get_cost (self->arrays) : self->n_instructions;
  self->cost += count_functions (self) * (self->arrays ? VECTOR_FUNCTION_COST : FUNCTION_COST);
  return self;
}

SfProgram *
sf_program_new_derivative (const SfFormulas *formulas, guint directions, guint order)
{
  g_autoptr (SfFormulas) jet = sf_formulas_differentiate (formulas, directions, order);

  return sf_program_new (jet);
}

void
sf_program_free (SfProgram *self)
{
  g_clear_pointer (&self->arrays, sf_array_plan_free);
  g_clear_pointer (&self->native, sf_native_program_free);
  g_free (self->instructions);
  g_free (self->batches);
  g_free (self->outputs);
  g_free (self->registers);
  g_free (self);
}

gboolean
sf_program_make_native (SfProgram *self)
{
  self->runs = RUNS_BEFORE_NATIVE;
  if (!self->native)
    self->native = sf_native_program_new (self);
  return self->native != NULL;
}

/* Its speed varies with where it falls in a cache line. */
__attribute__ ((aligned (64), noinline)) static void
interpret (SfProgram *self, const double *inputs, double *outputs)
{
  double *registers = self->registers;
  double *result = registers + self->first_result;
  const SfInstruction *next = self->instructions;
  const SfBatch *last = self->batches + self->n_batches;

  if (self->arrays) {
    sf_copy (registers + SF_FIRST_INPUT_REGISTER, inputs, self->n_inputs);
    sf_array_plan_run (self->arrays, self, outputs);
    return;
  }
  for (gsize i = 0; i < self->n_inputs; i++)
    registers[SF_FIRST_INPUT_REGISTER + i] = inputs[i];
  for (const SfBatch *batch = self->batches; batch < last; batch++) {
    sf_run_batch (*batch, next, registers, result);
    next += batch->count;
    result += batch->count;
  }
  for (guint i = 0; i < self->n_outputs; i++)
    outputs[i] = registers[self->outputs[i]];
}

static gboolean
are_apart (const SfProgram *self, const double *inputs, const double *outputs)
{
  return (guintptr) inputs >= (guintptr) outputs + self->n_outputs * sizeof (double) ||
         (guintptr) outputs >= (guintptr) inputs + self->n_inputs * sizeof (double);
}

void
sf_program_run (SfProgram *self, double t, const double *inputs, double *outputs)
{
  self->registers[SF_TIME_REGISTER] = t;
  if (self->runs < RUNS_BEFORE_NATIVE && ++self->runs == RUNS_BEFORE_NATIVE)
    sf_program_make_native (self);
  if (self->native && are_apart (self, inputs, outputs))
    sf_native_program_run (self->native, self, inputs, outputs);
  else
    interpret (self, inputs, outputs);
}

void
sf_program_linearise (SfProgram *tangent, const double *u, double *values, double *jacobian,
                      gsize stride)
{
  gsize n = tangent->n_inputs / 2, m = tangent->n_outputs / 2;

  g_return_if_fail (tangent->n_inputs == 2 * n && tangent->n_outputs == 2 * m);
  g_return_if_fail (stride >= n);

  g_autofree double *in = g_new0 (double, 2 * (n + m));
  double *out = in + 2 * n;

  sf_copy (in, u, n);
  for (gsize k = 0; k < n; k++) {
    in[n + k] = 1;
    sf_program_run (tangent, 0, in, out);
    in[n + k] = 0;
    for (gsize i = 0; i < m; i++)
      jacobian[i * stride + k] = out[m + i];
  }
  sf_copy (values, out, m);
}
