/* The errors of Φ and its derivatives against the healing time. */
#include "base/number.h"
#include "studies/methods/by-method.h"
#include "studies/registry.h"
#include "studies/runs/sampled-flow.h"
#include "studies/sweep.h"
#include "studies/warnings.h"

/* A slope is too slow below this share of the predicted one, which is more than a fit errs. */
#define SLOW_SLOPE 0.75

/* Φ_* takes some thirty e-foldings of the gap. A sweep of fewer than these is ready long before. */
#define SHORT_SWEEP 1

static const char *const error_names[] = { "error0", "error1", "error2" };

/* The largest floor among a point and its neighbours, since each is one sample of an erratic error.
 */
static double
smooth_floor (const SfFlowSweep *curve, guint order, guint k)
{
  double level = curve->floors[order][k];

  for (guint i = k > 0 ? k - 1 : 0; i <= k + 1 && i < curve->count && !isnan (level); i++)
    level = fmax (level, curve->floors[order][i]);
  return level;
}

static void
add_floor (SfFigure *figure, const SfFlowSweep *curve)
{
  SfSeries *band = sf_figure_add (figure, SF_SERIES_BAND, SF_STYLE (MUTED, 0, SOLID, NONE), "floor",
                                  _ ("error floor"));

  for (guint k = 0; k < curve->count; k++) {
    sf_series_add (band, curve->tskips[k], 0);
    sf_series_add (band, curve->tskips[k], smooth_floor (curve, 0, k));
  }
}

/* Through the start of the fitted stretch, a little above the curve so as not to hide behind it. */
static void
add_prediction (SfFigure *figure, const SfFlowSweep *curve, guint order, SfDecayFit fit)
{
  SfStyle style = { sf_style_of_order (order).colour, 1, SF_DASH_DASHED, SF_MARKER_NONE };
  SfSeries *line = sf_figure_add (figure, SF_SERIES_LINE, style, "prediction",
                                  order == 0 ? _ ("predicted slope") : NULL);
  double slope = sf_rates_predicted_slope (&curve->exact->rates, order);

  line->is_guide = TRUE;
  sf_series_add (line, fit.first, 2 * fit.height);
  sf_series_add (line, fit.last, 2 * fit.height * exp (slope * (fit.last - fit.first)));
}

static int
count_certain_digits (SfDecayFit fit)
{
  if (fit.uncertainty < 0.002 * fabs (fit.slope))
    return 3;
  return fit.uncertainty < 0.1 * fabs (fit.slope) ? 2 : 1;
}

static char *
describe_error (guint order, SfDecayFit fit, double predicted)
{
  g_autofree char *symbol = g_strdup_printf ("<i>E</i><sup>%u</sup>", order);
  SfNumberText measured = sf_number_markup (fit.slope, count_certain_digits (fit));

  if (isnan (fit.slope))
    return g_steal_pointer (&symbol);
  if (!(predicted < 0))
    return g_strdup_printf (_ ("%s: slope %s"), symbol, measured.text);
  return g_strdup_printf (_ ("%s: slope %s, predicted %s"), symbol, measured.text,
                          sf_number_markup (predicted, 2).text);
}

static void
add_errors (SfFigure *figure, const SfRun *run, const SfFlowSweep *curve)
{
  static const char *const layers[] = { N_ ("Error of Φ"), N_ ("Error of the first derivative"),
                                        N_ ("Error of the second derivative") };
  gboolean predicts =
      sf_exact_has_gap (curve->exact) &&
      sf_figure_offer_layer (figure, run->settings, "slopes", _ ("Predicted slopes"));

  for (guint j = 0; j < G_N_ELEMENTS (layers) && j <= curve->order; j++) {
    if (!sf_exact_has_order (curve->exact, j) ||
        !sf_figure_offer_layer (figure, run->settings, error_names[j], _ (layers[j])))
      continue;

    SfDecayFit fit = curve->count == curve->times.count ? sf_flow_sweep_fit (curve, j)
                                                        : (SfDecayFit){ .slope = NAN };
    double predicted =
        sf_exact_has_gap (curve->exact) ? sf_rates_predicted_slope (&curve->exact->rates, j) : NAN;
    g_autofree char *label = describe_error (j, fit, predicted);
    SfSeries *series =
        sf_figure_add (figure, SF_SERIES_LINE, sf_style_of_order (j), error_names[j], label);
    SfSeries *unresolved = sf_figure_add (
        figure, SF_SERIES_LINE,
        (SfStyle){ series->style.colour, 0.8, SF_DASH_DOTTED, SF_MARKER_NONE }, "unresolved", NULL);
    unresolved->is_guide = j > 0;

    gboolean was_resolved = FALSE, ever_resolved = FALSE;

    /* An error below its own floor is noise, and is drawn as the dotted bound that it is. */
    for (guint k = 0; k < curve->count; k++) {
      double level = smooth_floor (curve, j, k), value = curve->errors[j][k];
      gboolean resolved = value > level;

      sf_series_add (series, curve->tskips[k], resolved ? value : NAN);
      if (!resolved && was_resolved)
        sf_series_add (unresolved, curve->tskips[k - 1], curve->errors[j][k - 1]);
      if (resolved)
        sf_series_break (unresolved);
      else
        sf_series_add (unresolved, curve->tskips[k], level);
      was_resolved = resolved;
      ever_resolved |= resolved;
    }
    if (curve->count == curve->times.count && !ever_resolved) {
      g_free (series->label);
      series->label = NULL;
      unresolved->label = g_strdup_printf (_ ("%s: below its floor"), label);
    }
    if (predicts && predicted < 0 && !isnan (fit.slope))
      add_prediction (figure, curve, j, fit);
  }
}

/* What the theory says of a perturbation: how it grows, and where the error should be least. */
static void
add_perturbation (SfFigure *figure, const SfRun *run, const SfFlowSweep *curve)
{
  const SfRates *rates = &curve->exact->rates;
  double size = run->settings->perturbation;
  SfSeries *line = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (RED, 1.2, LONG, NONE),
                                  "perturbation", _ ("Δ, magnified by healing"));
  SfPoint least = { sf_rates_predicted_tskip (rates, size),
                    sf_rates_predicted_error (rates, size) };

  for (guint k = 0; k < curve->count; k++)
    sf_series_add (line, curve->tskips[k], curve->disturbances[k]);
  sf_figure_add_mark (figure, SF_SERIES_MARK, SF_STYLE (RED, 0, SOLID, DIAMOND), "predicted_best",
                      _ ("predicted best, Δ<sup><i>p</i></sup>"), least);
}

/* The theory holds then, so a figure tells of it in its legend and needs no warning. */
static gboolean
is_limit_out_of_reach (const SfExact *exact)
{
  return !exact->phi && sf_exact_has_gap (exact) && exact->problem->code == SF_ERROR_TOO_MANY_STEPS;
}

static SfFigure *
plot (const SfRun *run, const SfFlowSweep *curve)
{
  if (!run->request->wants_figure)
    return NULL;

  const SfExact *exact = curve->exact;
  SfFigure *figure =
      sf_figure_new (sf_tskip_label (), exact->phi ? _ ("error") : _ ("change of Φ"));

  figure->x.range = (SfRange){ curve->times.first, sf_sweep_last (&curve->times) };
  figure->x.setting = "tskip";
  figure->y.logarithmic = TRUE;
  if (exact->phi) {
    add_errors (figure, run, curve);
    if (run->settings->perturbation > 0 && sf_exact_has_gap (exact))
      add_perturbation (figure, run, curve);
    if (sf_figure_offer_layer (figure, run->settings, "best", _ ("Best healing time")) &&
        !run->settings->is_draft) {
      g_autofree char *text = g_strdup_printf (_ ("best %g"), run->result->best_tskip);

      sf_figure_add_mark (figure, SF_SERIES_RULE, SF_STYLE (GREEN, 1.4, DASH_DOT, NONE), "best",
                          text, (SfPoint){ run->result->best_tskip, NAN });
    }
  } else {
    SfSeries *series = sf_figure_add (figure, SF_SERIES_LINE, sf_style_of_order (0), "change",
                                      _ ("change from the healing time before"));

    for (guint k = 0; k < curve->count; k++)
      sf_series_add (series, curve->tskips[k], curve->changes[k]);
    if (is_limit_out_of_reach (exact))
      sf_figure_add_key (figure, (SfStyle){ 0 }, "remark",
                         _ ("Φ settles too late to compute its limit"));
  }
  if (sf_figure_offer_layer (figure, run->settings, "floor", _ ("Error floor")))
    add_floor (figure, curve);
  return figure;
}

static void
on_point (SfRun *run, const SfFlowSweep *curve)
{
  guint k = curve->count - 1;

  sf_table_add_input (run->table, curve->tskips[k]);
  sf_run_add_values (run, curve->point ? curve->point->phi : NULL);
  for (guint j = 0; j <= SF_MAX_ORDER; j++)
    sf_table_add_error (run->table, curve->errors[j][k], curve->floors[j][k]);
  sf_table_add_text (run->table, curve->point && !curve->exact->phi
                                     ? sf_error_get_status (curve->exact->problem)
                                     : curve->status);
  for (guint j = 0; j <= SF_MAX_ORDER && run->settings->uncertainty; j++)
    sf_table_add_estimates (run->table, &curve->floors[j][k], 1);
  if (sf_run_is_due (run))
    sf_run_publish (run, plot (run, curve), (double) curve->count / curve->times.count);
}

/* The prediction is a bound only where the rates are as they were measured, which is early in the
 * run. */
static void
note_slow_fall (SfRun *run, const SfFlowSweep *curve)
{
  if (!curve->exact->phi || !sf_exact_has_gap (curve->exact))
    return;

  SfDecayFit fit = sf_flow_sweep_fit (curve, 0);
  double predicted = sf_rates_predicted_slope (&curve->exact->rates, 0);

  if (predicted < 0 && fit.slope > SLOW_SLOPE * predicted)
    sf_run_note (run, _ ("Slower than predicted"),
                 _ ("The error falls more slowly than predicted. The prediction uses the rates "
                    "near the lifted point, and the run goes on to where the gap is narrower."));
}

static gboolean
find_limit (SfRun *run, SfFlowSweep *curve, GError **error)
{
  curve->exact = sf_run_get_exact (run, error);
  return curve->exact != NULL;
}

/* A gap promises a limit, and so a use for the derivatives. A sweep that is given need then not
 * wait for it. */
static gboolean
start_sweep (SfRun *run, SfFlowSweep *curve, GError **error)
{
  SfSweep times;

  /* In a large model they are most of the work, and a draft does without. */
  run->needs_exact_derivatives = !run->settings->is_draft || run->model->states.n < SF_MANY_STATES;

  const SfDiagnosis *diagnosis = sf_run_get_diagnosis (run, error);

  if (!diagnosis || !sf_run_get_sweep (run, &times, error) ||
      ((diagnosis->problem || !diagnosis->has_rates) && !sf_run_get_exact (run, error)))
    return FALSE;

  /* The draft then shows the changes of Φ. */
  if (run->settings->is_draft && !run->exact && sf_rates_have_gap (&diagnosis->rates) &&
      sf_sweep_last (&times) * (diagnosis->rates.transversal - diagnosis->rates.backward) <
          SHORT_SWEEP)
    run->exact = sf_exact_new_unknown (NULL);

  gboolean may_have_limit = !run->exact || run->exact->phi;

  sf_flow_sweep_init (
      curve, times,
      may_have_limit && run->needs_exact_derivatives ? sf_highest_order (run->model->coords.n) : 0,
      NULL);
  curve->prepare = find_limit;
  return TRUE;
}

static gboolean
run_convergence (SfRun *run, GError **error)
{
  g_auto (SfFlowSweep) curve = { 0 };
  g_autoptr (GError) failure = NULL;

  if (!start_sweep (run, &curve, error))
    return FALSE;
  sf_run_add_flow_columns (run, TRUE);
  for (guint j = 0; j <= SF_MAX_ORDER && run->settings->uncertainty; j++)
    sf_table_add_column (run->table, "floor%u", j);

  gboolean ok = sf_flow_sweep_compute (&curve, run, on_point, &failure);
  const SfExact *exact = run->exact;

  if (!ok)
    return sf_fail_with (error, exact && exact->problem && !sf_error_is_cancelled (failure)
                                    ? exact->problem
                                    : failure);
  note_slow_fall (run, &curve);
  if (exact->problem && exact->phi)
    sf_run_warn (run,
                 (SfConcern){ SF_RANK_REMARK, _ ("Outside the theorem"),
                              sf_run_suggest_start (run, &exact->rates) },
                 _ ("Φ converges, but not by the theorem. %s"), exact->problem->message);
  else if (exact->problem && !(is_limit_out_of_reach (exact) && run->request->wants_figure))
    sf_run_note_missing_flow (run, exact->problem);
  for (guint j = 1; j <= curve.order && exact->phi; j++)
    if (!sf_exact_has_order (exact, j))
      sf_run_warn (run, SF_CONCERN (OMISSION, _ ("A derivative does not settle")),
                   _ ("Derivative %u of Φ does not settle before the errors of evaluation take "
                      "over, so its error is left out. It needs a wider spectral gap than Φ does."),
                   j);
  sf_run_set_figure (run, plot (run, &curve));
  return TRUE;
}

const SfStudy sf_convergence_study = {
  .name = "convergence",
  .title = N_ ("Error against healing time"),
  .summary = N_ ("the errors of Φ and its two derivatives over a sweep"),
  .view = N_ ("Healing"),
  .ignores_tskip = TRUE,
  .needs = SF_NEEDS_LIFTING,
  .run = run_convergence,
  .run_by_method = sf_run_convergence_by_method,
  .opens_in_right_panel = TRUE,
  .run_sampled = sf_run_sampled_convergence,
};
