#include "lang/compile/singularities.h"
#include "lang/compile/graph-shorthand.h"

#define NONE G_MAXUINT32

/* These bound the search, which is made for every product that is read. The longest fluxes take
 * half as much. */
#define MOST_FACTORS 48
#define MOST_TERMS 4
#define MOST_VISITS 400

/* Two spellings of one number, such as 0.1·40 and 40/10, agree this far. */
#define SPELLING_ERROR (16 * DBL_EPSILON)

typedef struct {
  SfGraph *graph;
  gboolean (*is_coefficient) (const SfNodeInfo *info);
  int visits;
} Search;

/* constant + Σ coefficient·variable, where a variable is whatever is not such a sum. */
typedef struct {
  SfNode constant;
  double size; /* of the terms of the constant, which its rounding is a share of */
  guint count;
  SfNode variables[MOST_TERMS];
  SfNode coefficients[MOST_TERMS];
} Affine;

typedef struct {
  gboolean is_negative;
  guint count;
  SfNode nodes[MOST_FACTORS];
  gboolean divides[MOST_FACTORS];
} Factors;

static gboolean
is_constant (const SfNodeInfo *info)
{
  return info->op == SF_OP_CONSTANT;
}

/* Where nothing else varies, the parameters are the variables. */
static Search
start_search (SfGraph *graph, SfNode node)
{
  gboolean is_uniform = sf_node_is_uniform (sf_graph_node (graph, node));

  return (Search){ graph, is_uniform ? is_constant : sf_node_is_uniform, 0 };
}

static gboolean
is_coefficient (const Search *self, SfNode node)
{
  return self->is_coefficient (sf_graph_node (self->graph, node));
}

static double
value_of (const Search *self, SfNode node)
{
  return sf_graph_node (self->graph, node)->value;
}

static gboolean
add_variable (const Search *self, SfNode node, SfNode factor, Affine *form)
{
  guint k = 0;

  while (k < form->count && form->variables[k] != node)
    k++;
  if (k == MOST_TERMS)
    return FALSE;
  form->count = MAX (form->count, k + 1);
  form->variables[k] = node;
  form->coefficients[k] = sf_graph_binary (self->graph, SF_OP_ADD, form->coefficients[k], factor);
  return TRUE;
}

/* Adds factor·node to the form. */
static gboolean
expand (Search *self, SfNode node, SfNode factor, Affine *form)
{
  SfGraph *graph = self->graph;
  SfNodeInfo info = *sf_graph_node (graph, node);
  SfNode a = info.operand[0], b = info.operand[1];

  if (++self->visits > MOST_VISITS)
    return FALSE;
  if (is_coefficient (self, node)) {
    form->constant = BINARY (ADD, form->constant, BINARY (MUL, factor, node));
    form->size += fabs (value_of (self, factor) * info.value);
    return TRUE;
  }
  if (info.op == SF_OP_NEG)
    return expand (self, a, UNARY (NEG, factor), form);
  if (info.op == SF_OP_ADD || info.op == SF_OP_SUB)
    return expand (self, a, factor, form) &&
           expand (self, b, info.op == SF_OP_SUB ? UNARY (NEG, factor) : factor, form);
  if (info.op == SF_OP_MUL && is_coefficient (self, a))
    return expand (self, b, BINARY (MUL, factor, a), form);
  if ((info.op == SF_OP_MUL || info.op == SF_OP_DIV) && is_coefficient (self, b))
    return expand (self, a, sf_graph_binary (graph, info.op, factor, b), form);
  return add_variable (self, node, factor, form);
}

static gboolean
agree (double a, double b, double size)
{
  return fabs (a - b) <= SPELLING_ERROR * size;
}

/* The coefficient c with which `form` is c times `unit`, or NONE. */
static SfNode
find_ratio (const Search *self, const Affine *form, const Affine *unit)
{
  SfNode ratio = NONE;

  if (form->count != unit->count)
    return NONE;
  for (guint i = 0; i < form->count; i++) {
    guint k = 0;

    while (k < unit->count && unit->variables[k] != form->variables[i])
      k++;
    if (k == unit->count)
      return NONE;
    if (i == 0)
      ratio =
          sf_graph_binary (self->graph, SF_OP_DIV, form->coefficients[i], unit->coefficients[k]);

    double coefficient = value_of (self, form->coefficients[i]);

    if (!agree (coefficient, value_of (self, ratio) * value_of (self, unit->coefficients[k]),
                fabs (coefficient)))
      return NONE;
  }
  if (ratio == NONE ||
      !agree (value_of (self, form->constant),
              value_of (self, ratio) * value_of (self, unit->constant), form->size))
    return NONE;
  return ratio;
}

/* node/unit, if the unit is a factor of it; or NONE. */
static SfNode
cancel (Search *self, SfNode node, const Affine *unit)
{
  SfGraph *graph = self->graph;
  SfNodeInfo info = *sf_graph_node (graph, node);
  SfNode a = info.operand[0], b = info.operand[1];
  Affine form = { 0 };

  if (++self->visits > MOST_VISITS || is_coefficient (self, node))
    return NONE;

  SfNode part = expand (self, node, SF_ONE, &form) ? find_ratio (self, &form, unit) : NONE;

  if (part != NONE)
    return part;
  switch (info.op) {
  case SF_OP_NEG:
    part = cancel (self, a, unit);
    return part == NONE ? NONE : UNARY (NEG, part);
  case SF_OP_MUL:
  case SF_OP_DIV:
    part = cancel (self, a, unit);
    if (part != NONE)
      return sf_graph_binary (graph, info.op, part, b);
    part = info.op == SF_OP_MUL ? cancel (self, b, unit) : NONE;
    return part == NONE ? NONE : BINARY (MUL, a, part);
  case SF_OP_ADD:
  case SF_OP_SUB:
    a = cancel (self, a, unit);
    b = a == NONE ? NONE : cancel (self, b, unit);
    return b == NONE ? NONE : sf_graph_binary (graph, info.op, a, b);
  default:
    return NONE;
  }
}

static gboolean
list_factors (const SfGraph *graph, SfNode node, gboolean divides, Factors *factors)
{
  const SfNodeInfo *info = sf_graph_node (graph, node);

  if (info->op == SF_OP_NEG) {
    factors->is_negative = !factors->is_negative;
    return list_factors (graph, info->operand[0], divides, factors);
  }
  if (factors->count == MOST_FACTORS)
    return FALSE;

  /* A product takes a place too, as a factor 1, so that the list bounds the depth of the search. */
  guint place = factors->count++;

  factors->nodes[place] = node;
  factors->divides[place] = divides;
  if (info->op != SF_OP_MUL && info->op != SF_OP_DIV)
    return TRUE;
  factors->nodes[place] = SF_ONE;
  return list_factors (graph, info->operand[0], divides, factors) &&
         list_factors (graph, info->operand[1], divides != (info->op == SF_OP_DIV), factors);
}

/* The product of the factors on one side of the bar, apart from one. */
static SfNode
multiply_side (SfGraph *graph, const Factors *factors, gboolean divides, guint left_out)
{
  SfNode product = SF_ONE;

  for (guint k = 0; k < factors->count; k++)
    if (k != left_out && factors->divides[k] == divides)
      product = BINARY (MUL, product, factors->nodes[k]);
  return factors->is_negative && !divides ? UNARY (NEG, product) : product;
}

/* The w for which a node is exp w, or NONE. */
static SfNode
find_exponent (const Search *self, SfNode node)
{
  SfGraph *graph = self->graph;
  SfNodeInfo info = *sf_graph_node (graph, node);

  if (info.op == SF_OP_EXP)
    return info.operand[0];
  if (info.op == SF_OP_POW && value_of (self, info.operand[0]) > 0)
    return BINARY (MUL, UNARY (LOG, info.operand[0]), info.operand[1]);
  if (info.op == SF_OP_DIV && info.operand[0] == SF_ONE &&
      sf_graph_node (graph, info.operand[1])->op == SF_OP_EXP)
    return UNARY (NEG, sf_graph_node (graph, info.operand[1])->operand[0]);
  return NONE;
}

/* A quick look, which adds no nodes to the graph. */
static gboolean
has_exponential (const SfGraph *graph, SfNode node, int depth)
{
  const SfNodeInfo *info = sf_graph_node (graph, node);

  if (info->op == SF_OP_EXP || info->op == SF_OP_POW)
    return TRUE;
  return depth > 0 && info->op >= SF_OP_ADD && info->op <= SF_OP_NEG &&
         (has_exponential (graph, info->operand[0], depth - 1) ||
          has_exponential (graph, info->operand[1], depth - 1));
}

/* The w for which a node is scale·(exp w − 1), or NONE. */
static SfNode
match_expm1 (SfGraph *graph, SfNode node, SfNode *scale)
{
  SfNodeInfo info = *sf_graph_node (graph, node);
  Search search = start_search (graph, node);
  Affine form = { 0 };

  *scale = SF_ONE;
  if (info.op == SF_OP_EXPM1)
    return info.operand[0];
  if ((info.op != SF_OP_ADD && info.op != SF_OP_SUB) || !has_exponential (graph, node, 3) ||
      !expand (&search, node, SF_ONE, &form) || form.count != 1)
    return NONE;
  if (!(value_of (&search, form.coefficients[0]) * value_of (&search, form.constant) < 0))
    return NONE;

  SfNode exponent = find_exponent (&search, form.variables[0]);

  *scale = UNARY (NEG, form.constant);
  if (exponent == NONE || form.coefficients[0] == *scale)
    return exponent;
  return BINARY (ADD, exponent, UNARY (LOG, BINARY (DIV, form.coefficients[0], *scale)));
}

/* node/w, if a factor of w that can vanish is one of the node too; or NONE. */
static SfNode
cancel_exponent (SfGraph *graph, SfNode node, SfNode w)
{
  Factors factors = { 0 };

  if (!list_factors (graph, w, FALSE, &factors))
    return NONE;
  for (guint k = 0; k < factors.count; k++) {
    Search search = start_search (graph, w);
    Affine unit = { 0 };

    if (factors.divides[k] || is_coefficient (&search, factors.nodes[k]) ||
        !expand (&search, factors.nodes[k], SF_ONE, &unit))
      continue;

    SfNode part = cancel (&search, node, &unit);

    if (part != NONE)
      return BINARY (MUL, part,
                     BINARY (DIV, multiply_side (graph, &factors, TRUE, k),
                             multiply_side (graph, &factors, FALSE, k)));
  }
  return NONE;
}

SfNode
sf_graph_remove_singularity (SfGraph *graph, SfNode product)
{
  Factors factors = { 0 };

  if (!list_factors (graph, product, FALSE, &factors))
    return product;
  for (guint k = 0; k < factors.count; k++) {
    gboolean divides = factors.divides[k];
    SfNode scale, w = match_expm1 (graph, factors.nodes[k], &scale);
    SfNode opposite =
        w == NONE ? NONE : cancel_exponent (graph, multiply_side (graph, &factors, !divides, k), w);

    if (opposite == NONE)
      continue;

    SfNode beside = BINARY (MUL, scale, multiply_side (graph, &factors, divides, k));

    opposite = BINARY (MUL, opposite, BINARY (BERNOULLI, SF_ZERO, w));
    return divides ? BINARY (DIV, opposite, beside) : BINARY (DIV, beside, opposite);
  }
  return product;
}
