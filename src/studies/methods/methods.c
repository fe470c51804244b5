/* The errors of all methods side by side: against the healing time, a parameter, or their cost. */
#include "base/names.h"
#include "studies/items.h"
#include "studies/methods/method-comparison.h"
#include "studies/registry.h"

#define PARAMETER_STEPS 12
#define DRAFT_PARAMETER_STEPS 4 /* enough to show which way each curve bends */
#define MOST_COST_POINTS 16

/* Φ_* usually takes a hundred runs that heal by so many e-foldings. The least work, as a map counts
 * it, is a tenth of a second or two. */
#define USUAL_HEALING 30
#define RUNS_FOR_LIMIT 400
#define LEAST_WORK_FOR_LIMIT 1e7

/* A draft gets this share of that work. Its runs are cheaper too, and it may leave rows out. */
#define DRAFT_SHARE 0.1

/* So many healing times are reached each from the one before. Where costs are counted none is, but
 * they share their limit on the work. */
#define CHAIN 12
#define COST_CHAIN 4

/* Columns: the abscissa, an error for each method, and the largest floor. An error that does
 * not stand clear of that is left empty. */
static void
add_header (const SfRun *run, const char *name)
{
  sf_table_add_column (run->table, "%s", name);
  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++)
    sf_table_add_column (run->table, "%s", sf_compared_methods[k].name);
  sf_table_add_column (run->table, "floor");
}

/* The errors of a row and its floor. `fixed` has the steps of the methods that do not heal. */
static void
measure_row (SfMethodComparison *comparison, const SfMethodSteps *healed,
             const SfMethodSteps *fixed, guint *reported, double *row)
{
  double largest = NAN, floor;

  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++) {
    row[k] = sf_method_comparison_measure (
        comparison, sf_compared_method_heals (&sf_compared_methods[k]) ? healed : fixed, k, &floor,
        reported);
    largest = fmax (largest, floor);
  }
  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++)
    row[k] = row[k] > largest ? row[k] : NAN;
  row[SF_N_COMPARED_METHODS] = largest;
}

static SfFigure *
start_figure (const char *x_label)
{
  SfFigure *figure = sf_figure_new (x_label, _ ("error of one step"));

  figure->y.logarithmic = TRUE;
  return figure;
}

static SfSeries *
add_method (SfFigure *figure, guint index, gboolean has_markers)
{
  const SfComparedMethod *method = &sf_compared_methods[index];
  SfStyle style = method->style;

  style.marker = has_markers ? style.marker : SF_MARKER_NONE;
  return sf_figure_add (figure, SF_SERIES_LINE, style, method->name, _ (method->label));
}

/* Whether a column is empty in the first row that has a floor, so that its curve lacks a start. */
static gboolean
starts_below_floor (const SfTable *table, guint column)
{
  return sf_table_count_rows (table) > 0 && isnan (sf_table_get (table, 0, column)->number) &&
         !isnan (sf_table_get (table, 0, 1 + SF_N_COMPARED_METHODS)->number);
}

static SfFigure *
plot (const SfRun *run, const char *x_label, SfSliderRange range, const char *parameter)
{
  SfFigure *figure = start_figure (x_label);
  SfSeries *floor = sf_figure_add (figure, SF_SERIES_BAND, SF_STYLE (MUTED, 0, SOLID, NONE),
                                   "floor", _ ("error floor"));
  guint rows = sf_table_count_rows (run->table);

  figure->x.range = range.range;
  figure->x.logarithmic = range.logarithmic;
  figure->x.setting = parameter ? NULL : "tskip";
  figure->parameter = g_intern_string (parameter);
  floor->is_guide = TRUE;
  for (guint row = 0; row < rows; row++) {
    sf_series_add (floor, sf_table_get (run->table, row, 0)->number, DBL_MIN);
    sf_series_add (floor, sf_table_get (run->table, row, 0)->number,
                   sf_table_get (run->table, row, 1 + SF_N_COMPARED_METHODS)->number);
  }
  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++) {
    SfSeries *series =
        add_method (figure, k, parameter || sf_compared_method_heals (&sf_compared_methods[k]));

    for (guint row = 0; row < rows; row++)
      if (series->points->len > 0 || !isnan (sf_table_get (run->table, row, 1 + k)->number))
        sf_series_add (series, sf_table_get (run->table, row, 0)->number,
                       sf_table_get (run->table, row, 1 + k)->number);
  }
  if (starts_below_floor (run->table, 1))
    sf_figure_add_key (figure, (SfStyle){ 0 }, "remark", _ ("errors below the floor are left out"));
  return figure;
}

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
  double row[SF_N_COMPARED_METHODS + 1];

  if (failure)
    return sf_fail_with (error, failure);
  measure_row (&self->comparison, steps, self->fixed, &self->reported, row);
  sf_table_add_number (run->table, sf_sweep_at (&self->times, index));
  sf_table_add_numbers (run->table, row, G_N_ELEMENTS (row));
  if (sf_run_is_due (run) || index + 1 == self->times.count)
    sf_run_publish (run, plot (run, sf_tskip_label (), range, NULL),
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
  add_header (run, "tskip");
  return sf_run_compute_items (run, &items, error);
}

typedef struct {
  SfRun *run;
  const char *name;
  char *label;
  SfSliderRange range;
  guint steps;
  double tskip;
  guint found;
  GError *first_failure;
} Variation;

static double
get_parameter (const Variation *self, guint index)
{
  double low = self->range.range.low, high = self->range.range.high;
  double share = (double) index / self->steps;

  if (index == self->steps)
    return high;
  return self->range.logarithmic ? low * pow (high / low, share) : low + share * (high - low);
}

typedef struct {
  double values[SF_N_COMPARED_METHODS + 1];
  GPtrArray *notes;
} ParameterRow;

static void
parameter_row_free (gpointer row)
{
  g_ptr_array_unref (((ParameterRow *) row)->notes);
  g_free (row);
}

/* Some values of a parameter make the model oscillate or chaotic. The search for Φ_* then takes a
 * hundred times the usual work, as a rule in vain. */
static gboolean
limit_work (SfRun *run, GError **error)
{
  const SfDiagnosis *diagnosis =
      sf_run_get_map (run, error) ? sf_run_get_diagnosis (run, error) : NULL;

  if (!diagnosis)
    return FALSE;

  const SfRates *rates = &diagnosis->rates;
  double healing = diagnosis->problem ? 0 : USUAL_HEALING / (rates->transversal - rates->backward);
  double t = fmax (healing, 0) + fabs (run->settings->delta);

  if (rates->gap_end > 0)
    t = fmin (t, rates->gap_end + fabs (run->settings->delta));
  run->exact_work_limit = fmax (
      RUNS_FOR_LIMIT * sf_measure_run (run->map, t, run->model->coords.values, run->cancellable),
      LEAST_WORK_FOR_LIMIT);
  if (run->settings->is_draft)
    run->exact_work_limit *= DRAFT_SHARE;
  return TRUE;
}

static gpointer
compute_parameter_row (SfRun *run, guint index, gpointer *state, gpointer data, GError **error)
{
  const Variation *self = data;
  g_autoptr (SfDocument) document =
      sf_document_vary (run->request->document, self->name, get_parameter (self, index),
                        (SfPrevious){ 0 }, run->cancellable, error);

  if (!document)
    return NULL;

  /* These values are not worth a place in the shared cache. */
  g_autoptr (SfCache) cache = sf_cache_new ();

  SfRequest request = { .document = document,
                        .settings = *run->settings,
                        .cache = cache,
                        .cancellable = run->cancellable };
  g_auto (SfRun) part = { 0 };
  g_auto (SfMethodComparison) comparison = { 0 };

  sf_run_init (&part, &request);
  if (!limit_work (&part, error) || !sf_method_comparison_init (&comparison, &part, TRUE, error))
    return NULL;

  g_autoptr (SfMethodSteps) healed =
      sf_method_comparison_take_steps (&comparison, TRUE, self->tskip);
  g_autoptr (SfMethodSteps) fixed = sf_method_comparison_take_steps (&comparison, FALSE, 0);
  ParameterRow *row = g_new (ParameterRow, 1);

  measure_row (&comparison, healed, fixed, &(guint){ 0 }, row->values);
  row->notes = g_ptr_array_ref (part.result->notes);
  return row;
}

/* Only the first row that has notes gives them, since the others would repeat its causes. */
static gboolean
add_parameter_row (guint index, gconstpointer result, const GError *failure, gpointer data,
                   GError **error)
{
  Variation *self = data;
  SfRun *run = self->run;
  const ParameterRow *row = result;
  double value = get_parameter (self, index);
  guint n_notes = row && run->result->notes->len == 0 ? row->notes->len : 0;

  sf_table_add_number (run->table, value);
  sf_table_add_numbers (run->table, row ? row->values : NULL, SF_N_COMPARED_METHODS + 1);
  for (guint i = 0; i < n_notes; i++)
    sf_run_note (run, _ ("At %s = %.3g: %s"), self->name, value, (char *) row->notes->pdata[i]);
  self->found += row ? 1 : 0;
  if (failure && !self->first_failure)
    self->first_failure = g_error_copy (failure);
  if (sf_run_is_due (run))
    sf_run_publish (run, plot (run, self->label, self->range, self->name),
                    (double) index / self->steps);
  return TRUE;
}

static gboolean
run_over_parameter (SfRun *run, GError **error)
{
  Variation self = { .run = run,
                     .steps = run->settings->is_draft ? DRAFT_PARAMETER_STEPS : PARAMETER_STEPS };
  guint index;

  if (!sf_run_get_parameter (run, &index, &self.range, error) ||
      !sf_run_get_tskip (run, &self.tskip, error))
    return FALSE;

  g_autofree char *label = sf_name_markup (run->model->parameters.names[index]);
  SfItems items = { .count = self.steps + 1,
                    .compute = compute_parameter_row,
                    .free_result = parameter_row_free,
                    .collect = add_parameter_row,
                    .data = &self };

  self.name = run->model->parameters.names[index];
  self.label = label;
  add_header (run, self.name);

  gboolean ok = sf_run_compute_items (run, &items, error);
  g_autoptr (GError) first = self.first_failure;

  if (!ok)
    return FALSE;
  if (first && self.found == 0)
    return sf_fail_with (error, first);
  if (first)
    sf_run_note (run, _ ("Part of the curve is missing. %s"), first->message);
  sf_run_set_figure (run, plot (run, label, self.range, self.name));
  return TRUE;
}

static SfFigure *
plot_costs (const Sweeping *self)
{
  SfFigure *figure = start_figure (_ ("evaluations of the model"));

  figure->x.logarithmic = TRUE;
  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++) {
    SfSeries *series = add_method (figure, k, TRUE);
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
      sf_table_add_text (run->table, sf_compared_methods[k].name);
      sf_table_add_numbers (run->table, &g_array_index (self.costs[k], double, i), 3);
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

const SfStudy sf_methods_parameter_study = {
  .name = "methods-parameter",
  .title = N_ ("Methods against a parameter"),
  .summary = N_ ("the error of each method against a parameter"),
  .view = N_ ("Methods"),
  .needs = NEEDS | SF_NEEDS_PARAMETER,
  .varies_model = TRUE,
  .run = run_over_parameter,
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
