/* The errors of all methods side by side: against the healing time, a parameter, or their cost. */
#include "base/names.h"
#include "studies/methods/method-comparison.h"
#include "studies/registry.h"

#define PARAMETER_STEPS 12
#define MOST_COST_POINTS 16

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

typedef struct {
  double errors[SF_N_COMPARED_METHODS];
  double floors[SF_N_COMPARED_METHODS];
  guint reported;
} MethodErrors;

/* Methods that do not heal are run again only if the comparison `is_new`. */
static void
add_row (SfTable *table, SfMethodComparison *comparison, double abscissa, double tskip,
         gboolean is_new, MethodErrors *measured)
{
  double floor = NAN;

  sf_table_add_number (table, abscissa);
  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++) {
    if (is_new || sf_compared_method_heals (&sf_compared_methods[k]))
      measured->errors[k] = sf_method_comparison_measure (
          comparison, &sf_compared_methods[k], tskip, &measured->floors[k], &measured->reported);
    floor = fmax (floor, measured->floors[k]);
  }
  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++)
    sf_table_add_number (table, measured->errors[k] > floor ? measured->errors[k] : NAN);
  sf_table_add_number (table, floor);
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

static gboolean
run_over_tskip (SfRun *run, GError **error)
{
  g_auto (SfMethodComparison) comparison = { 0 };
  MethodErrors measured = { 0 };
  SfSweep times;

  if (!sf_method_comparison_init (&comparison, run, TRUE, error) ||
      !sf_run_get_sweep (run, &times, error))
    return FALSE;
  add_header (run, "tskip");
  for (guint k = 0; k < times.count && !g_cancellable_is_cancelled (run->cancellable); k++) {
    add_row (run->table, &comparison, sf_sweep_at (&times, k), sf_sweep_at (&times, k), k == 0,
             &measured);
    if (sf_run_is_due (run) || k + 1 == times.count)
      sf_run_publish (run,
                      plot (run, sf_tskip_label (),
                            (SfSliderRange){ { times.first, sf_sweep_last (&times) }, FALSE },
                            NULL),
                      (k + 1.0) / times.count);
  }
  return TRUE;
}

static gboolean
add_parameter_row (SfRun *run, const char *name, double value, double tskip, MethodErrors *measured,
                   GError **error)
{
  g_autoptr (SfDocument) document = sf_document_vary (run->request->document, name, value,
                                                      (SfPrevious){ 0 }, run->cancellable, error);

  if (!document)
    return FALSE;

  /* These values are not worth a place in the shared cache. */
  g_autoptr (SfCache) cache = sf_cache_new ();

  SfRequest request = { .document = document,
                        .settings = *run->settings,
                        .cache = cache,
                        .cancellable = run->cancellable };
  g_auto (SfRun) part = { 0 };
  g_auto (SfMethodComparison) comparison = { 0 };

  sf_run_init (&part, &request);
  part.needs_exact_derivatives = FALSE;

  gboolean ok = sf_method_comparison_init (&comparison, &part, TRUE, error);

  if (ok)
    add_row (run->table, &comparison, value, tskip, TRUE, measured);
  for (guint i = 0; i < part.result->notes->len; i++)
    sf_run_note (run, _ ("At %s = %.3g: %s"), name, value, (char *) part.result->notes->pdata[i]);

  return ok;
}

static gboolean
run_over_parameter (SfRun *run, GError **error)
{
  g_autoptr (GError) first = NULL;
  MethodErrors measured = { 0 };
  SfSliderRange range;
  guint index, found = 0;
  double tskip;

  if (!sf_run_get_parameter (run, &index, &range, error) || !sf_run_get_tskip (run, &tskip, error))
    return FALSE;

  const char *name = run->model->parameters.names[index];
  g_autofree char *label = sf_name_markup (name);
  double low = range.range.low, high = range.range.high;

  add_header (run, name);
  for (int k = 0; k <= PARAMETER_STEPS && !g_cancellable_is_cancelled (run->cancellable); k++) {
    double share = (double) k / PARAMETER_STEPS;
    double between = range.logarithmic ? low * pow (high / low, share) : low + share * (high - low);
    double value = k == PARAMETER_STEPS ? high : between;

    if (add_parameter_row (run, name, value, tskip, &measured, first ? NULL : &first))
      found++;
    else {
      sf_table_add_number (run->table, value);
      sf_table_add_numbers (run->table, NULL, SF_N_COMPARED_METHODS + 1);
    }
    if (sf_run_is_due (run))
      sf_run_publish (run, plot (run, label, range, name), share);
  }
  if (first && found == 0)
    return sf_fail_with (error, first);
  if (first)
    sf_run_note (run, _ ("Part of the curve is missing. %s"), first->message);
  sf_run_set_figure (run, plot (run, label, range, name));
  return TRUE;
}

static gboolean
run_over_cost (SfRun *run, GError **error)
{
  g_autoptr (SfFigure) figure = start_figure (_ ("evaluations of the model"));
  g_auto (SfMethodComparison) comparison = { 0 };
  guint reported = 0;
  SfSweep times;

  if (!sf_method_comparison_init (&comparison, run, TRUE, error) ||
      !sf_run_get_sweep (run, &times, error))
    return FALSE;
  comparison.counts_work = figure->x.logarithmic = TRUE;
  sf_table_add_columns (run->table, (char *[]){ "method", "tskip", "evaluations", "error", NULL },
                        "");
  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++) {
    gboolean heals = sf_compared_method_heals (&sf_compared_methods[k]);
    SfSeries *series = add_method (figure, k, TRUE);

    series->style.width *= heals;
    for (guint i = 0; i < (heals ? times.count : 1); i += 1 + times.count / MOST_COST_POINTS) {
      double floor,
          step_error = sf_method_comparison_measure (&comparison, &sf_compared_methods[k],
                                                     sf_sweep_at (&times, i), &floor, &reported);

      if (!(step_error > floor))
        continue;
      sf_series_add (series, (double) comparison.work, step_error);
      sf_table_add_text (run->table, sf_compared_methods[k].name);
      sf_table_add_numbers (
          run->table,
          (double[]){ heals ? sf_sweep_at (&times, i) : NAN, (double) comparison.work, step_error },
          3);
    }
    if (sf_run_is_due (run))
      sf_run_publish (run, NULL, (k + 1.0) / SF_N_COMPARED_METHODS);
  }
  sf_run_set_figure (run, g_steal_pointer (&figure));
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
