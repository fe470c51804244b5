#include "core/diagnosis.h"
#include "base/number.h"

/* A pulse ends at a round time, and the tail of a smooth one at no particular time. */
#define FORCING_END_DIGITS 4

double
sf_rates_find_start (const SfRates *rates)
{
  return sf_round_up_to_digits (rates->forcing_end, FORCING_END_DIGITS);
}

static void
explain_geometry (SfDiagnosis *self, const SfMap *map, const double *x)
{
  const SfRates *rates = &self->rates;
  g_autofree char *point = sf_map_describe_point (map, x);
  SfNumberText end = sf_number_exact (sf_rates_find_start (rates));

  if (rates->geometry == SF_GEOMETRY_LIFTING_ALONG_FIBRES)
    sf_fail (&self->problem, SF_ERROR_LIFTING,
             _ ("The lifting is not transversal to the stable fibres near %s: its coordinates move "
                "fast directions and miss a slow one. Let the slow variables depend on them, or "
                "add a coordinate: as they are, they leave no spectral gap."),
             point);
  else if (rates->geometry == SF_GEOMETRY_RESTRICTION_DEGENERATE)
    sf_fail (&self->problem, SF_ERROR_RESTRICTION,
             _ ("The restriction is not transversal near %s: it stays the same along a direction "
                "of the slow manifold, so it cannot tell slow states apart. Let it measure the "
                "slow variables."),
             point);
  else if (rates->geometry == SF_GEOMETRY_DRIVEN && isfinite (rates->forcing_end))
    sf_fail (&self->problem, SF_ERROR_NO_CONVERGENCE,
             _ ("The model depends on the time t until t = %s, and has a fixed slow manifold only "
                "from then on. Begin there, with the setting: start = %s"),
             end.text, end.text);
  else if (rates->geometry == SF_GEOMETRY_NO_GAP && rates->ends_at_reset)
    sf_fail (&self->problem, SF_ERROR_NO_GAP,
             _ ("The spectral gap near %s lasts only until the reset at t = %g, and resets undo as "
                "much as healing gains between them. Add a coordinate, or move the point to where "
                "the next reset is further off."),
             point, sf_round_to_digits (rates->gap_end, 2));
  else if (rates->geometry == SF_GEOMETRY_NO_GAP && rates->gap_end > 0)
    sf_fail (&self->problem, SF_ERROR_NO_GAP,
             _ ("The spectral gap near %s lasts only until t = %g, too short for healing: there "
                "the run meets a fold of the slow manifold, or the rates meet. Move the point, add "
                "a coordinate, or separate the time scales further."),
             point, sf_round_to_digits (rates->gap_end, 2));
  else if (rates->geometry == SF_GEOMETRY_DRIVEN)
    sf_fail (&self->problem, SF_ERROR_NO_CONVERGENCE,
             _ ("The model depends on the time t, so it has no fixed slow manifold to heal toward. "
                "Make time a state variable with the derivative 1, and give it a coordinate."));
  else if (rates->geometry == SF_GEOMETRY_NO_GAP &&
           rates->transversal <= SF_NEGLIGIBLE_RATE * rates->fastest &&
           rates->transversal <= sf_rates_tangential (rates) / 2)
    sf_fail (
        &self->problem, SF_ERROR_NO_GAP,
        _ ("There is no spectral gap near %s: the directions that the coordinates leave out do not "
           "decay, so healing cannot remove them. Try more coordinates, or other parameters."),
        point);
  else if (rates->geometry == SF_GEOMETRY_NO_GAP)
    sf_fail (&self->problem, SF_ERROR_NO_GAP,
             _ ("There is no spectral gap near %s: the rate across the slow directions (%.2g) does "
                "not clearly exceed the rate along them (%.2g). Try another number of coordinates, "
                "or parameters that separate the time scales."),
             point, rates->transversal, sf_rates_tangential (rates));
}

SfDiagnosis *
sf_diagnosis_new_unknown (const GError *problem)
{
  SfDiagnosis *self = g_atomic_rc_box_new0 (SfDiagnosis);

  self->problem = problem ? g_error_copy (problem) : NULL;
  return self;
}

SfDiagnosis *
sf_diagnosis_new (SfMap *map, const double *x, GCancellable *cancellable, GError **error)
{
  g_autoptr (SfDiagnosis) self = sf_diagnosis_new_unknown (NULL);

  if (map->klass->rates)
    self->has_rates = map->klass->rates (map, x, &self->rates, cancellable, &self->problem);
  if (g_cancellable_set_error_if_cancelled (cancellable, error))
    return NULL;
  if (self->has_rates)
    explain_geometry (self, map, x);
  return g_steal_pointer (&self);
}

static void
diagnosis_clear (gpointer data)
{
  g_clear_error (&((SfDiagnosis *) data)->problem);
}

void
sf_diagnosis_unref (SfDiagnosis *self)
{
  g_atomic_rc_box_release_full (self, diagnosis_clear);
}

char *
sf_rates_describe_gap_end (const SfRates *rates)
{
  if (rates->geometry != SF_GEOMETRY_GENERIC || rates->gap_end == 0)
    return NULL;
  if (rates->ends_at_reset)
    return g_strdup_printf (_ ("The spectral gap holds until the reset at about t = %g. Healing "
                               "improves Φ while the healing time plus δ stays below that."),
                            sf_round_to_digits (rates->gap_end, 2));
  return g_strdup_printf (_ ("The spectral gap holds until about t = %g, where the run meets a "
                             "fold of the slow manifold or the rates meet. Healing improves Φ "
                             "while the healing time plus δ stays below that."),
                          sf_round_to_digits (rates->gap_end, 2));
}
