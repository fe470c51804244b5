/* The rates, slopes and best healing time as numbers. */
#include "studies/registry.h"
#include "studies/sweep.h"
#include "studies/warnings.h"

static void
add (SfRun *run, const char *name, const char *suffix, double value, double uncertainty)
{
  g_autofree char *quantity = g_strconcat (name, suffix, NULL);

  sf_table_add_text (run->table, quantity);
  sf_table_add_uncertain (run->table, value, uncertainty);
  sf_table_add_estimates (run->table, &uncertainty, 1);
}

static gboolean
add_limit (SfRun *run, SfSweep times, GError **error)
{
  const SfExact *exact = run->exact;
  g_auto (SfFlowSweep) curve = { 0 };

  for (guint i = 0; i < exact->phi->d; i++)
    add (run, "exact_", run->model->coords.names[i], exact->phi->value[i], exact->phi->noise[i]);

  double least;

  add (run, "best_tskip", "", sf_exact_best_tskip (exact, run->settings->perturbation, &least),
       NAN);
  add (run, "floor", "", least, NAN);
  add (run, "evaluation_error", "", exact->evaluation_error, NAN);

  if (run->settings->perturbation > 0 && sf_exact_has_gap (exact)) {
    add (run, "predicted_best_tskip", "",
         sf_rates_predicted_tskip (&exact->rates, run->settings->perturbation), NAN);
    add (run, "predicted_floor", "",
         sf_rates_predicted_error (&exact->rates, run->settings->perturbation), NAN);
  }

  sf_flow_sweep_init (&curve, times, sf_highest_order (run->model->coords.n), exact);
  if (!sf_flow_sweep_compute (&curve, run, NULL, error))
    return FALSE;
  for (guint j = 0; j <= curve.order; j++) {
    SfDecayFit fit = sf_flow_sweep_fit (&curve, j);
    char digit[] = { (char) ('0' + j), '\0' };

    add (run, "slope", digit, fit.slope, fit.uncertainty);
    add (run, "predicted_slope", digit,
         sf_exact_has_gap (exact) ? sf_rates_predicted_slope (&exact->rates, j) : NAN, NAN);
  }
  return TRUE;
}

static gboolean
run_summary (SfRun *run, GError **error)
{
  run->needs_exact_derivatives = TRUE;

  const SfExact *exact = sf_run_get_exact (run, error);
  SfSweep times;

  if (!exact || !sf_run_get_sweep (run, &times, error))
    return FALSE;
  sf_table_add_columns (run->table, (char *[]){ "quantity", "value", "uncertainty", NULL }, "");
  if (exact->has_rates) {
    add (run, "d_tan", "", sf_rates_tangential (&exact->rates), exact->rates.tangential_spread);
    add (run, "d_tr", "", exact->rates.transversal, exact->rates.transversal_spread);
  }

  g_autofree char *gap_end = sf_rates_describe_gap_end (&exact->rates);

  if (gap_end)
    sf_run_note (run, _ ("The spectral gap ends"), "%s", gap_end);
  if (!exact->phi && !sf_exact_has_gap (exact))
    return sf_fail_with (error, exact->problem);
  if (exact->problem)
    sf_run_note_missing_flow (run, exact->problem);
  if (exact->phi && !add_limit (run, times, error))
    return FALSE;
  if (gap_end)
    add (run, "gap_end", "", exact->rates.gap_end, NAN);
  return TRUE;
}

const SfStudy sf_summary_study = {
  .name = "summary",
  .title = N_ ("Summary"),
  .summary = N_ ("rates, measured and predicted slopes, floor and best healing time"),
  .ignores_tskip = TRUE,
  .needs = SF_NEEDS_LIFTING | SF_NEEDS_NO_SAMPLING,
  .run = run_summary,
};
