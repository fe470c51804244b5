#include "lang/compile/jacobian.h"
#include "lang/compile/graph-shorthand.h"

/* A shared term becomes an unknown of its own if it takes in more variables than this, counted with
 * repetitions. A stencil or a rate law takes in fewer. */
#define LONG_TERM 24

#define NO_UNKNOWN G_MAXUINT

typedef struct {
  guint row, column;
  SfNode node;
} Entry;

typedef struct {
  SfGraph *graph;
  guint *unknowns;  /* for each node of the formulas: its column, or NO_UNKNOWN */
  guint *widths;    /* and how many unknowns it takes in; 0 for none */
  SfNode *adjoints; /* of the row at hand */
  guint *visits;    /* the last row that met it, from 1 */
  GArray *shared;   /* SfNode: the terms that are unknowns */
  GArray *entries;
} Builder;

static void
choose_unknowns (Builder *self, const SfFormulas *formulas)
{
  guint size = sf_graph_size (formulas->graph);
  g_autofree guint *readers = g_new0 (guint, size);

  for (guint i = 0; i < formulas->n_outputs; i++)
    readers[formulas->outputs[i]]++;
  for (SfNode node = size; node-- > 0;) {
    const SfNodeInfo *info = sf_graph_node (self->graph, node);

    self->unknowns[node] = NO_UNKNOWN;
    for (guint k = 0; readers[node] > 0 && k < sf_op_arity (info->op); k++)
      readers[info->operand[k]]++;
  }
  for (guint i = 0; i < formulas->n_inputs; i++) {
    self->unknowns[formulas->inputs[i]] = i;
    self->widths[formulas->inputs[i]] = 1;
  }
  for (SfNode node = 0; node < size; node++) {
    const SfNodeInfo *info = sf_graph_node (self->graph, node);

    for (guint k = 0; readers[node] > 0 && k < sf_op_arity (info->op); k++)
      self->widths[node] = MIN (self->widths[node] + self->widths[info->operand[k]], LONG_TERM + 1);
    if (self->widths[node] > LONG_TERM && readers[node] > 1 && formulas->n_inputs > LONG_TERM) {
      self->unknowns[node] = formulas->n_inputs + self->shared->len;
      self->widths[node] = 1;
      g_array_append_val (self->shared, node);
    }
  }
}

static int
compare_falling (gconstpointer a, gconstpointer b)
{
  return (*(const SfNode *) a < *(const SfNode *) b) - (*(const SfNode *) a > *(const SfNode *) b);
}

static gboolean
ends_row (const Builder *self, SfNode node, guint row, guint n)
{
  return self->unknowns[node] != NO_UNKNOWN && !(row >= n && self->unknowns[node] == row);
}

/* The nodes between a row's root and its unknowns, from the root down. */
static GArray *
list_cone (const Builder *self, SfNode root, guint row, guint n)
{
  GArray *cone = g_array_new (FALSE, FALSE, sizeof (SfNode));

  g_array_append_val (cone, root);
  for (guint i = 0; i < cone->len; i++) {
    SfNode node = g_array_index (cone, SfNode, i);
    const SfNodeInfo *info = sf_graph_node (self->graph, node);

    self->adjoints[node] = SF_ZERO;
    for (guint k = 0; !ends_row (self, node, row, n) && k < sf_op_arity (info->op); k++)
      if (self->widths[info->operand[k]] > 0 && self->visits[info->operand[k]] != row + 1) {
        self->visits[info->operand[k]] = row + 1;
        g_array_append_val (cone, info->operand[k]);
      }
  }
  g_array_sort (cone, compare_falling);
  return cone;
}

/* By reverse accumulation (S. Linnainmaa, 1970). */
static void
add_row (const Builder *self, SfNode root, guint row, guint n)
{
  SfGraph *graph = self->graph;
  g_autoptr (GArray) cone = list_cone (self, root, row, n);
  Entry diagonal = { row, row, row < n ? SF_ZERO : CONSTANT (-1) };

  self->adjoints[root] = SF_ONE;
  for (guint i = 0; i < cone->len; i++) {
    SfNode node = g_array_index (cone, SfNode, i), adjoint = self->adjoints[node];
    SfNodeInfo info = *sf_graph_node (graph, node);
    Entry entry = { row, self->unknowns[node], adjoint };

    if (ends_row (self, node, row, n) && entry.column == row)
      diagonal = entry;
    else if (ends_row (self, node, row, n) && adjoint != SF_ZERO)
      g_array_append_val (self->entries, entry);
    for (guint k = 0; !ends_row (self, node, row, n) && k < sf_op_arity (info.op); k++) {
      SfNode operand = info.operand[k];
      gboolean is_repeated =
          (k > 0 && operand == info.operand[0]) || (k > 1 && operand == info.operand[1]);

      if (self->widths[operand] > 0 && !is_repeated)
        self->adjoints[operand] =
            BINARY (ADD, self->adjoints[operand],
                    BINARY (SCALE, adjoint, sf_graph_partial (graph, node, operand)));
    }
  }
  g_array_append_val (self->entries, diagonal);
}

/* The entries come row by row, so they stay in that order within each column. */
static SfSparseFormulas *
sort_by_columns (const Builder *builder, const SfFormulas *formulas)
{
  const GArray *entries = builder->entries;
  guint order = formulas->n_inputs + builder->shared->len;
  SfSparseFormulas *self = g_new (SfSparseFormulas, 1);

  *self = (SfSparseFormulas){ .n = formulas->n_inputs,
                              .order = order,
                              .starts = g_new0 (int, order + 1),
                              .rows = g_new (int, entries->len),
                              .entries = sf_formulas_new (builder->graph, formulas->n_inputs,
                                                          entries->len) };
  memcpy (self->entries->inputs, formulas->inputs, formulas->n_inputs * sizeof (SfNode));
  for (guint k = 0; k < entries->len; k++)
    self->starts[g_array_index (entries, Entry, k).column + 1]++;
  for (guint column = 0; column < order; column++)
    self->starts[column + 1] += self->starts[column];

  g_autofree int *next = g_memdup2 (self->starts, order * sizeof (int));

  for (guint k = 0; k < entries->len; k++) {
    const Entry *entry = &g_array_index (entries, Entry, k);
    int place = next[entry->column]++;

    self->rows[place] = (int) entry->row;
    self->entries->outputs[place] = entry->node;
  }
  return self;
}

SfSparseFormulas *
sf_formulas_get_jacobian (const SfFormulas *self)
{
  g_return_val_if_fail (self->n_inputs == self->n_outputs, NULL);

  guint size = sf_graph_size (self->graph), n = self->n_inputs;
  g_autoptr (SfGraph) graph = sf_graph_copy (self->graph);
  g_autofree guint *memory = g_new0 (guint, 3 * (gsize) size);
  g_autofree SfNode *adjoints = g_new0 (SfNode, size);
  g_autoptr (GArray) shared = g_array_new (FALSE, FALSE, sizeof (SfNode));
  g_autoptr (GArray) entries = g_array_new (FALSE, FALSE, sizeof (Entry));
  Builder builder = { graph,  memory, memory + size, adjoints, memory + 2 * (gsize) size,
                      shared, entries };

  choose_unknowns (&builder, self);
  for (guint row = 0; row < n + shared->len; row++)
    add_row (&builder, row < n ? self->outputs[row] : g_array_index (shared, SfNode, row - n), row,
             n);
  return sort_by_columns (&builder, self);
}

void
sf_sparse_formulas_free (SfSparseFormulas *self)
{
  g_clear_pointer (&self->entries, sf_formulas_free);
  g_free (self->starts);
  g_free (self->rows);
  g_free (self);
}
