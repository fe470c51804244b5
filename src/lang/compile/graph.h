/* Formulas as a graph in which equal subexpressions are one node.
 *
 * A node's operands always have smaller numbers than the node, so a pass in numerical order sees
 * operands first and nothing needs to recurse. */
#pragma once

#include "lang/compile/ops.h"

typedef guint32 SfNode;

#define SF_ZERO ((SfNode) 0)
#define SF_ONE ((SfNode) 1)

typedef enum {
  SF_INPUT_PARAMETER,
  SF_INPUT_TIME,
  SF_INPUT_STATE,
  SF_INPUT_COORD,
  SF_INPUT_NOISE,       /* a `wiener` */
  SF_INPUT_SAMPLE,      /* a state variable that the lifting draws from a distribution */
  SF_INPUT_COMPONENT,   /* gauss(…) or uniform(…), while a distribution is read */
  SF_INPUT_EXPECTATION, /* expect(…) */
  SF_INPUT_TANGENT,     /* made by differentiation */
} SfInputKind;

#define SF_USES(kind) (1u << (kind))

typedef struct {
  SfOp op;
  guint32 uses;      /* SF_USES () of every kind of input that the node depends on */
  SfNode operand[3]; /* of an input: its kind and its index */
  double value;      /* with the parameters as in the document; NaN if other inputs matter */
} SfNodeInfo;

typedef struct SfGraph SfGraph;

SfGraph *sf_graph_new (void);
SfGraph *sf_graph_copy (const SfGraph *self);
SfGraph *sf_graph_ref (SfGraph *self);
void sf_graph_unref (SfGraph *self);

guint sf_graph_size (const SfGraph *self);

/* Valid until the next node is added. */
const SfNodeInfo *sf_graph_node (const SfGraph *self, SfNode node);

SfNode sf_graph_constant (SfGraph *self, double value);
SfNode sf_graph_parameter (SfGraph *self, guint index, double value);
SfNode sf_graph_input (SfGraph *self, SfInputKind kind, guint index);
SfNode sf_graph_fresh_input (SfGraph *self);

/* These fold constants and drop neutral operands. */
SfNode sf_graph_unary (SfGraph *self, SfOp op, SfNode a);
SfNode sf_graph_binary (SfGraph *self, SfOp op, SfNode a, SfNode b);
SfNode sf_graph_select (SfGraph *self, SfNode condition, SfNode then, SfNode otherwise);

/* Replaces each of the nodes `from` by the node in `to`, within the `roots`, in place. */
void sf_graph_substitute (SfGraph *self, const SfNode *from, const SfNode *to, guint count,
                          SfNode *roots, guint n_roots);

/* One byte per node: whether any of `roots` needs it. */
guint8 *sf_graph_mark (const SfGraph *self, const SfNode *roots, guint n_roots);

/* Whether the node is the same along a trajectory: it depends on parameters at most. */
static inline gboolean
sf_node_is_uniform (const SfNodeInfo *info)
{
  return (info->uses & ~SF_USES (SF_INPUT_PARAMETER)) == 0;
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfGraph, sf_graph_unref)
