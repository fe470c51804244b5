#include "studies/equations/proposal.h"

#include "base/names.h"
#include "base/number.h"
#include "core/exact.h"
#include "document/edit.h"
#include "steppers/density/diffusion.h"
#include "steppers/ode/gap-search.h"
#include "steppers/ode/ode-map.h"

/* A proposal for a model up to this size is tried out. */
#define MOST_TRIED 20
#define TRIAL_STEPS 20000

static void
replace (char **text, char *changed)
{
  g_free (*text);
  *text = changed;
}

static gboolean
has_entry (const char *text, SfSectionId id, const char *key)
{
  SfSections sections;

  sf_sections_split (&sections, text, NULL);

  g_autoptr (GArray) entries = sf_section_read_entries (&sections, id, NULL);

  for (guint i = 0; entries && i < entries->len; i++)
    if (sf_name_equal (g_array_index (entries, SfEntry, i).key, key))
      return TRUE;
  return FALSE;
}

static void
offer (char **text, SfSectionId id, const char *key, const char *value)
{
  if (!has_entry (*text, id, key))
    replace (text, sf_edit_set_entry (*text, id, key, value));
}

static SfNumberText
round_off (double value, int digits)
{
  return sf_number_exact (sf_round_to_digits (value, digits));
}

/* A name that stands nowhere in the text. */
static char *
invent_name (const SfDocument *document, const char *stem, const char *ending)
{
  g_autofree char *text = sf_name_fold (document->text, -1);

  for (guint k = 1;; k++) {
    g_autofree char *name =
        k == 1 ? g_strconcat (stem, ending, NULL) : g_strdup_printf ("%s%s%u", stem, ending, k);
    g_autofree char *key = sf_name_fold (name, -1);

    if (!strstr (text, key))
      return g_steal_pointer (&name);
  }
}

static void
offer_slider (char **text, const char *name, SfRange extent, double value)
{
  double width = fmax (extent.high - extent.low, value == 0 ? 1 : 0.5 * fabs (value)),
         step = sf_nice_step (width / 10);
  g_autofree char *range = sf_range_format (
      (SfRange){ sf_round_to_step (fmin (extent.low, value - 0.2 * width), step),
                 sf_round_to_step (fmax (extent.high, value + 0.2 * width), step) });

  offer (text, SF_SECTION_SLIDERS, name, range);
}

static void
offer_times (char **text, const SfModel *model, double along, double across)
{
  double least = model->is_discrete ? 1 : 0,
         delta = fmax (sf_round_to_digits (fmin (0.2 / along, 30 / across), 1), least);
  g_autofree char *range = g_strconcat ("0:", round_off (5 * delta, 2).text, NULL);

  offer (text, SF_SECTION_STUDY, "delta", sf_number_exact (delta).text);
  offer (text, SF_SECTION_STUDY, "tskip", round_off (fmax (3 / across, least), 1).text);
  offer (text, SF_SECTION_SLIDERS, "delta", range);
}

/* The slow variables are the coordinates, and the others start where the trajectory had them. */
static char *
write_site (const SfDocument *document, const SfGapSearch *scout, const SfGapState *site)
{
  const SfModel *model = document->model;
  g_autoptr (GString) lifting = g_string_new (NULL);
  g_autoptr (GString) formulas = g_string_new (NULL);
  g_autoptr (GString) restriction = g_string_new (NULL);
  char *text = g_strdup (document->text);

  for (guint i = 0; i < model->states.n; i++) {
    const char *name = model->states.names[i];
    gboolean is_slow = FALSE;

    for (guint k = 0; k < site->d; k++)
      is_slow = is_slow || site->slow[k] == i;
    if (!is_slow) {
      g_string_append_printf (formulas, "\n%s = %s", name, round_off (site->u[i], 2).text);
      continue;
    }

    g_autofree char *coordinate = invent_name (document, name, "_0");
    g_autofree char *measured = invent_name (document, name, "_r");

    g_string_append_printf (lifting, "%s%s=%s", lifting->len ? ", " : "coord ", coordinate,
                            round_off (site->u[i], 3).text);
    g_string_append_printf (formulas, "\n%s = %s", name, coordinate);
    g_string_append_printf (restriction, model->is_random ? "%s = expect(%s)\n" : "%s = %s\n",
                            measured, name);
  }
  g_string_append (lifting, formulas->str);
  replace (&text, sf_edit_set_section (text, SF_SECTION_LIFTING, lifting->str));
  replace (&text, sf_edit_set_section (text, SF_SECTION_RESTRICTION, restriction->str));
  offer_times (&text, model, site->along, site->across);
  if (!*document->settings.xaxis && !*document->settings.yaxis && site->fast != site->slow[0]) {
    offer (&text, SF_SECTION_STUDY, "xaxis", model->states.names[site->slow[0]]);
    offer (&text, SF_SECTION_STUDY, "yaxis", model->states.names[site->fast]);
  }
  for (guint k = 0; k < site->d; k++) {
    g_autofree char *coordinate = invent_name (document, model->states.names[site->slow[k]], "_0");

    offer_slider (&text, coordinate, scout->extents[site->slow[k]], site->u[site->slow[k]]);
  }
  return text;
}

/* One noisy variable has its gap in the Fokker-Planck equation, where mean and variance are the
 * usual start. */
static char *
write_moments (const SfDocument *document)
{
  const SfQuantities *states = &document->model->states;
  const char *name = states->names[0];
  g_autofree char *mean = invent_name (document, "mean", "");
  g_autofree char *variance = invent_name (document, "variance", "");
  g_autofree char *lifting =
      g_strdup_printf ("coord %s=%s, %s=0.1\n%s ~ gauss(%s, %s)", mean,
                       round_off (states->values[0], 3).text, variance, name, mean, variance);
  g_autofree char *restriction =
      g_strdup_printf ("%s_r = expect(%s)\n%s_rr = expect(%s^2)", name, name, name, name);
  char *text = sf_edit_set_section (document->text, SF_SECTION_LIFTING, lifting);

  replace (&text, sf_edit_set_section (text, SF_SECTION_RESTRICTION, restriction));
  offer (&text, SF_SECTION_STUDY, "delta", "0.1");
  offer (&text, SF_SECTION_STUDY, "tskip", "0.1");

  /* Where the model ends, a Gaussian has to be reflected. */
  g_autoptr (SfDiffusion) diffusion = sf_diffusion_new (document->model, &document->settings, NULL);

  if (diffusion && (diffusion->ends[0] == SF_END_NATURAL || diffusion->ends[1] == SF_END_NATURAL)) {
    g_autofree char *bounds = g_strconcat (round_off (diffusion->bounds[0], 12).text, ":",
                                           round_off (diffusion->bounds[1], 12).text, NULL);

    offer (&text, SF_SECTION_STUDY, "bounds", bounds);
  }
  return text;
}

static gboolean
converges (const char *text, GCancellable *cancellable)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (SfDocument) document = sf_document_new (text, cancellable, &error);

  if (!document || document->model->is_random || document->model->states.n > MOST_TRIED)
    return document != NULL;

  g_autoptr (SfMap) map = sf_ode_map_new (document->model, 1e-10);

  sf_ode_map_set_max_steps (map, TRIAL_STEPS);

  g_autoptr (SfDiagnosis) diagnosis =
      sf_diagnosis_new (map, document->model->coords.values, cancellable, NULL);
  g_autoptr (SfExact) exact = sf_exact_new (map, diagnosis, document->model->coords.values,
                                            document->settings.delta, 0, cancellable, NULL);

  return exact && exact->phi;
}

char *
sf_propose (const SfDocument *document, GCancellable *cancellable, GError **error)
{
  const SfModel *model = document->model;
  g_auto (SfGapSearch) scout = { 0 };

  if (sf_formulas_use (model->field, SF_INPUT_TIME)) {
    sf_fail (error, SF_ERROR_NO_GAP,
             _ ("The model depends on the time t, so it has no fixed slow manifold to heal toward. "
                "Make time a state variable with the derivative 1, and give it a coordinate."));
    return NULL;
  }
  if (model->states.n == 1 && model->wieners.n > 0)
    return write_moments (document);
  if (!sf_gap_search_run (&scout, model, document->settings.time, cancellable, error))
    return NULL;
  for (guint k = 0; k < scout.sites->len; k++) {
    g_autofree char *text =
        write_site (document, &scout, &g_array_index (scout.sites, SfGapState, k));

    if (converges (text, cancellable))
      return g_steal_pointer (&text);
  }
  if (!g_cancellable_set_error_if_cancelled (cancellable, error))
    sf_fail (error, SF_ERROR_NO_GAP,
             scout.sites->len
                 ? _ ("The spectral gap along the trajectory does not last long enough for healing "
                      "to converge. Try other parameters or initial values.")
                 : _ ("There is no spectral gap along the trajectory: no directions decay much "
                      "faster than the others move. Try other parameters or initial values."));
  return NULL;
}
