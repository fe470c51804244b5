#include "lang/compile/functions.h"

SfNode
sf_graph_not (SfGraph *graph, SfNode a)
{
  return sf_graph_binary (graph, SF_OP_EQUAL, a, SF_ZERO);
}

static SfNode
build_not (SfGraph *graph, SfNode a, SfNode b)
{
  return sf_graph_not (graph, a);
}

static SfNode
build_heav (SfGraph *graph, SfNode a, SfNode b)
{
  return sf_graph_binary (graph, SF_OP_AT_MOST, SF_ZERO, a);
}

static SfNode
build_sign (SfGraph *graph, SfNode a, SfNode b)
{
  return sf_graph_binary (graph, SF_OP_SUB, sf_graph_binary (graph, SF_OP_LESS, SF_ZERO, a),
                          sf_graph_binary (graph, SF_OP_LESS, a, SF_ZERO));
}

static SfNode
build_ceil (SfGraph *graph, SfNode a, SfNode b)
{
  return sf_graph_unary (graph, SF_OP_NEG,
                         sf_graph_unary (graph, SF_OP_FLOOR, sf_graph_unary (graph, SF_OP_NEG, a)));
}

/* (exp a − 1)/a */
static SfNode
build_exprel (SfGraph *graph, SfNode a, SfNode b)
{
  return sf_graph_binary (graph, SF_OP_DIV, SF_ONE,
                          sf_graph_binary (graph, SF_OP_BERNOULLI, SF_ZERO, a));
}

/* As in XPPAUT: the remainder with the sign of a, plus b if that is negative. */
static SfNode
build_mod (SfGraph *graph, SfNode a, SfNode b)
{
  SfNode ratio = sf_graph_binary (graph, SF_OP_DIV, a, b);
  SfNode whole = sf_graph_select (graph, sf_graph_binary (graph, SF_OP_LESS, ratio, SF_ZERO),
                                  build_ceil (graph, ratio, SF_ZERO),
                                  sf_graph_unary (graph, SF_OP_FLOOR, ratio));
  SfNode rest = sf_graph_binary (graph, SF_OP_SUB, a, sf_graph_binary (graph, SF_OP_MUL, b, whole));

  return sf_graph_select (graph, sf_graph_binary (graph, SF_OP_LESS, rest, SF_ZERO),
                          sf_graph_binary (graph, SF_OP_ADD, rest, b), rest);
}

const SfFunction sf_functions[] = {
  { "abs", 1, .op = SF_OP_ABS },          { "acos", 1, .op = SF_OP_ACOS },
  { "acosh", 1, .op = SF_OP_ACOSH },      { "asin", 1, .op = SF_OP_ASIN },
  { "asinh", 1, .op = SF_OP_ASINH },      { "atan", 1, .op = SF_OP_ATAN },
  { "atan2", 2, .op = SF_OP_ATAN2 },      { "atanh", 1, .op = SF_OP_ATANH },
  { "besseli", 2, .op = SF_OP_BESSEL_I }, { "besselj", 2, .op = SF_OP_BESSEL_J },
  { "bessely", 2, .op = SF_OP_BESSEL_Y }, { "ceil", 1, .build = build_ceil },
  { "cos", 1, .op = SF_OP_COS },          { "cosh", 1, .op = SF_OP_COSH },
  { "erf", 1, .op = SF_OP_ERF },          { "erfc", 1, .op = SF_OP_ERFC },
  { "exp", 1, .op = SF_OP_EXP },          { "expm1", 1, .op = SF_OP_EXPM1 },
  { "exprel", 1, .build = build_exprel }, { "floor", 1, .op = SF_OP_FLOOR },
  { "flr", 1, .op = SF_OP_FLOOR },        { "heav", 1, .build = build_heav },
  { "lgamma", 1, .op = SF_OP_LGAMMA },    { "ln", 1, .op = SF_OP_LOG },
  { "log", 1, .op = SF_OP_LOG },          { "log10", 1, .op = SF_OP_LOG10 },
  { "log1p", 1, .op = SF_OP_LOG1P },      { "max", 2, .op = SF_OP_MAX },
  { "min", 2, .op = SF_OP_MIN },          { "mod", 2, .build = build_mod },
  { "not", 1, .build = build_not },       { "sign", 1, .build = build_sign },
  { "sin", 1, .op = SF_OP_SIN },          { "sinh", 1, .op = SF_OP_SINH },
  { "sqrt", 1, .op = SF_OP_SQRT },        { "tan", 1, .op = SF_OP_TAN },
  { "tanh", 1, .op = SF_OP_TANH },        { 0 },
};

const SfFunction *
sf_function_find (const char *key)
{
  for (const SfFunction *function = sf_functions; function->name; function++)
    if (g_str_equal (function->name, key))
      return function;
  return NULL;
}

SfNode
sf_function_call (const SfFunction *self, SfGraph *graph, const SfNode *arguments)
{
  SfNode second = self->arity > 1 ? arguments[1] : SF_ZERO;

  if (self->build)
    return self->build (graph, arguments[0], second);
  return self->arity == 1 ? sf_graph_unary (graph, self->op, arguments[0])
                          : sf_graph_binary (graph, self->op, arguments[0], second);
}
