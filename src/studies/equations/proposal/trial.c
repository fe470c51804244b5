#include "studies/equations/proposal/trial.h"
#include "core/exact.h"
#include "steppers/table.h"
#include "studies/equations/proposal/settings-text.h"

/* Enough for the digits that are looked for, at a third of the work. */
#define TOLERANCE 1e-10

/* As a map counts it: about half a second. */
#define MOST_WORK 5e7

/* δ is this share of the slow time scale, and of the time for which the gap holds. The healing time
 * is so many fast time scales: it leaves an error that shows in a figure. */
#define DELTA_SHARE 0.2
#define HEALING 3

/* If Φ fails, δ is shortened by this factor for a second attempt. */
#define SHORTER 10

/* The slider of δ reaches to so many times it. */
#define DELTA_REACH 5

/* A model without a time span is shown for so many times as long as its gap holds, which takes a
 * relaxation oscillation once round. */
#define SPAN_IN_GAPS 3

static char *
write_times (const char *from, gboolean is_discrete, double delta, double across)
{
  double least = is_discrete ? 1 : 0;
  char *text = g_strdup (from);

  delta = fmax (sf_round_to_digits (delta, 1), least);

  g_autofree char *range =
      g_strconcat ("0:", sf_number_rounded (DELTA_REACH * delta, 2).text, NULL);

  sf_text_offer_entry (&text, SF_SECTION_STUDY, "delta", sf_number_exact (delta).text);
  sf_text_offer_entry (&text, SF_SECTION_STUDY, "tskip",
                       sf_number_rounded (fmax (HEALING / across, least), 1).text);
  sf_text_offer_entry (&text, SF_SECTION_SLIDERS, "delta", range);
  return text;
}

static SfMap *
new_map (const SfDocument *document, SfCache *cache, GCancellable *cancellable, GError **error)
{
  const SfStepper *stepper = sf_steppers_choose (document->model, &document->settings);
  SfMapRequest request = { .model = document->model,
                           .settings = &document->settings,
                           .cache = cache,
                           .tolerance = TOLERANCE,
                           .cancellable = cancellable };
  SfMap *map =
      sf_stepper_new_map (stepper->reference ? stepper->reference : stepper, &request, error);

  if (map)
    map->work_limit = MOST_WORK;
  return map;
}

/* The digits of Φ_* that stand, if Φ can be had at the document's own healing time too. */
static double
measure (SfTrial *self, const SfDiagnosis *diagnosis, SfCache *cache, GCancellable *cancellable)
{
  g_autoptr (SfDocument) document = sf_document_new (self->text, cancellable, &self->failure);
  g_autoptr (SfMap) map = document ? new_map (document, cache, cancellable, &self->failure) : NULL;

  if (!map)
    return 0;

  const SfSettings *settings = &document->settings;
  const double *x = document->model->coords.values;
  g_autoptr (SfFlow) flow = sf_flow_new (map, x, settings->delta, 0);
  g_autoptr (SfFlowPoint) point = sf_flow_point_new (map->d);

  if (isfinite (settings->tskip) &&
      !sf_flow_solve (flow, settings->tskip, point, cancellable, &self->failure))
    return 0;

  g_autoptr (SfExact) exact =
      sf_exact_new (map, diagnosis, x, settings->delta, 0, cancellable, &self->failure);

  if (!exact)
    return 0;
  if (!exact->phi)
    sf_fail_with (&self->failure, exact->problem);
  return self->failure ? 0 : CLAMP (log10 (exact->size / exact->uncertainty[0]), 1, DBL_DIG);
}

SfTrial
sf_try_proposal (const char *text, double along, double across, double longest_delta,
                 SfCache *cache, GCancellable *cancellable)
{
  SfTrial self = { 0 };
  g_autoptr (SfDocument) document = sf_document_new (text, cancellable, &self.failure);

  if (!document)
    return self;

  const SfModel *model = document->model;
  g_autoptr (SfMap) map = new_map (document, cache, cancellable, &self.failure);

  if (!map && model->is_random && model->states.n > 1) {
    g_clear_error (&self.failure);
    return (SfTrial){ write_times (text, FALSE, fmin (DELTA_SHARE / along, longest_delta), across),
                      SF_AMPLE_DIGITS, NULL };
  }

  g_autoptr (SfDiagnosis) diagnosis =
      map ? sf_diagnosis_new (map, model->coords.values, cancellable, &self.failure) : NULL;

  if (diagnosis && diagnosis->problem)
    sf_fail_with (&self.failure, diagnosis->problem);
  if (!diagnosis || self.failure)
    return self;

  const SfRates *rates = &diagnosis->rates;
  double delta = fmin (DELTA_SHARE / fmax (along, sf_rates_tangential (rates)), longest_delta);

  if (rates->gap_end > 0)
    delta = fmin (delta, DELTA_SHARE * rates->gap_end);
  if (isfinite (rates->transversal))
    across = rates->transversal;

  g_autofree char *spanned = g_strdup (text);

  if (isnan (model->hints.total) && SPAN_IN_GAPS * rates->gap_end > document->settings.time)
    sf_text_offer_entry (&spanned, SF_SECTION_STUDY, "time",
                         sf_number_rounded (SPAN_IN_GAPS * rates->gap_end, 1).text);
  for (int attempt = 0; attempt < 2 && self.digits == 0; attempt++) {
    SfTrial trial = { .text = write_times (spanned, model->is_discrete,
                                           delta / pow (SHORTER, attempt), across) };

    trial.digits = measure (&trial, diagnosis, cache, cancellable);
    sf_trial_keep_better (&self, trial);
  }
  return self;
}

void
sf_trial_clear (SfTrial *self)
{
  g_clear_pointer (&self->text, g_free);
  g_clear_error (&self->failure);
}

void
sf_trial_keep_better (SfTrial *self, SfTrial other)
{
  if (other.digits > self->digits || (self->digits == 0 && !self->failure)) {
    sf_trial_clear (self);
    *self = other;
  } else
    sf_trial_clear (&other);
}
