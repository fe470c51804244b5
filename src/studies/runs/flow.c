/* Φ at one healing time, over a sweep, or in the limit. */
#include "studies/column-plot.h"
#include "studies/methods/by-method.h"
#include "studies/registry.h"
#include "studies/runs/sampled-flow.h"
#include "studies/sweep.h"
#include "studies/warnings.h"

static void
add_header (SfRun *run)
{
  char *const *names = run->model->coords.names;
  gsize d = run->model->coords.n;

  sf_run_add_flow_columns (run, FALSE);
  for (gsize k = 0; k < d * d && run->settings->derivatives >= 1; k++)
    sf_table_add_column (run->table, "d%s/d%s", names[k / d], names[k % d]);
  for (gsize k = 0; k < d * d * d && run->settings->derivatives >= 2; k++)
    sf_table_add_column (run->table, "d2%s/d%s/d%s", names[k / d / d], names[k / d % d],
                         names[k % d]);
  for (int j = 0; j <= run->settings->derivatives && run->settings->uncertainty; j++)
    sf_table_add_column (run->table, "uncertainty%d", j);
}

/* `phi` and `uncertainty` are NULL if there is no result. */
static void
add_row (SfRun *run, double tskip, const SfJet *phi, const double *uncertainty, const char *status)
{
  gsize length = run->model->coords.n;
  guint order = (guint) run->settings->derivatives;

  sf_table_add_input (run->table, tskip);
  for (guint j = 0; j <= order; j++, length *= run->model->coords.n) {
    const double *part = phi && isfinite (uncertainty[j]) ? sf_jet_part (phi, j, &length) : NULL;

    for (gsize i = 0; i < length; i++)
      sf_table_add_uncertain (run->table, part ? part[i] : NAN, part ? uncertainty[j] : NAN);
    if (j == 0)
      sf_table_add_text (run->table, status);
  }
  if (run->settings->uncertainty)
    sf_table_add_estimates (run->table, phi ? uncertainty : NULL, order + 1);
}

static SfFigure *
plot (const SfRun *run)
{
  SfFigure *figure = sf_plot_columns (run, sf_tskip_label (), "Φ", 1, run->model->coords.n);
  const SfSweep *sweep = &run->result->sweep;

  if (!figure)
    return NULL;
  figure->x.range = (SfRange){ sweep->first, sf_sweep_last (sweep) };
  figure->x.setting = "tskip";
  if (!run->exact || !run->exact->phi)
    return figure;

  SfSeries *limit = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (GREEN, 1.2, DASHED, NONE),
                                   "exact", _ ("exact flow Φ<sub><big>*</big></sub>"));

  for (guint i = 0; i < run->model->coords.n; i++) {
    sf_series_add (limit, figure->x.range.low, run->exact->phi->value[i]);
    sf_series_add (limit, figure->x.range.high, run->exact->phi->value[i]);
    sf_series_break (limit);
  }
  return figure;
}

static void
on_point (SfRun *run, const SfFlowSweep *curve)
{
  const SfFlowPoint *point = curve->point;

  add_row (run, curve->tskips[curve->count - 1], point ? point->phi : NULL,
           point ? point->uncertainty : NULL, curve->status);
  if (sf_run_is_due (run))
    sf_run_publish (run, plot (run), (double) curve->count / curve->times.count);
}

static gboolean
run_exact (SfRun *run, GError **error)
{
  const SfExact *exact = sf_run_get_exact (run, error);

  if (!exact)
    return FALSE;
  add_row (run, INFINITY, exact->phi, exact->uncertainty,
           exact->phi ? sf_status_of (exact->uncertainty[0], exact->size)
                      : sf_error_get_status (exact->problem));
  if (!exact->phi)
    return sf_fail_with (error, exact->problem);
  if (exact->uncertainty[0] > SF_NOTICEABLE_UNCERTAINTY * sf_jet_norm (exact->phi, 0) &&
      !run->settings->uncertainty)
    sf_run_warn (run, SF_CONCERN (DOUBT, _ ("The exact flow is uncertain")),
                 _ ("The exact flow is uncertain by %.1g."), exact->uncertainty[0]);
  return TRUE;
}

/* A value of Φ says little if the theory behind it fails, and a failure is better explained by
 * that: so the root cause comes first. */
static gboolean
add_diagnosis (SfRun *run, gboolean ok, double last_tskip, GError **error)
{
  const SfDiagnosis *diagnosis =
      sf_error_is_cancelled (*error) ? NULL : sf_run_get_diagnosis (run, NULL);

  if (!diagnosis)
    return ok;

  g_autofree char *gap_end = sf_rates_describe_gap_end (&diagnosis->rates);
  const GError *problem = diagnosis->problem;

  if (gap_end && isfinite (last_tskip) &&
      last_tskip + run->settings->delta > diagnosis->rates.gap_end && !run->request->wants_figure)
    sf_run_note (run, _ ("The spectral gap ends"), "%s", gap_end);
  if (problem && (diagnosis->has_rates || ok) && (ok || (*error)->code != problem->code))
    sf_run_note_missing_flow (run, problem);
  return ok;
}

/* What the figure or the notes will need; a draft does without. A failure shows when they ask
 * again. */
static gboolean
look_ahead (SfRun *run, SfFlowSweep *curve, GError **error)
{
  if (run->settings->is_draft)
    return TRUE;
  if (run->request->wants_figure)
    return sf_run_get_exact (run, error) != NULL;
  sf_run_get_diagnosis (run, NULL);
  return TRUE;
}

static gboolean
run_flow (SfRun *run, GError **error)
{
  gboolean drawn = run->request->wants_figure;
  SfSweep times = { run->settings->tskip, 1, 1 };
  g_auto (SfFlowSweep) curve = { 0 };

  if (run->settings->derivatives > sf_highest_order (run->model->coords.n))
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("Second derivatives are given for %d coordinates at most."),
                    SF_MAX_SECOND_ORDER_COORDS);
  if (!sf_run_get_map (run, error))
    return FALSE;
  add_header (run);
  run->needs_exact_derivatives = run->settings->derivatives > 0 && isinf (times.first);
  if (drawn || run->settings->over_sweep) {
    if (!sf_run_get_sweep (run, &times, error))
      return FALSE;
  } else if (isinf (times.first))
    return add_diagnosis (run, run_exact (run, error), INFINITY, error);

  sf_flow_sweep_init (&curve, times, (guint) run->settings->derivatives, NULL);
  curve.prepare = look_ahead;

  gboolean ok = sf_flow_sweep_compute (&curve, run, on_point, error);

  if (ok)
    sf_run_set_figure (run, plot (run));
  return add_diagnosis (run, ok, sf_sweep_last (&times), error);
}

const SfStudy sf_flow_study = {
  .name = "flow",
  .title = N_ ("Macroscopic step"),
  .summary = N_ ("Φ at one healing time, over a sweep, or exactly"),
  .view = N_ ("Runs"),
  .ignores_tskip = TRUE,
  .needs = SF_NEEDS_LIFTING,
  .run = run_flow,
  .run_by_method = sf_run_flow_by_method,
  .run_sampled = sf_run_sampled_flow,
};
