/* The errors of all methods side by side: against the healing time, or their cost. */
#include "studies/items.h"
#include "studies/methods/method-errors.h"
#include "studies/registry.h"

#define MOST_COST_POINTS 16

/* So many healing times are reached each from the one before. Where costs are counted none is, but
 * they share their limit on the work. */
#define CHAIN 12
#define COST_CHAIN 4

/* The methods over a sweep of healing times, or over every so many of them. */
typedef struct {
  SfRun *run;
  SfSweep times;
  guint stride;
  gboolean counts_work;
  SfMethodComparison comparison;
  SfMethodSteps *fixed;
  guint reported;
  GArray *costs[SF_N_COMPARED_METHODS]; /* rows: the healing time, the work and the error */
} Sweeping;

static void
sweeping_clear (Sweeping *self)
{
  sf_method_comparison_clear (&self->comparison);
  g_clear_pointer (&self->fixed, sf_method_steps_free);
  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++)
    g_clear_pointer (&self->costs[k], g_array_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Sweeping, sweeping_clear)

static void
comparison_free (gpointer comparison)
{
  sf_method_comparison_clear (comparison);
  g_free (comparison);
}

static gpointer
take_healing_steps (SfRun *run, guint index, gpointer *state, gpointer data, GError **error)
{
  const Sweeping *self = data;
  SfMethodComparison *comparison = *state;

  if (!comparison) {
    comparison = *state = g_new0 (SfMethodComparison, 1);
    sf_method_comparison_init (comparison, run, FALSE, NULL);
    comparison->counts_work = self->counts_work;
    comparison->reach = self->comparison.reach;
  }
  if (!sf_run_get_map (run, error))
    return NULL;
  return sf_method_comparison_take_steps (comparison, TRUE,
                                          sf_sweep_at (&self->times, index * self->stride));
}

static gboolean
take_fixed_steps (gpointer data, GError **error)
{
  Sweeping *self = data;

  self->comparison.counts_work = self->counts_work;
  self->fixed = sf_method_comparison_take_steps (&self->comparison, FALSE, 0);
  return TRUE;
}

static gboolean
start_sweep (Sweeping *self, SfRun *run, GError **error)
{
  *self = (Sweeping){ .run = run, .stride = 1 };
  return sf_method_comparison_init (&self->comparison, run, TRUE, error) &&
         sf_run_get_sweep (run, &self->times, error);
}

static SfItems
list_items (Sweeping *self)
{
  return (SfItems){ .count = (self->times.count + self->stride - 1) / self->stride,
                    .compute = take_healing_steps,
                    .free_state = comparison_free,
                    .free_result = (GDestroyNotify) sf_method_steps_free,
                    .prepare = take_fixed_steps,
                    .data = self };
}

static gboolean
add_tskip_row (guint index, gconstpointer steps, const GError *failure, gpointer data,
               GError **error)
{
  Sweeping *self = data;
  SfRun *run = self->run;
  SfSliderRange range = { { self->times.first, sf_sweep_last (&self->times) }, FALSE };
  double row[SF_METHOD_ROW_LENGTH];

  if (failure)
    return sf_fail_with (error, failure);
  sf_method_comparison_measure_all (&self->comparison, steps, self->fixed, &self->reported, row);
  sf_table_add_input (run->table, sf_sweep_at (&self->times, index));
  sf_method_errors_add_cells (run->table, row);
  if (sf_run_is_due (run) || index + 1 == self->times.count)
    sf_run_publish (run, sf_method_errors_plot (run->table, sf_tskip_label (), range, NULL),
                    (index + 1.0) / self->times.count);
  return TRUE;
}

static gboolean
run_over_tskip (SfRun *run, GError **error)
{
  g_auto (Sweeping) self = { 0 };

  if (!start_sweep (&self, run, error))
    return FALSE;

  SfItems items = list_items (&self);

  items.chain = CHAIN;
  items.collect = add_tskip_row;
  sf_method_errors_add_columns (run->table, "tskip");
  return sf_run_compute_items (run, &items, error);
}

static SfFigure *
plot_costs (const Sweeping *self)
{
  SfFigure *figure = sf_method_errors_new_figure (_ ("evaluations of the model"));

  figure->x.logarithmic = TRUE;
  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++) {
    SfSeries *series = sf_method_errors_add_series (figure, k, TRUE);
    const double *costs = (const void *) self->costs[k]->data;

    series->style.width *= sf_compared_method_heals (&sf_compared_methods[k]);
    for (guint i = 0; i < self->costs[k]->len; i += 3)
      sf_series_add (series, costs[i + 1], costs[i + 2]);
  }
  return figure;
}

static gboolean
add_costs (guint index, gconstpointer result, const GError *failure, gpointer data, GError **error)
{
  Sweeping *self = data;

  if (failure)
    return sf_fail_with (error, failure);
  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++) {
    gboolean heals = sf_compared_method_heals (&sf_compared_methods[k]);
    const SfMethodSteps *steps = heals ? result : self->fixed;
    double floor;
    double row[] = {
      heals ? sf_sweep_at (&self->times, index * self->stride) : NAN,
      (double) steps->work[k],
      sf_method_comparison_measure (&self->comparison, steps, k, &floor, &self->reported),
    };

    if (row[2] > floor && (heals || index == 0))
      g_array_append_vals (self->costs[k], row, G_N_ELEMENTS (row));
  }
  if (sf_run_is_due (self->run))
    sf_run_publish (self->run, plot_costs (self),
                    (double) (index * self->stride) / self->times.count);
  return TRUE;
}

static gboolean
run_over_cost (SfRun *run, GError **error)
{
  g_auto (Sweeping) self = { 0 };

  if (!start_sweep (&self, run, error))
    return FALSE;
  self.counts_work = TRUE;
  self.stride = 1 + self.times.count / MOST_COST_POINTS;
  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++)
    self.costs[k] = g_array_new (FALSE, FALSE, sizeof (double));

  SfItems items = list_items (&self);

  items.chain = COST_CHAIN;
  items.collect = add_costs;
  sf_table_add_columns (run->table, (char *[]){ "method", "tskip", "evaluations", "error", NULL },
                        "");
  if (!sf_run_compute_items (run, &items, error))
    return FALSE;
  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++)
    for (guint i = 0; i < self.costs[k]->len; i += 3) {
      const double *row = &g_array_index (self.costs[k], double, i);

      sf_table_add_text (run->table, sf_compared_methods[k].name);
      sf_table_add_input (run->table, row[0]);
      sf_table_add_input (run->table, row[1]);
      sf_table_add_estimates (run->table, &row[2], 1);
    }
  sf_run_set_figure (run, plot_costs (&self));
  return TRUE;
}

#define NEEDS (SF_NEEDS_LIFTING | SF_NEEDS_NO_SAMPLING)

const SfStudy sf_methods_study = {
  .name = "methods",
  .title = N_ ("Methods against healing time"),
  .summary = N_ ("the error of each method against the healing time"),
  .view = N_ ("Methods"),
  .ignores_tskip = TRUE,
  .needs = NEEDS,
  .run = run_over_tskip,
};

const SfStudy sf_methods_cost_study = {
  .name = "methods-cost",
  .title = N_ ("Methods against cost"),
  .summary = N_ ("the error of each method against the work it takes"),
  .view = N_ ("Methods"),
  .ignores_tskip = TRUE,
  .needs = NEEDS | SF_NEEDS_ODE,
  .run = run_over_cost,
};
