#include "lang/eval/domain.h"
#include "lang/eval/interval.h"

/* They place an end to a millionth of the range. */
#define HALVINGS 20

/* Parameters times operations. Beyond this the search would delay the first figure. */
#define MOST_WORK 1e6

typedef struct {
  SfIntervals intervals;
  GArray *operations; /* SfNode: those that can fail, and are finite at the document's values */
} Domain;

static gboolean
can_fail (SfOp op)
{
  static const SfOp ops[] = { SF_OP_DIV,   SF_OP_SQRT,  SF_OP_POW,  SF_OP_LOG,
                              SF_OP_LOG10, SF_OP_LOG1P, SF_OP_TAN,  SF_OP_ASIN,
                              SF_OP_ACOS,  SF_OP_ACOSH, SF_OP_ATANH };

  for (gsize k = 0; k < G_N_ELEMENTS (ops); k++)
    if (ops[k] == op)
      return TRUE;
  return FALSE;
}

static gboolean
is_finite (const Domain *self, guint index)
{
  SfRange range = self->intervals.ranges[g_array_index (self->operations, SfNode, index)];

  return isfinite (range.low) && isfinite (range.high);
}

static void
domain_init (Domain *self, SfGraph *graph, const SfModel *model)
{
  const SfFormulas *equations = model->forced;
  g_autofree guint8 *needed = sf_graph_mark (graph, equations->outputs, equations->n_outputs);

  self->operations = g_array_new (FALSE, FALSE, sizeof (SfNode));
  for (SfNode node = 0; node < sf_graph_size (graph); node++) {
    const SfNodeInfo *info = sf_graph_node (graph, node);

    if (needed[node] && can_fail (info->op) && info->uses & SF_USES (SF_INPUT_PARAMETER))
      g_array_append_val (self->operations, node);
  }
  sf_intervals_init (&self->intervals, graph, (const SfNode *) (void *) self->operations->data,
                     self->operations->len);
  for (SfNode node = 0; node < sf_graph_size (graph); node++) {
    const SfNodeInfo *info = sf_graph_node (graph, node);

    if (info->op == SF_OP_INPUT && !sf_node_is_uniform (info)) {
      double value =
          info->operand[0] == SF_INPUT_STATE ? model->states.values[info->operand[1]] : 0;

      self->intervals.ranges[node] = (SfRange){ value, value };
    }
  }
  sf_intervals_evaluate (&self->intervals);
  for (guint k = self->operations->len; k-- > 0;)
    if (!is_finite (self, k))
      g_array_remove_index_fast (self->operations, k);
}

static gboolean
is_defined_between (Domain *self, SfNode parameter, double a, double b)
{
  self->intervals.ranges[parameter] = (SfRange){ fmin (a, b), fmax (a, b) };
  sf_intervals_evaluate (&self->intervals);
  for (guint k = 0; k < self->operations->len; k++)
    if (!is_finite (self, k))
      return FALSE;
  return TRUE;
}

static double
find_end (Domain *self, SfNode parameter, double good, double end)
{
  if (is_defined_between (self, parameter, good, end))
    return end;
  for (int k = 0; k < HALVINGS; k++) {
    double middle = good + (end - good) / 2;

    *(is_defined_between (self, parameter, good, middle) ? &good : &end) = middle;
  }
  return good;
}

void
sf_model_narrow_to_domains (const SfModel *self, SfRange *ranges)
{
  SfGraph *graph = self->forced->graph;
  Domain domain;

  domain_init (&domain, graph, self);
  for (SfNode node = 0; node < sf_graph_size (graph); node++) {
    const SfNodeInfo *info = sf_graph_node (graph, node);

    if (info->op != SF_OP_INPUT || info->operand[0] != SF_INPUT_PARAMETER ||
        (double) self->parameters.n * domain.intervals.operations->len > MOST_WORK)
      continue;

    SfRange *range = &ranges[info->operand[1]];

    range->low = find_end (&domain, node, info->value, range->low);
    range->high = find_end (&domain, node, info->value, range->high);
    domain.intervals.ranges[node] = (SfRange){ info->value, info->value };
  }
  sf_intervals_clear (&domain.intervals);
  g_array_unref (domain.operations);
}
