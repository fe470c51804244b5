#include "studies/equations/proposal/proposal.h"
#include "numerics/linear.h"
#include "steppers/ode/integrator.h"
#include "studies/equations/proposal/lifting-text.h"
#include "studies/equations/proposal/moments.h"
#include "studies/equations/proposal/settings-text.h"

/* Sites that are tried, each in up to two forms. */
#define MOST_SITES 5

/* Below this part in the slow directions, a variable cannot move along them by itself. */
#define LEAST_PARTICIPATION 0.3

/* The fast time scales that must fit into the model's time span, for a site to be tried before the
 * others; and the shares of that span, and of a slow variable's extent, that δ may cover. */
#define HEALING_IN_SPAN 6
#define SHARE_OF_SPAN 0.1
#define SHARE_OF_EXTENT 0.1

/* A model that names no time span, and shows no gap within the usual one, is run for ever longer.
 */
#define LONGER_SPAN 50
#define MOST_SPANS 3

/* The step of particles, as a share of the fastest time scale. */
#define STEP_SHARE 0.02

/* The end of a pulse is a round number, and that of the tail of a smooth one need be no finer. */
#define START_DIGITS 4

/* It only has to give the state at the end of a stimulus. */
#define TOLERANCE 1e-8

/* A run from an equilibrium shows nothing else, so another starts this far off, as a share of each
 * value or, for zero, of one. */
#define DISPLACEMENT 0.1

typedef struct {
  const SfDocument *document;
  SfGapSearch search;
  double span;
  SfCache *cache;
  GCancellable *cancellable;
  SfTrial best;
} Proposal;

static double
find_longest_delta (const Proposal *self, const SfGapSite *site, const SfSlowDirections *directions)
{
  SfReducedSystem *system = self->search.system;
  g_autofree double *y = g_new (double, 2 * (gsize) system->m);
  double longest = fmin (SHARE_OF_SPAN * self->span, SHARE_OF_SPAN * site->duration);

  sf_reduced_system_reduce (system, sf_sampled_run_get_state (&self->search.run, site->index), y);
  sf_reduced_system_evaluate (system, y, 0, y + system->m, NULL);
  for (guint k = 0; k < site->d; k++) {
    guint j = directions->slow[k];

    longest = fmin (longest, SHARE_OF_EXTENT * system->sizes[j] / fabs (y[system->m + j]));
  }
  return fmax (longest, SHARE_OF_SPAN / site->across);
}

static void
try_site (Proposal *self, const SfGapSite *site)
{
  const SfModel *model = self->document->model;
  g_auto (SfSlowDirections) directions = { 0 };

  if (!sf_slow_directions_init (&directions, &self->search, site))
    return;
  for (int form = 0; form < 2 && self->best.digits < SF_AMPLE_DIGITS; form++) {
    gboolean is_tangent = form == (directions.participation >= LEAST_PARTICIPATION);
    g_autofree char *text =
        sf_write_lifting (self->document, &self->search, site, &directions, is_tangent);

    if (model->is_random && isnan (model->hints.step))
      sf_text_offer_entry (&text, SF_SECTION_STUDY, "step",
                           sf_number_exact (sf_nice_step (STEP_SHARE / site->fastest)).text);
    if (self->span > self->document->settings.time)
      sf_text_offer_entry (&text, SF_SECTION_STUDY, "time", sf_number_exact (self->span).text);
    sf_trial_keep_better (&self->best,
                          sf_try_proposal (text, site->along, site->across,
                                           find_longest_delta (self, site, &directions),
                                           self->cache, self->cancellable));
  }
}

/* Those that heal within the time span, or else the others. */
static void
try_sites (Proposal *self, gboolean fit_in_span)
{
  const GArray *sites = self->search.sites;

  for (guint k = 0, tried = 0;
       k < sites->len && tried < MOST_SITES && self->best.digits < SF_AMPLE_DIGITS; k++) {
    const SfGapSite *site = &g_array_index (sites, SfGapSite, k);

    if (g_cancellable_is_cancelled (self->cancellable) ||
        (site->across * self->span >= HEALING_IN_SPAN) != fit_in_span)
      continue;
    try_site (self, site);
    tried++;
  }
}

static void
explain_failure (const Proposal *self, GError **error)
{
  g_return_if_fail (self->search.system != NULL);

  guint m = self->search.system->m;

  if (self->best.failure)
    sf_fail (error, SF_ERROR_NO_GAP,
             _ ("The eigenvalues along the trajectory have a gap, but no lifting that was tried "
                "there heals. %s"),
             self->best.failure->message);
  else if (self->search.run.failure && self->search.run.failure->code != SF_ERROR_TOO_MANY_STEPS)
    sf_fail_with (error, self->search.run.failure);
  else if (m > SF_MAX_DENSE_ORDER)
    sf_fail (error, SF_ERROR_NO_GAP,
             _ ("A lifting can be proposed for %d variables at most. Write one yourself."),
             SF_MAX_DENSE_ORDER);
  else if (m < 2)
    sf_fail (error, SF_ERROR_NO_GAP,
             _ ("There is no spectral gap: apart from conserved totals and end products, the model "
                "has one variable at most, and so nothing to heal."));
  else
    sf_fail (error, SF_ERROR_NO_GAP,
             _ ("There is no spectral gap along the trajectory: no directions decay much faster "
                "than the others move. Try other parameters or initial values."));
}

static char *
propose_from_spectrum (const SfDocument *document, const double *start, double span, SfCache *cache,
                       GCancellable *cancellable, GError **error)
{
  gboolean has_span = !isnan (document->model->hints.total) ||
                      sf_text_has_entry (document->text, SF_SECTION_STUDY, "time");
  Proposal self = { .document = document, .cache = cache, .cancellable = cancellable };
  int spans = has_span ? 1 : MOST_SPANS;

  for (int k = 0; k < spans && self.best.digits == 0; k++) {
    sf_gap_search_clear (&self.search);
    self.span = span * pow (LONGER_SPAN, k);
    if (!sf_gap_search_run (&self.search, document->model, start, self.span, cancellable, NULL))
      break;
    try_sites (&self, TRUE);
    if (self.search.run.failure)
      spans = k + 1;
    if (self.best.digits == 0 && k + 1 == spans)
      try_sites (&self, FALSE);
  }

  gboolean ok = !g_cancellable_set_error_if_cancelled (cancellable, error);
  char *text = ok && self.best.digits > 0 ? g_steal_pointer (&self.best.text) : NULL;

  if (ok && !text)
    explain_failure (&self, error);
  sf_gap_search_clear (&self.search);
  sf_trial_clear (&self.best);
  return text;
}

/* The document from the end of its stimulus on, with the state that the initial values lead to. */
static SfDocument *
skip_stimulus (const SfDocument *document, double *state, GCancellable *cancellable, GError **error)
{
  const SfModel *model = document->model;
  double end =
      sf_formulas_find_end_of_forcing (model->n_events > 0 ? model->switching : model->forced);

  if (isinf (end)) {
    sf_fail (error, SF_ERROR_NO_GAP,
             _ ("The model depends on the time t, so it has no fixed slow manifold to heal toward. "
                "Make time a state variable with the derivative 1, and give it a coordinate."));
    return NULL;
  }

  double start =
      sf_round_up_to_digits (model->start_time + (end > DBL_MIN ? end : 0), START_DIGITS);
  g_autoptr (SfIntegrator) integrator = sf_integrator_new (model, 0, 0, TOLERANCE);
  g_autoptr (SfOdeState) run = sf_integrator_new_state (integrator);
  g_autofree char *text =
      sf_edit_set_entry (document->text, SF_SECTION_STUDY, "start", sf_number_exact (start).text);

  sf_copy (run->y, state, run->n);
  if (!sf_integrator_advance (integrator, run, fmax (start - model->start_time, DBL_MIN),
                              cancellable, error))
    return NULL;
  sf_copy (state, run->y, run->n);
  return sf_document_new (text, cancellable, error);
}

static gboolean
is_at_rest (const SfModel *model, const double *state)
{
  g_autoptr (SfProgram) field = sf_program_new (model->field);
  g_autofree double *rates = g_new (double, model->states.n);

  sf_program_run (field, 0, state, rates);
  return model->is_discrete ? sf_distance (rates, state, model->states.n) == 0
                            : sf_norm (rates, model->states.n) == 0;
}

/* Equations that are typed without `init` often rest at their start, which is zero. */
static char *
propose_from_start (const SfDocument *document, double *start, SfCache *cache,
                    GCancellable *cancellable, GError **error)
{
  gboolean may_displace = is_at_rest (document->model, start);
  char *text = propose_from_spectrum (document, start, document->settings.time, cache, cancellable,
                                      may_displace ? NULL : error);

  if (text || !may_displace)
    return text;
  for (guint i = 0; i < document->model->states.n; i++)
    start[i] += DISPLACEMENT * (start[i] != 0 ? start[i] : 1);
  return propose_from_spectrum (document, start, document->settings.time, cache, cancellable,
                                error);
}

char *
sf_propose (const SfDocument *document, GCancellable *cancellable, GError **error)
{
  const SfModel *model = document->model;
  g_autofree double *start = g_memdup2 (model->states.values, model->states.n * sizeof (double));
  g_autoptr (SfCache) cache = sf_cache_new ();
  g_autoptr (SfDocument) autonomous = NULL;

  if (model->simulator) {
    sf_fail (error, SF_ERROR_INPUT,
             _ ("A lifting is proposed from equations, and a simulator shows none. Write one "
                "yourself."));
    return NULL;
  }
  if (model->is_random && model->n_events > 0) {
    sf_fail (error, SF_ERROR_NO_GAP,
             _ ("No lifting can be proposed for a model with both noise and events. Write one "
                "yourself."));
    return NULL;
  }
  if (sf_model_is_forced (model)) {
    autonomous = skip_stimulus (document, start, cancellable, error);
    if (!autonomous)
      return NULL;
    document = autonomous;
  }
  if (model->states.n > 1 || model->wieners.n == 0)
    return propose_from_start (document, start, cache, cancellable, error);

  g_auto (SfTrial) trial = sf_propose_moments (document, cache, cancellable);

  if (trial.digits > 0)
    return g_steal_pointer (&trial.text);
  sf_fail_with (error, trial.failure);
  return NULL;
}
