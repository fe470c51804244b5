#include "studies/sampling.h"

#include "base/number.h"
#include "studies/warnings.h"

/* Particles that give two digits, and a figure at once. */
#define FIRST_LEVEL 1e4

/* Each seed of a simulator is a request, so its levels start far lower. */
#define FIRST_LEVEL_OF_SEEDS 32

/* In units of the model's shortest time scale: a step that biases a variance by 8%, and one that
 * nearly doubles it. */
#define NOTICEABLE_STEP 0.15
#define UNUSABLE_STEP 0.9

guint
sf_run_list_levels (const SfRun *run, guint64 *levels)
{
  g_assert (run->settings->particles <= FIRST_LEVEL * pow (10, SF_MAX_LEVELS - 1));

  guint64 block = MAX (run->map->sample_block, 1);
  guint count = 0;
  double first = run->model->simulator ? FIRST_LEVEL_OF_SEEDS : FIRST_LEVEL;

  /* Tenfold each, and rounded to whole blocks so that each level can be added to. */
  for (int k = 0; first * pow (10, k) < 0.5 * run->settings->particles; k++)
    levels[count++] = block * (guint64) ceil (first * pow (10, k) / (double) block);
  levels[count] = (guint64) run->settings->particles;
  return count + 1;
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
    sf_run_publish (run, NULL, sf_run_get_progress (run));
}

void
sf_run_note_step (SfRun *run, double rate)
{
  double step = run->settings->step;

  if (!(rate * step > NOTICEABLE_STEP))
    return;

  double safe_step = NOTICEABLE_STEP / 2 / rate;
  SfRemedy shorter =
      sf_run_suggest (run, "step", sf_number_exact (sf_round_to_digits (safe_step, 1)).text);

  /* Euler's steps widen a direction that decays at this rate by the factor 1/(1 − step·rate/2). */
  if (rate * step > UNUSABLE_STEP)
    sf_run_warn (run, (SfConcern){ SF_RANK_CAUSE, _ ("Time step too long"), shorter },
                 _ ("The step %g is too long for the model’s fastest rate, about %.2g, so these "
                    "results cannot be trusted. Take a step below %.1g."),
                 step, rate, safe_step);
  else
    sf_run_warn (run, (SfConcern){ SF_RANK_DOUBT, _ ("Time step causes bias"), shorter },
                 _ ("At the model’s fastest rate, about %.2g, the step %g can bias results by some "
                    "%.0f%%, which standard errors leave out. Halve the step to see how much."),
                 rate, step, 50 * rate * step);
}

void
sf_run_note_divergence (SfRun *run)
{
  guint64 count = 0,
          lost = run->map->klass->count_lost ? run->map->klass->count_lost (run->map, &count) : 0;

  if (run->stepper->get_fastest_rate)
    sf_run_note_step (run, run->stepper->get_fastest_rate (run->model));
  if (lost == 0)
    return;

  g_autofree char *cause = run->stepper->explain_losses (run->model, run->settings);

  sf_run_warn (
      run, (SfConcern){ SF_RANK_OMISSION, _ ("Particles are lost"), sf_run_suggest_bounds (run) },
      ngettext ("In one run, %.0f of %.0f particles was lost and left out. %s",
                "In one run, %.0f of %.0f particles were lost and left out. %s", lost),
      (double) lost, (double) count, cause);
}

char *
sf_describe_particles (guint64 particles)
{
  double count = sf_round_to_digits ((double) particles, 2), exponent = floor (log10 (count));

  if (count == pow (10, exponent) && exponent >= 3)
    return g_strdup_printf ("<i>N</i> = 10<sup>%.0f</sup>", exponent);
  if (particles < 100)
    return g_strdup_printf ("<i>N</i> = %u", (guint) particles);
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
