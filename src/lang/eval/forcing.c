#include "lang/eval/forcing.h"
#include "lang/compile/graph-shorthand.h"
#include "lang/eval/interval.h"

/* No setting allows a later time. */
#define END_OF_TIME 1e100

/* A stimulus that lasts until the start, and a few roundings of that time beyond, has ended. */
#define JUST_AFTER (8 * DBL_EPSILON)

/* A breakpoint takes some hundred halvings to locate. Far more are the sign of bounds that stay too
 * wide, and then the search gives back what it has cleared so far. */
#define MOST_HALVINGS 5000

struct SfBreakpoints {
  SfIntervals intervals;
  SfNode time;
  GArray *sides; /* SfNode: piecewise constant, and different on the two sides of a breakpoint */
};

static gboolean
depends_on_time_alone (const SfNodeInfo *info)
{
  return (info->uses & ~SF_USES (SF_INPUT_PARAMETER)) == SF_USES (SF_INPUT_TIME);
}

/* SF_ZERO for an operation that has no breakpoints. */
static SfNode
find_side (SfGraph *graph, SfNode node)
{
  SfNodeInfo info = *sf_graph_node (graph, node);

  switch (info.op) {
  case SF_OP_LESS:
  case SF_OP_AT_MOST:
  case SF_OP_FLOOR:
    return node;
  case SF_OP_MIN:
  case SF_OP_MAX:
    return BINARY (LESS, info.operand[0], info.operand[1]);
  case SF_OP_MUL:
    return info.operand[0] == info.operand[1] ? BINARY (LESS, info.operand[0], SF_ZERO) : SF_ZERO;
  case SF_OP_ABS:
  case SF_OP_EXP:
  case SF_OP_COSH:
  case SF_OP_TANH:
  case SF_OP_ERF:
    return BINARY (LESS, info.operand[0], SF_ZERO);
  default:
    return SF_ZERO;
  }
}

SfBreakpoints *
sf_breakpoints_new (const SfFormulas *formulas)
{
  if (!sf_formulas_use (formulas, SF_INPUT_TIME))
    return NULL;

  g_autoptr (SfGraph) graph = sf_graph_copy (formulas->graph);
  g_autofree guint8 *needed = sf_graph_mark (graph, formulas->outputs, formulas->n_outputs);
  g_autoptr (GArray) sides = g_array_new (FALSE, FALSE, sizeof (SfNode));

  for (SfNode node = 0; node < sf_graph_size (formulas->graph); node++) {
    SfNode side = needed[node] && depends_on_time_alone (sf_graph_node (graph, node))
                      ? find_side (graph, node)
                      : SF_ZERO;

    if (side != SF_ZERO)
      g_array_append_val (sides, side);
  }
  if (sides->len == 0)
    return NULL;

  SfBreakpoints *self = g_new (SfBreakpoints, 1);

  self->time = sf_graph_input (graph, SF_INPUT_TIME, 0);
  sf_intervals_init (&self->intervals, graph, &g_array_index (sides, SfNode, 0), sides->len);
  self->sides = g_steal_pointer (&sides);
  return self;
}

void
sf_breakpoints_free (SfBreakpoints *self)
{
  sf_intervals_clear (&self->intervals);
  g_array_unref (self->sides);
  g_free (self);
}

static gboolean
may_hold_breakpoint (SfBreakpoints *self, SfRange span)
{
  self->intervals.ranges[self->time] = span;
  sf_intervals_evaluate (&self->intervals);
  for (guint k = 0; k < self->sides->len; k++)
    if (sf_range_is_set (self->intervals.ranges[g_array_index (self->sides, SfNode, k)]))
      return TRUE;
  return FALSE;
}

/* Halfway by the count of numbers between, so that a breakpoint at 0 takes no longer to find. */
static double
find_middle (SfRange span)
{
  guint64 low, high;
  double middle;

  memcpy (&low, &span.low, sizeof low);
  memcpy (&high, &span.high, sizeof high);
  low += (high - low) / 2;
  memcpy (&middle, &low, sizeof middle);
  return middle;
}

/* Moves `found` across the span, or up to its first breakpoint. Returns whether the search is over.
 */
static gboolean
search (SfBreakpoints *self, SfRange span, int *halvings, SfRange *found)
{
  double middle = find_middle (span);

  if (!may_hold_breakpoint (self, span)) {
    *found = (SfRange){ span.high, span.high };
    return FALSE;
  }
  if (middle == span.low) {
    *found = span;
    return TRUE;
  }
  if (++*halvings > MOST_HALVINGS)
    return TRUE;
  return search (self, (SfRange){ span.low, middle }, halvings, found) ||
         search (self, (SfRange){ middle, span.high }, halvings, found);
}

SfRange
sf_breakpoints_find (SfBreakpoints *self, SfRange span)
{
  g_return_val_if_fail (span.low >= 0 && span.low <= span.high, span);

  SfRange found = { span.low, span.low };
  int halvings = 0;

  search (self, (SfRange){ fabs (span.low), span.high }, &halvings, &found);
  return found;
}

/* Whether a term in t alone is constant though one of its operands is not. Those that only follow
 * from constant ones are left as they are, so that an amplitude stays a parameter. */
static gboolean
is_first_to_settle (const SfIntervals *intervals, SfNode node)
{
  const SfNodeInfo *info = sf_graph_node (intervals->graph, node);

  if (!depends_on_time_alone (info) || sf_range_is_set (intervals->ranges[node]))
    return FALSE;
  for (guint i = 0; i < sf_op_arity (info->op); i++)
    if (sf_range_is_set (intervals->ranges[info->operand[i]]))
      return info->op != SF_OP_SELECT;
  return FALSE;
}

/* The outputs, with each term in t alone that is constant from `time` on replaced by its value.
 * Returns whether that leaves no t in them. */
static gboolean
freeze_forcing (const SfFormulas *self, SfGraph *graph, double time, SfNode *outputs)
{
  g_auto (SfIntervals) intervals = { 0 };
  g_autoptr (GArray) terms = g_array_new (FALSE, FALSE, sizeof (SfNode));
  g_autoptr (GArray) values = g_array_new (FALSE, FALSE, sizeof (SfNode));
  SfNode t = sf_graph_input (graph, SF_INPUT_TIME, 0);

  sf_intervals_init (&intervals, graph, self->outputs, self->n_outputs);
  intervals.ranges[t] = (SfRange){ time, END_OF_TIME };
  sf_intervals_evaluate (&intervals);
  for (guint k = 0; k < intervals.operations->len; k++) {
    SfNode node = g_array_index (intervals.operations, SfNode, k);

    if (is_first_to_settle (&intervals, node)) {
      SfNode value = CONSTANT (intervals.ranges[node].low);

      g_array_append_val (terms, node);
      g_array_append_val (values, value);
    }
  }
  memcpy (outputs, self->outputs, self->n_outputs * sizeof (SfNode));
  sf_graph_substitute (graph, (const SfNode *) (void *) terms->data,
                       (const SfNode *) (void *) values->data, terms->len, outputs,
                       self->n_outputs);
  return !sf_formulas_use (
      &(SfFormulas){ .graph = graph, .n_outputs = self->n_outputs, .outputs = outputs },
      SF_INPUT_TIME);
}

double
sf_formulas_find_end_of_forcing (const SfFormulas *self)
{
  if (!sf_formulas_use (self, SF_INPUT_TIME))
    return 0;

  g_autoptr (SfGraph) graph = sf_graph_copy (self->graph);
  g_autofree SfNode *outputs = g_new (SfNode, self->n_outputs);
  SfRange bracket = { 0, sqrt (END_OF_TIME) };

  if (!freeze_forcing (self, graph, bracket.high, outputs))
    return INFINITY;
  while (find_middle (bracket) > bracket.low) {
    double middle = find_middle (bracket);

    *(freeze_forcing (self, graph, middle, outputs) ? &bracket.high : &bracket.low) = middle;
  }
  return fmax (bracket.low * (1 - JUST_AFTER / 4), DBL_MIN);
}

void
sf_formulas_drop_ended_forcing (SfFormulas *self, double start_time)
{
  if (!sf_formulas_use (self, SF_INPUT_TIME))
    return;

  g_autofree SfNode *outputs = g_new (SfNode, self->n_outputs);

  if (freeze_forcing (self, self->graph, JUST_AFTER * fabs (start_time), outputs))
    memcpy (self->outputs, outputs, self->n_outputs * sizeof (SfNode));
}
