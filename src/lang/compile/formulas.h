/* A vector function given by formulas, and its exact derivatives. */
#pragma once

#include "base/derivative-blocks.h"
#include "lang/compile/graph.h"

/* Time and the parameters are available to the outputs without being listed as inputs. */
typedef struct {
  SfGraph *graph;
  guint n_inputs;
  guint n_outputs;
  SfNode *inputs;
  SfNode *outputs;
} SfFormulas;

/* The caller fills in the nodes. */
SfFormulas *sf_formulas_new (SfGraph *graph, guint n_inputs, guint n_outputs);
void sf_formulas_free (SfFormulas *self);

/* Whether any output depends on this kind of input. */
gboolean sf_formulas_use (const SfFormulas *self, SfInputKind kind);

/* The function that carries derivatives in some directions through `self` by the chain rule.
 *
 * Its inputs and outputs are blocks as long as those of `self`: the value; for order 1 and up, the
 * first derivative in each direction; for order 2, the second derivative for each pair of
 * directions. Its cost grows with the number of blocks, not with the number of inputs. */
SfFormulas *sf_formulas_differentiate (const SfFormulas *self, guint directions, guint order);

/* Replaces each of the `roots` by its derivative with respect to all the `inputs` together, each of
 * which changes by the node in `tangents`. */
void sf_graph_differentiate (SfGraph *graph, const SfNode *inputs, const SfNode *tangents,
                             guint count, SfNode *roots, guint n_roots);

/* The derivative of an operation in one of its operands, which is no constant. */
SfNode sf_graph_partial (SfGraph *graph, SfNode node, SfNode operand);

/* The same for functions that are written alike and have the same values of their parameters. */
guint64 sf_formulas_hash (const SfFormulas *self);

/* The same whatever those values are. */
guint64 sf_formulas_hash_form (const SfFormulas *self);

/* Piecewise constant functions of the inputs that change wherever `self` jumps or has a kink.
 * NULL if it is smooth. */
SfFormulas *sf_formulas_get_switches (const SfFormulas *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfFormulas, sf_formulas_free)
