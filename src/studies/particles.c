#include "studies/particles.h"

#include "base/number.h"
#include "steppers/ode/system.h"

#define FIRST_LEVEL 1e4

guint
sf_run_list_levels (const SfRun *run, guint64 *levels)
{
  guint64 block =
      SF_LANES *
      (guint64) (run->map ? sf_ensemble_count_strata (sf_ensemble_map_get_ensemble (run->map)) : 1);
  guint count = 0;

  /* Powers of ten, rounded to whole blocks so that each level can be added to. */
  for (int k = 0; FIRST_LEVEL * pow (10, k) < 0.5 * run->settings->particles; k++)
    levels[count++] = block * (guint64) ceil (FIRST_LEVEL * pow (10, k) / (double) block);
  levels[count] = (guint64) run->settings->particles;
  return count + 1;
}

static double
get_progress (const SfRun *run)
{
  double share = run->work_done / run->work_expected;

  /* The work is only foreseen roughly, so the last tenth stretches. */
  return !(run->work_expected > 0) ? run->result->progress
         : share < 0.9             ? share
                                   : 1 - 0.1 * exp (-10 * (share - 0.9));
}

static void
on_work (double steps, gpointer data)
{
  SfRun *run = data;

  run->work_done += steps;
  if (sf_run_is_due (run))
    sf_run_publish (run, NULL, get_progress (run));
}

void
sf_run_watch (SfRun *run, SfEnsemble *ensemble)
{
  sf_ensemble_watch (ensemble, on_work, run);
}

double
sf_run_count_steps (const SfRun *run, double duration)
{
  return duration / run->settings->step + 2;
}

void
sf_run_show_level (SfRun *run, SfFigure *figure)
{
  sf_run_set_figure (run, figure);
  run->result->is_draft = TRUE;
  if (sf_run_is_due (run))
    sf_run_publish (run, NULL, get_progress (run));
}

void
sf_run_note_divergence (SfRun *run, const SfEnsemble *ensemble)
{
  guint64 count, lost = sf_ensemble_count_lost (ensemble, &count);

  SfOdeSystem *drift = sf_ode_system_new (run->model, 0, 0);
  double rate = sf_ode_system_spectral_radius (drift, 0, run->model->states.values, 12);

  sf_ode_system_free (drift);
  if (isfinite (rate) && rate * run->settings->step > 1)
    sf_run_note (run,
                 _ ("The step %g is too long for the model’s fastest rate, about %.2g, so these "
                    "results cannot be trusted. Take a step below %.1g."),
                 run->settings->step, rate, 0.3 / rate);
  if (lost > 0)
    sf_run_note (run,
                 ngettext ("In one run, %.0f of %.0f particles diverged and was left out. A "
                           "shorter step or the tamed scheme prevents that.",
                           "In one run, %.0f of %.0f particles diverged and were left out. A "
                           "shorter step or the tamed scheme prevents that.",
                           lost),
                 (double) lost, (double) count);
}

double
sf_run_sampled_horizon (const SfRun *run)
{
  const SfSettings *settings = run->settings;
  double start = fmax (0, -settings->delta),
         best = sf_exact_best_tskip (run->exact, 1 / sqrt (settings->particles), NULL);

  return start + (best > start ? 1.6 * (best - start)
                               : fmax (5 * fabs (settings->delta), 50 * settings->step));
}

char *
sf_describe_particles (guint64 particles)
{
  double count = sf_round_to_digits ((double) particles, 2), exponent = floor (log10 (count));

  if (count == pow (10, exponent) && exponent >= 3)
    return g_strdup_printf ("<i>N</i> = 10<sup>%.0f</sup>", exponent);
  return g_strdup_printf ("<i>N</i> = %s",
                          sf_number_markup ((double) particles, count < 1e3 ? 3 : 2).text);
}

SfSeries *
sf_figure_add_band (SfFigure *figure, SfColour colour, gboolean explained)
{
  return sf_figure_add (figure, SF_SERIES_BAND, (SfStyle){ .colour = colour }, "band",
                        explained ? _ ("two standard errors") : NULL);
}

void
sf_band_add (SfSeries *band, double x, double value, double standard_error)
{
  sf_series_add (band, x, value - 2 * standard_error);
  sf_series_add (band, x, value + 2 * standard_error);
}
