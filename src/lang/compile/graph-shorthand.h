/* For files that build many formulas in a variable named `graph`. */
#pragma once

#include "lang/compile/graph.h"

#define CONSTANT(value) sf_graph_constant (graph, (value))
#define UNARY(op, a) sf_graph_unary (graph, SF_OP_##op, (a))
#define BINARY(op, a, b) sf_graph_binary (graph, SF_OP_##op, (a), (b))
