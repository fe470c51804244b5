#include "studies/methods/by-method.h"

#include "numerics/linear.h"
#include "studies/column-plot.h"
#include "studies/methods/method-comparison.h"
#include "studies/sweep.h"
#include "studies/warnings.h"

static const SfComparedMethod *
find_method (const SfSettings *settings)
{
  const SfComparedMethod *method = sf_compared_methods;

  while ((int) method->method != settings->method ||
         (method->method == SF_METHOD_CONSTRAINED && method->order != settings->order))
    method++;
  return method;
}

static void
add_header (const SfRun *run, gboolean measures)
{
  sf_run_add_flow_columns (run, measures);
  if (!sf_map_is_sampled (run->map) && run->settings->uncertainty)
    sf_table_add_column (run->table, measures ? "floor0" : "uncertainty0");
}

/* `step` is NULL after a `failure`. */
static void
add_row (const SfRun *run, double tskip, const SfJet *step, const SfJet *limit,
         const GError *failure)
{
  guint d = run->model->coords.n;
  double uncertainty = NAN;
  const char *status = sf_error_get_status (failure);

  if (step)
    uncertainty = sf_norm (step->noise, d) + (limit ? sf_norm (limit->noise, d) : 0);
  if (step && !sf_map_is_sampled (run->map))
    status = sf_status_of (uncertainty,
                           sf_norm (step->value, d) + sf_norm (run->model->coords.values, d));
  sf_table_add_input (run->table, tskip);
  sf_run_add_values (run, step);
  if (limit) {
    sf_table_add_error (run->table, step ? sf_jet_distance (step, limit, 0) : NAN, uncertainty);
    sf_table_add_numbers (run->table, NULL, SF_MAX_ORDER);
  }
  sf_table_add_text (run->table, status);
  if (sf_map_is_sampled (run->map))
    sf_table_add_estimates (run->table, step ? step->noise : NULL, d);
  else if (run->settings->uncertainty)
    sf_table_add_estimates (run->table, &uncertainty, 1);
}

static void
plot (SfRun *run, const SfComparedMethod *method, gboolean measures)
{
  guint d = run->model->coords.n;
  SfFigure *figure =
      sf_plot_columns (run, sf_tskip_label (), "Φ", measures ? 1 + d : 1, measures ? 1 : d);

  if (!figure)
    return;
  g_free (figure->y.label);
  figure->y.label =
      g_strdup_printf (measures ? _ ("error of Φ: %s") : _ ("Φ: %s"), _ (method->label));
  figure->y.logarithmic = measures;
  figure->x.setting = "tskip";
  sf_run_set_figure (run, figure);
}

static gboolean
run_method (SfRun *run, gboolean measures, GError **error)
{
  const SfComparedMethod *method = find_method (run->settings);
  gboolean sweeps = measures || run->request->wants_figure || run->settings->over_sweep,
           is_exact = !sweeps && isinf (run->settings->tskip);
  SfSweep times = { run->settings->tskip, 1, 1 };
  g_auto (SfMethodComparison) comparison = { 0 };
  g_autoptr (GError) first = NULL;
  guint found = 0;

  if (run->settings->derivatives > 0 && !measures)
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("Derivatives of Φ are given for the implicit method only."));
  if (!sf_method_comparison_init (&comparison, run, measures || is_exact, error) ||
      (sweeps && !sf_run_get_sweep (run, &times, error)))
    return FALSE;
  if (comparison.problem)
    return sf_fail_with (error, comparison.problem);
  add_header (run, measures);
  if (is_exact)
    add_row (run, INFINITY, comparison.limit, NULL, NULL);
  for (guint k = 0; k < times.count && !is_exact; k++) {
    g_autoptr (GError) failure = NULL;
    gboolean ok =
        (found > 0 && !sf_compared_method_heals (method)) ||
        sf_method_comparison_step (&comparison, method, sf_sweep_at (&times, k), &failure);

    if (sf_error_is_cancelled (failure) || g_error_matches (failure, SF_ERROR, SF_ERROR_INPUT))
      return sf_fail_with (error, failure);
    add_row (run, sweeps ? sf_sweep_at (&times, k) : times.first, ok ? comparison.step : NULL,
             comparison.limit, failure);
    found += ok ? 1 : 0;
    if (!first)
      first = g_steal_pointer (&failure);
    if (sf_run_is_due (run))
      sf_run_publish (run, NULL, (double) k / times.count);
  }
  if (first && found == 0)
    return sf_fail_with (error, first);
  if (first)
    sf_run_note_failure (run, first, _ ("Part of the curve is missing. %s"), first->message);
  plot (run, method, measures);
  return TRUE;
}

gboolean
sf_run_flow_by_method (SfRun *run, GError **error)
{
  return run_method (run, FALSE, error);
}

gboolean
sf_run_convergence_by_method (SfRun *run, GError **error)
{
  return run_method (run, TRUE, error);
}
