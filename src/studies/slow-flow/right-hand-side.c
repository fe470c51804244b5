/* For one coordinate: (Φ(δ; x) − x)/δ against x, with its zeros. */
#include "base/names.h"
#include "base/number.h"
#include "core/work-budget.h"
#include "numerics/roots.h"
#include "studies/items.h"
#include "studies/registry.h"
#include "studies/sweep.h"
#include "studies/warnings.h"

#define MOST_LABELS 6

/* A zero within this share of the range from 0 is labelled 0, and not by its error. */
#define ORIGIN 1e-9

/* The share of the range that a zero may move by within δ, which is about a marker's width; and the
 * parts of δ at which that is checked. */
#define LARGEST_EXCURSION 0.03
#define CHECKS_PER_STEP 4

/* As a share of the distance between two rows: below the error of P, so that it adds none. */
#define ZERO_TOLERANCE 1e-13

/* A value has a sign if it is this many times its uncertainty. */
#define SIGNIFICANT 3

/* If so many rows fail from the start, the model is asked whether any can succeed. */
#define FAILURES_BEFORE_DIAGNOSIS 3

/* The rows are divided into so many chains, each of which has one limit on its work. */
#define CHAINS 8

typedef struct {
  double x, value, uncertainty;
  const char *status;
} Row;

typedef struct {
  SfRun *run;
  double tskip;
  SfJet *jet;
  GError *failure; /* the first */
  SfRange range;
  Row known; /* the last that stands clear of its error */
  gboolean has_any;
} Scan;

/* Zero where Φ(x) = x. It needs no solving, and is smooth even where Φ is not to be had. */
static double
mismatch (double x, void *data)
{
  Scan *self = data;
  SfRun *run = self->run;

  if (!sf_map_evaluate (run->map, self->tskip, &x, 0, self->jet, run->cancellable, NULL))
    return NAN;

  double now = self->jet->value[0];

  return sf_map_evaluate (run->map, fmax (self->tskip + run->settings->delta, 0), &x, 0, self->jet,
                          run->cancellable, NULL)
             ? self->jet->value[0] - now
             : NAN;
}

/* A run that leaves and comes back within δ gives a zero too. */
static gboolean
is_at_rest (Scan *self, double x)
{
  SfRun *run = self->run;
  double healed = NAN, healed_range = 0;

  for (int k = 0; k < CHECKS_PER_STEP; k++) {
    if (!sf_map_evaluate (run->map,
                          fmax (self->tskip + run->settings->delta * k / CHECKS_PER_STEP, 0), &x, 1,
                          self->jet, run->cancellable, NULL))
      return FALSE;
    if (k == 0) {
      healed = self->jet->value[0];
      healed_range = fabs (self->jet->first[0]) * (self->range.high - self->range.low);
    }
    if (fabs (self->jet->value[0] - healed) > LARGEST_EXCURSION * healed_range)
      return FALSE;
  }
  return TRUE;
}

static double
get_x (const Scan *self, guint index)
{
  return self->range.low + (self->range.high - self->range.low) * index / self->run->settings->rows;
}

static Row *
evaluate (SfRun *run, double tskip, double x, SfWorkBudget *budget, GError **error)
{
  g_autoptr (SfFlow) flow = sf_run_new_flow (run, &x, 0, error);
  g_autoptr (SfFlowPoint) point = sf_flow_point_new (1);

  if (!flow)
    return NULL;
  sf_work_budget_begin (budget, run->map, tskip + fmax (run->settings->delta, 0),
                        run->model->coords.values, run->cancellable);
  if (!sf_work_budget_end (budget, run->map,
                           sf_flow_solve (flow, tskip, point, run->cancellable, error)))
    return NULL;

  Row row = { x, (point->phi->value[0] - x) / run->settings->delta,
              point->uncertainty[0] / fabs (run->settings->delta),
              sf_status_of (point->uncertainty[0], point->size) };

  return g_memdup2 (&row, sizeof row);
}

static gpointer
compute_row (SfRun *run, guint index, gpointer *budget, gpointer data, GError **error)
{
  const Scan *self = data;

  if (!*budget)
    *budget = g_new0 (SfWorkBudget, 1);
  return evaluate (run, self->tskip, get_x (self, index), *budget, error);
}

static void
add_row (SfRun *run, double x, double value, double uncertainty, const char *point,
         const char *status)
{
  sf_table_add_number (run->table, x);
  sf_table_add_uncertain (run->table, value, uncertainty);
  sf_table_add_estimates (run->table, &uncertainty, 1);
  sf_table_add_text (run->table, point);
  sf_table_add_text (run->table, status);
}

static void
add_zero (const Scan *self, SfFigure *figure, double x, const char *kind, gboolean has_label)
{
  SfStyle style = g_str_equal (kind, "stable") ? SF_STYLE (FOREGROUND, 0, SOLID, CIRCLE)
                                               : SF_STYLE (FOREGROUND, 0, SOLID, RING);
  gboolean is_origin = fabs (x) < ORIGIN * (self->range.high - self->range.low);
  SfNumberText label = sf_number_markup (is_origin ? 0 : x, 3);

  sf_figure_add_mark (figure, SF_SERIES_MARK, style, kind, has_label ? label.text : NULL,
                      (SfPoint){ x, 0 });
}

static SfFigure *
plot (const Scan *self)
{
  const SfTable *table = self->run->table;
  g_autofree char *name = sf_name_markup (self->run->model->coords.names[0]);
  g_autofree char *label = g_strdup_printf ("(Φ − %s)/<i>δ</i>", name);
  SfFigure *figure = sf_figure_new (name, label);
  SfSeries *axis =
      sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (MUTED, 0.9, SOLID, NONE), "zero", NULL);
  SfSeries *arrows = sf_figure_add (figure, SF_SERIES_ARROWS,
                                    SF_STYLE (FOREGROUND, 1.5, SOLID, NONE), "direction", NULL);
  SfSeries *curve =
      sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (BLUE, 2.2, SOLID, NONE), "rhs", NULL);
  guint rows = sf_table_count_rows (table), zeros = 0,
        stride = 1 + (guint) self->run->settings->rows / 12;

  figure->x.range = self->range;
  sf_series_add (axis, self->range.low, 0);
  sf_series_add (axis, self->range.high, 0);
  for (guint row = 0; row < rows; row++) {
    double x = sf_table_get (table, row, 0)->number, value = sf_table_get (table, row, 1)->number,
           uncertainty = sf_table_get (table, row, 2)->number;
    const char *point = sf_table_get (table, row, 3)->text;

    sf_series_add (curve, x, g_str_equal (sf_table_get (table, row, 4)->text, "ok") ? value : NAN);
    if (row % stride == stride / 2 && fabs (value) > SIGNIFICANT * uncertainty) {
      sf_series_add (arrows, x, 0);
      sf_series_add (arrows, value, 0);
    }
    if (*point)
      add_zero (self, figure, x, point, ++zeros <= MOST_LABELS);
  }
  sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (FOREGROUND, 0, SOLID, CIRCLE), "key",
                 _ ("stable"))
      ->is_remark = zeros > 0;
  sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (FOREGROUND, 0, SOLID, RING), "key",
                 _ ("unstable"))
      ->is_remark = zeros > 0;
  return figure;
}

/* Fails with the root cause if the theory fails at the document's own point, and so does Φ. */
static gboolean
check_diagnosis (Scan *self, GError **error)
{
  const SfDiagnosis *diagnosis = sf_run_get_diagnosis (self->run, error);

  if (!diagnosis || !diagnosis->problem)
    return diagnosis != NULL;

  g_autofree Row *own = evaluate (self->run, self->tskip, self->run->model->coords.values[0],
                                  &(SfWorkBudget){ 0 }, NULL);

  return own || sf_fail_with (error, diagnosis->problem);
}

/* A change of sign counts only between values that stand clear of their errors. */
static void
look_for_zero (Scan *self, const Row *row)
{
  SfRun *run = self->run;
  Row known = self->known;

  if (!(fabs (row->value) > SIGNIFICANT * row->uncertainty))
    return;
  self->known = *row;
  if (!(known.value * row->value < 0))
    return;

  double zero =
      sf_find_root_in_bracket (mismatch, self, (SfRange){ known.x, row->x }, ZERO_TOLERANCE);

  if (!isnan (zero) && is_at_rest (self, zero))
    add_row (run, zero, 0, fmax (row->uncertainty, known.uncertainty),
             known.value > 0 ? "stable" : "unstable", "ok");
  else if (!isnan (zero))
    sf_run_warn (run, SF_CONCERN (DOUBT, _ ("A zero is no equilibrium")),
                 _ ("The zero near %s = %.3g is no equilibrium: the run from there leaves and "
                    "comes back within δ. Heal for longer, or shorten δ."),
                 run->model->coords.names[0], zero);
}

static gboolean
collect_row (guint index, gconstpointer result, const GError *failure, gpointer data,
             GError **error)
{
  Scan *self = data;
  SfRun *run = self->run;
  Row row = result ? *(const Row *) result
                   : (Row){ get_x (self, index), NAN, NAN, sf_error_get_status (failure) };

  if (failure && !self->failure)
    self->failure = g_error_copy (failure);
  look_for_zero (self, &row);
  add_row (run, row.x, row.value, row.uncertainty, "", row.status);
  self->has_any |= result != NULL;
  if (!self->has_any && index + 1 == FAILURES_BEFORE_DIAGNOSIS && !check_diagnosis (self, error))
    return FALSE;
  if (sf_run_is_due (run))
    sf_run_publish (run, plot (self), index / run->settings->rows);
  return TRUE;
}

static gboolean
scan (Scan *self, GError **error)
{
  SfRun *run = self->run;
  guint count = (guint) run->settings->rows + 1;
  SfItems items = { .count = count,
                    .chain = (count + CHAINS - 1) / CHAINS,
                    .compute = compute_row,
                    .free_state = g_free,
                    .free_result = g_free,
                    .collect = collect_row,
                    .data = self };

  if (!sf_run_compute_items (run, &items, error))
    return FALSE;
  if (!self->has_any)
    return sf_fail_with (error, self->failure);
  if (self->failure)
    sf_run_note_failure (run, self->failure, _ ("Part of the curve is missing. %s"),
                         self->failure->message);
  sf_run_set_figure (run, plot (self));
  return TRUE;
}

static gboolean
run_right_hand_side (SfRun *run, GError **error)
{
  g_autoptr (SfJet) jet = sf_jet_new (1);
  Scan self = { .run = run,
                .jet = jet,
                .range = sf_run_get_extent (run, 0, run->settings->xchart) };

  if (run->settings->delta == 0)
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("A right-hand side needs a step δ that is not zero."));
  if (!sf_run_get_map (run, error) || !sf_run_get_tskip (run, &self.tskip, error))
    return FALSE;
  sf_table_add_columns (
      run->table,
      (char *[]){ run->model->coords.names[0], "rhs", "uncertainty", "point", "status", NULL }, "");

  gboolean ok = scan (&self, error);

  g_clear_error (&self.failure);
  return ok;
}

const SfStudy sf_right_hand_side_study = {
  .name = "right-hand-side",
  .title = N_ ("Coarse right-hand side"),
  .summary = N_ ("(Φ − x)/δ against one coordinate, with its zeros"),
  .view = N_ ("Slow flow"),
  .needs = SF_NEEDS_ONE_COORD | SF_NEEDS_NO_SAMPLING | SF_NEEDS_NO_FORCING,
  .run = run_right_hand_side,
};
