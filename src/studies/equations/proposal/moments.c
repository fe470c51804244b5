#include "studies/equations/proposal/moments.h"
#include "steppers/density/stationary-density.h"
#include "studies/equations/proposal/settings-text.h"

/* In deviations of the stationary density: how far from its mean the Gaussian lies, so that it has
 * somewhere to go; how far at most, if the initial value is to be used; and its own deviation. */
#define OFFSET 0.5
#define LARGEST_OFFSET 2
#define WIDTH 0.5

/* In times of relaxation within a well. A jump between wells may take longer than particles can
 * run. */
#define LONGEST_DELTA 10

/* The step of particles, as a share of the time in which the density relaxes within a well. */
#define STEP_SHARE 0.02

typedef struct {
  const SfDocument *document;
  const SfDiffusion *diffusion;
  SfStationaryDensity stationary;
  double mean, variance;
} Gaussian;

static void
offer_settings (const Gaussian *self, char **text)
{
  const SfDiffusion *diffusion = self->diffusion;

  /* Where the model ends, a Gaussian has to be reflected. */
  if (diffusion->ends[0] == SF_END_NATURAL || diffusion->ends[1] == SF_END_NATURAL) {
    g_autofree char *bounds = g_strconcat (sf_number_rounded (diffusion->bounds[0], 12).text, ":",
                                           sf_number_rounded (diffusion->bounds[1], 12).text, NULL);

    sf_text_offer_entry (text, SF_SECTION_STUDY, "bounds", bounds);
  }
  if (isnan (self->document->model->hints.step))
    sf_text_offer_entry (
        text, SF_SECTION_STUDY, "step",
        sf_number_exact (sf_nice_step (STEP_SHARE / 2 / self->stationary.rate)).text);
}

static char *
write_gaussian (const Gaussian *self, gboolean has_variance)
{
  const char *name = self->document->model->states.names[0];
  char *text = g_strdup (self->document->text);
  g_autofree char *mean = sf_text_invent_name (text, "mean", "");
  g_autofree char *variance = sf_text_invent_name (text, "variance", "");
  g_autofree char *first = sf_text_invent_name (text, name, "_r");
  g_autofree char *second = sf_text_invent_name (text, name, "_rr");
  SfNumberText width = sf_number_exact (self->variance);
  g_autoptr (GString) lifting = g_string_new (NULL);
  g_autoptr (GString) restriction = g_string_new (NULL);

  g_string_printf (lifting, "coord %s=%s", mean, sf_number_exact (self->mean).text);
  if (has_variance)
    g_string_append_printf (lifting, ", %s=%s", variance, width.text);
  g_string_append_printf (lifting, "\n%s ~ gauss(%s, %s)", name, mean,
                          has_variance ? variance : width.text);
  g_string_printf (restriction, "%s = expect(%s)", first, name);
  if (has_variance)
    g_string_append_printf (restriction, "\n%s = expect(%s^2)", second, name);
  sf_text_replace_section (&text, SF_SECTION_LIFTING, lifting->str);
  sf_text_replace_section (&text, SF_SECTION_RESTRICTION, restriction->str);

  SfRange extent = { fmax (self->stationary.mean - LARGEST_OFFSET * self->stationary.deviation,
                           self->diffusion->bounds[0]),
                     fmin (self->stationary.mean + LARGEST_OFFSET * self->stationary.deviation,
                           self->diffusion->bounds[1]) };

  sf_text_offer_slider (&text, mean, extent, self->mean);
  offer_settings (self, &text);
  return text;
}

static void
place_gaussian (Gaussian *self)
{
  const SfStationaryDensity *stationary = &self->stationary;
  const double *bounds = self->diffusion->bounds;
  double mean = self->document->model->states.values[0];
  double offset = fabs (mean - stationary->mean) / stationary->deviation;
  double side = bounds[1] - stationary->mean >= stationary->mean - bounds[0] ? 1 : -1;

  if (!(offset >= OFFSET && offset <= LARGEST_OFFSET && mean > bounds[0] && mean < bounds[1]))
    mean = stationary->mean + side * OFFSET * stationary->deviation;
  self->mean = sf_round_to_step (mean, sf_nice_step (stationary->deviation / 20));
  self->variance = sf_round_to_digits (pow (WIDTH * stationary->deviation, 2), 1);
}

SfTrial
sf_propose_moments (const SfDocument *document, SfCache *cache, GCancellable *cancellable)
{
  SfTrial best = { 0 };
  g_autoptr (SfDiffusion) diffusion =
      sf_diffusion_new (document->model, &document->settings, &best.failure);
  Gaussian self = { .document = document, .diffusion = diffusion };

  if (!diffusion || !sf_stationary_density_locate (diffusion, &self.stationary, &best.failure))
    return best;
  place_gaussian (&self);
  for (int has_variance = 0; has_variance < 2 && best.digits < SF_AMPLE_DIGITS; has_variance++) {
    g_autofree char *text = write_gaussian (&self, has_variance);

    sf_trial_keep_better (&best, sf_try_proposal (text, 0, self.stationary.rate,
                                                  LONGEST_DELTA / self.stationary.rate, cache,
                                                  cancellable));
  }
  return best;
}
