/* The numbers under the healing-time slider, each with only the digits that are certain. */
#include "base/number.h"
#include "numerics/linear.h"
#include "studies/registry.h"
#include "studies/sampled-sweep.h"

#define MOST_SHOWN 4

/* An error has one certain digit at this multiple of its uncertainty, and two at ten times that. */
#define ONE_DIGIT 3

/* A rate that varies by less than this share has three digits; one below the second share of the
 * fastest is rounding. */
#define STEADY 5e-4
#define ZERO_RATE 1e-12

/* A sampled value is shown with its standard error, and down to the first digit of that. */
static SfNumberText
format_coordinate (const SfJet *phi, guint i, gboolean is_sampled, int digits)
{
  double value = phi->value[i], error = phi->noise[i];
  SfNumberText text = sf_number_certain (value, error, is_sampled ? MIN (digits, 3) : digits);
  double shown = floor (log10 (fabs (value))) - floor (log10 (sf_round_to_digits (error, 1))) + 1;

  if (is_sampled && shown <= 9)
    g_snprintf (text.text, sizeof text.text, "%s ± %s",
                sf_number_markup (shown >= 1 ? value : 0, (int) fmax (shown, 1)).text,
                sf_number_markup (error, 1).text);
  return text;
}

static const char *
name_uncertainty (const SfRun *run, gboolean is_sampled)
{
  if (!is_sampled)
    return _ ("Uncertainty:");
  return sf_run_averages_seeds (run) ? _ ("Standard error:")
                                     : _ ("Standard error, without the bias of the time step:");
}

static void
add_point (SfRun *run, const char *label, const SfJet *phi, gboolean is_sampled,
           const char *meaning)
{
  g_autoptr (GString) brief = g_string_new (phi->d > 1 ? "(" : "");
  g_autoptr (GString) full = g_string_new (meaning);

  for (guint i = 0; i < phi->d; i++) {
    g_autofree char *name = g_markup_escape_text (run->model->coords.names[i], -1);

    if (i <= MOST_SHOWN)
      g_string_append_printf (
          brief, "%s%s", i ? ", " : "",
          i < MOST_SHOWN ? format_coordinate (phi, i, is_sampled, phi->d > 2 ? 6 : 8).text : "…");
    g_string_append_printf (full, "\n%s = %s", name,
                            format_coordinate (phi, i, is_sampled, 16).text);
  }
  g_string_append_printf (full, "\n%s %s", name_uncertainty (run, is_sampled),
                          sf_number_markup (sf_norm (phi->noise, phi->d), 1).text);
  sf_result_add_readout (run->result, label, g_string_append (brief, phi->d > 1 ? ")" : "")->str,
                         full->str);
}

static void
add_error (SfRun *run, const SfFlowPoint *point, const SfExact *exact)
{
  double value = sf_jet_distance (point->phi, exact->phi, 0),
         level = point->uncertainty[0] + exact->uncertainty[0];
  g_autofree char *text =
      value > ONE_DIGIT * level
          ? g_strdup (sf_number_markup (value, value > 10 * ONE_DIGIT * level ? 2 : 1).text)
          : g_strconcat ("&lt; ", sf_number_markup (sf_nice_step (value + level), 1).text, NULL);

  sf_result_add_readout (run->result, _ ("error"), text,
                         _ ("The distance of Φ from Φ<sub><big>*</big></sub>"));
}

/* A rate is a mean along the trajectory, so its digits are those over which it stays the same. */
static void
add_rate (SfRun *run, const char *label, double value, double spread, const char *meaning)
{
  gboolean steady = spread <= STEADY * fabs (value) || !isfinite (value);
  g_autofree char *text = g_strconcat (
      steady ? "" : "≈ ",
      sf_number_markup (fabs (value) < ZERO_RATE * run->exact->rates.fastest ? 0 : value,
                        steady ? 3 : 2)
          .text,
      NULL);
  const char *format = run->map && run->map->is_black_box
                           ? _ ("%s. It is estimated from runs, and varies or errs by up to %s.")
                           : _ ("%s. Along the trajectory it varies by %s.");
  g_autofree char *full =
      steady ? g_strdup (meaning)
             : g_strdup_printf (format, meaning, sf_number_markup (spread, 1).text);

  sf_result_add_readout (run->result, label, text, full);
}

static void
add_flow (SfRun *run, const SfFlowPoint *point, const GError *failure)
{
  g_autofree char *cause = failure ? g_markup_escape_text (failure->message, -1) : NULL;

  if (failure || !point)
    sf_result_add_readout (run->result, "Φ", _ ("none"), cause);
  else
    add_point (run, "Φ", point->phi, sf_map_is_sampled (run->map),
               _ ("Where the implicit step takes <i>x</i> at this healing time"));
}

static void
add_exact (SfRun *run, const SfFlowPoint *point)
{
  const SfExact *exact = run->exact;

  if (exact->phi)
    add_point (run, "Φ<sub><big>*</big></sub>", exact->phi, FALSE,
               _ ("The exact slow flow: the limit for long healing"));
  if (exact->phi && point)
    add_error (run, point, exact);
  if (!exact->has_rates)
    return;
  if (g_error_matches (exact->problem, SF_ERROR, SF_ERROR_NO_GAP)) {
    g_autofree char *cause = g_markup_escape_text (exact->problem->message, -1);

    sf_result_add_readout (run->result, _ ("spectral gap"), _ ("none"), cause);
  }
  add_rate (run, "<i>d</i><sub>tan</sub>", sf_rates_tangential (&exact->rates),
            exact->rates.tangential_spread, _ ("The rate of motion along the slow manifold"));
  add_rate (run, "<i>d</i><sub>tr</sub>", exact->rates.transversal, exact->rates.transversal_spread,
            _ ("The rate of attraction toward the slow manifold"));

  g_autofree char *gap_end = sf_rates_describe_gap_end (&exact->rates);
  g_autofree char *until =
      g_strconcat ("<i>t</i> ≈ ", sf_number_markup (exact->rates.gap_end, 2).text, NULL);

  if (gap_end)
    sf_result_add_readout (run->result, _ ("gap until"), until, gap_end);
}

static SfFigure *
show_level (SfRun *run, const SfSampledSweep *curves)
{
  const SfLevel *level = &curves->levels[curves->count - 1];
  const SfFlowPoint *point = level->points->pdata[0];
  double noise =
      point ? point->evaluation_error * sqrt ((double) level->particles / run->settings->particles)
            : 1 / sqrt (run->settings->particles);

  g_array_set_size (run->result->readouts, 0);
  add_flow (run, point, level->failures->pdata[0]);
  add_exact (run, point);
  run->result->best_tskip =
      sf_exact_best_tskip (run->exact, fmax (noise, run->settings->perturbation), NULL);
  return NULL;
}

static gboolean
run_sampled_readout (SfRun *run, GError **error)
{
  g_auto (SfSampledSweep) curves = { 0 };
  SfSweep sweep, one = { 0, 1, 1 };

  if (!sf_run_get_exact (run, error) || !sf_run_get_sweep (run, &sweep, error) ||
      !sf_run_get_tskip (run, &one.first, error))
    return FALSE;
  return sf_sampled_sweep_compute (&curves, run, one, 0, show_level, error);
}

static gboolean
run_readout (SfRun *run, GError **error)
{
  g_autoptr (SfFlow) flow = sf_run_new_flow (run, run->model->coords.values, 0, error);
  double tskip;
  SfSweep sweep;

  if (!flow || !sf_run_get_tskip (run, &tskip, error))
    return FALSE;

  g_autoptr (SfFlowPoint) point = sf_flow_point_new (run->map->d);
  g_autoptr (GError) failure = NULL;

  sf_flow_solve (flow, tskip, point, run->cancellable, &failure);
  add_flow (run, point, failure);
  if (sf_run_is_due (run))
    sf_run_publish (run, NULL, 0.5);

  if (!sf_run_get_exact (run, error) || !sf_run_get_sweep (run, &sweep, error))
    return FALSE;
  add_exact (run, failure ? NULL : point);
  return TRUE;
}

const SfStudy sf_readout_study = { .name = "readout",
                                   .needs = SF_NEEDS_LIFTING,
                                   .run = run_readout,
                                   .run_sampled = run_sampled_readout };
