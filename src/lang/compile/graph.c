#include "lang/compile/graph.h"

#define EMPTY G_MAXUINT32

/* Up to this, a whole power is six products at most, by repeated squaring. */
#define LARGEST_UNROLLED_POWER 16

struct SfGraph {
  SfNodeInfo *nodes;
  guint size;
  SfNode *slots; /* a hash table with linear probing, at most half full */
  guint n_slots;
};

static guint64
constant_bits (const SfNodeInfo *info)
{
  guint64 bits = 0;

  if (info->op == SF_OP_CONSTANT)
    memcpy (&bits, &info->value, sizeof bits);
  return bits;
}

static SfNode *
find_slot (const SfGraph *self, const SfNodeInfo *info)
{
  guint64 hash = constant_bits (info) + info->op;

  for (int k = 0; k < 3; k++)
    hash = ((hash ^ hash >> 32) + info->operand[k]) * 0x9e3779b97f4a7c15u;

  for (guint i = (guint) (hash >> 32);; i++) {
    SfNode *slot = &self->slots[i & (self->n_slots - 1)];

    if (*slot == EMPTY)
      return slot;

    const SfNodeInfo *other = &self->nodes[*slot];

    if (other->op == info->op && constant_bits (other) == constant_bits (info) &&
        memcmp (other->operand, info->operand, sizeof info->operand) == 0)
      return slot;
  }
}

static void
resize (SfGraph *self, guint n_slots)
{
  self->n_slots = n_slots;
  self->nodes = g_renew (SfNodeInfo, self->nodes, n_slots / 2);
  self->slots = g_renew (SfNode, self->slots, n_slots);
  memset (self->slots, 0xff, n_slots * sizeof (SfNode));
  for (SfNode node = 0; node < self->size; node++)
    *find_slot (self, &self->nodes[node]) = node;
}

static SfNode
intern (SfGraph *self, SfNodeInfo info)
{
  if (self->size == self->n_slots / 2)
    resize (self, 2 * self->n_slots);

  SfNode *slot = find_slot (self, &info);

  if (*slot == EMPTY) {
    *slot = self->size++;
    self->nodes[*slot] = info;
  }
  return *slot;
}

SfGraph *
sf_graph_new (void)
{
  SfGraph *self = g_atomic_rc_box_new0 (SfGraph);

  resize (self, 256);
  sf_graph_constant (self, 0);
  sf_graph_constant (self, 1);
  return self;
}

SfGraph *
sf_graph_copy (const SfGraph *self)
{
  SfGraph *copy = g_atomic_rc_box_new (SfGraph);

  *copy = *self;
  copy->nodes = g_new (SfNodeInfo, self->n_slots / 2);
  memcpy (copy->nodes, self->nodes, self->size * sizeof (SfNodeInfo));
  copy->slots = g_memdup2 (self->slots, self->n_slots * sizeof (SfNode));
  return copy;
}

SfGraph *
sf_graph_ref (SfGraph *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
graph_clear (gpointer data)
{
  SfGraph *self = data;

  g_free (self->nodes);
  g_free (self->slots);
}

void
sf_graph_unref (SfGraph *self)
{
  g_atomic_rc_box_release_full (self, graph_clear);
}

guint
sf_graph_size (const SfGraph *self)
{
  return self->size;
}

const SfNodeInfo *
sf_graph_node (const SfGraph *self, SfNode node)
{
  return &self->nodes[node];
}

SfNode
sf_graph_constant (SfGraph *self, double value)
{
  /* Adding zero turns −0 into 0, which the rules below recognise by its node. */
  return intern (self, (SfNodeInfo){ .op = SF_OP_CONSTANT, .value = value + 0.0 });
}

SfNode
sf_graph_parameter (SfGraph *self, guint index, double value)
{
  return intern (self, (SfNodeInfo){ .op = SF_OP_INPUT,
                                     .uses = SF_USES (SF_INPUT_PARAMETER),
                                     .operand = { SF_INPUT_PARAMETER, index },
                                     .value = value });
}

SfNode
sf_graph_input (SfGraph *self, SfInputKind kind, guint index)
{
  return intern (self, (SfNodeInfo){ .op = SF_OP_INPUT,
                                     .uses = SF_USES (kind),
                                     .operand = { kind, index },
                                     .value = NAN });
}

SfNode
sf_graph_fresh_input (SfGraph *self)
{
  return sf_graph_input (self, SF_INPUT_TANGENT, self->size);
}

static SfNode
operation (SfGraph *self, SfOp op, SfNode a, SfNode b, SfNode c)
{
  const SfNodeInfo *nodes = self->nodes;
  SfNodeInfo info = { .op = op,
                      .uses = nodes[a].uses | nodes[b].uses | nodes[c].uses,
                      .operand = { a, b, c },
                      .value = NAN };

  if (sf_node_is_uniform (&info))
    info.value = sf_op_apply (op, nodes[a].value, nodes[b].value, nodes[c].value);
  return info.uses ? intern (self, info) : sf_graph_constant (self, info.value);
}

SfNode
sf_graph_unary (SfGraph *self, SfOp op, SfNode a)
{
  g_assert (a < self->size);

  if (op == SF_OP_NEG && self->nodes[a].op == SF_OP_NEG)
    return self->nodes[a].operand[0];
  return operation (self, op, a, SF_ZERO, SF_ZERO);
}

static SfNode
sum (SfGraph *self, SfNode a, SfNode b, gboolean subtract)
{
  if (b == SF_ZERO)
    return a;
  if (a == SF_ZERO)
    return subtract ? sf_graph_unary (self, SF_OP_NEG, b) : b;
  if (self->nodes[b].op == SF_OP_NEG)
    return sum (self, a, self->nodes[b].operand[0], !subtract);
  if (subtract)
    return operation (self, SF_OP_SUB, a, b, SF_ZERO);
  if (self->nodes[a].op == SF_OP_NEG)
    return operation (self, SF_OP_SUB, b, self->nodes[a].operand[0], SF_ZERO);
  return operation (self, SF_OP_ADD, MIN (a, b), MAX (a, b), SF_ZERO);
}

static SfNode
product (SfGraph *self, SfOp op, SfNode a, SfNode b)
{
  SfNode first = MIN (a, b), second = MAX (a, b);

  if (first == SF_ZERO)
    return SF_ZERO;
  if (first == SF_ONE)
    return second;
  return operation (self, op, first, second, SF_ZERO);
}

static SfNode
quotient (SfGraph *self, SfNode a, SfNode b)
{
  double divisor = self->nodes[b].value;
  int exponent;

  /* Only a power of two has an exact reciprocal. */
  if (self->nodes[b].op == SF_OP_CONSTANT && isnormal (divisor) &&
      fabs (frexp (divisor, &exponent)) == 0.5)
    return product (self, SF_OP_MUL, a, sf_graph_constant (self, 1 / divisor));
  return a == SF_ZERO && b != SF_ZERO ? SF_ZERO : operation (self, SF_OP_DIV, a, b, SF_ZERO);
}

static SfNode
power (SfGraph *self, SfNode base, SfNode exponent)
{
  double n = self->nodes[exponent].value;

  if (self->nodes[exponent].op != SF_OP_CONSTANT || self->nodes[base].op == SF_OP_CONSTANT ||
      n != floor (n) || fabs (n) > LARGEST_UNROLLED_POWER)
    return operation (self, SF_OP_POW, base, exponent, SF_ZERO);

  SfNode result = SF_ONE;

  for (guint bits = (guint) fabs (n); bits; bits /= 2) {
    if (bits % 2)
      result = product (self, SF_OP_MUL, result, base);
    if (bits > 1)
      base = product (self, SF_OP_MUL, base, base);
  }
  return n < 0 ? quotient (self, SF_ONE, result) : result;
}

SfNode
sf_graph_binary (SfGraph *self, SfOp op, SfNode a, SfNode b)
{
  g_assert (a < self->size && b < self->size);

  switch (op) {
  case SF_OP_ADD:
  case SF_OP_SUB:
    return sum (self, a, b, op == SF_OP_SUB);
  case SF_OP_MUL:
  case SF_OP_SCALE:
    return product (self, op, a, b);
  case SF_OP_DIV:
    return quotient (self, a, b);
  case SF_OP_POW:
    return power (self, a, b);
  default:
    return operation (self, op, a, b, SF_ZERO);
  }
}

SfNode
sf_graph_select (SfGraph *self, SfNode condition, SfNode then, SfNode otherwise)
{
  if (condition == SF_ZERO || then == otherwise)
    return otherwise;
  return condition == SF_ONE ? then : operation (self, SF_OP_SELECT, condition, then, otherwise);
}

void
sf_graph_substitute (SfGraph *self, const SfNode *from, const SfNode *to, guint count,
                     SfNode *roots, guint n_roots)
{
  guint size = self->size;
  g_autofree guint8 *needed = sf_graph_mark (self, roots, n_roots);
  g_autofree SfNode *images = g_new0 (SfNode, size);

  for (SfNode node = 0; node < size; node++)
    images[node] = node;
  for (guint i = 0; i < count; i++)
    images[from[i]] = to[i];
  for (SfNode node = 0; node < size; node++) {
    SfNodeInfo info = self->nodes[node];
    guint arity = needed[node] && images[node] == node ? sf_op_arity (info.op) : 0;
    const SfNode *operand = info.operand;

    if (arity == 1)
      images[node] = sf_graph_unary (self, info.op, images[operand[0]]);
    else if (arity == 2)
      images[node] = sf_graph_binary (self, info.op, images[operand[0]], images[operand[1]]);
    else if (arity == 3)
      images[node] =
          sf_graph_select (self, images[operand[0]], images[operand[1]], images[operand[2]]);
  }
  for (guint i = 0; i < n_roots; i++)
    roots[i] = images[roots[i]];
}

guint8 *
sf_graph_mark (const SfGraph *self, const SfNode *roots, guint n_roots)
{
  guint8 *marks = g_new0 (guint8, self->size);

  for (guint i = 0; i < n_roots; i++)
    marks[roots[i]] = TRUE;
  for (SfNode node = self->size; node-- > 0;)
    for (guint k = 0; marks[node] && k < sf_op_arity (self->nodes[node].op); k++)
      marks[self->nodes[node].operand[k]] = TRUE;
  return marks;
}
