#include "steppers/ode/analysis/gap-search.h"

/* Spectra are taken at so many states, or at fewer if their cube of the order would exceed the last
 * number, which is some tenths of a second. */
#define MOST_SPECTRA 200
#define FEWEST_SPECTRA 4
#define MOST_WORK 2e7

/* The least ratio of the rates that is worth a trial. With a smaller one, healing wins less than
 * four digits before the slow flow has contracted all sixteen. */
#define LEAST_RATIO 1.3

/* A wider gap than this is no better to look at, and each further coordinate must widen a narrower
 * one by the second factor. */
#define AMPLE_RATIO 30
#define COORDINATE_COST 1.6

/* In e-foldings of the gap: the run has come near the slow manifold, and a gap has lasted long
 * enough for an error curve of five digits. */
#define SETTLED 3
#define LASTING 12

/* The stretches of an oscillation come again, and a later one must be better by this factor. */
#define BETTER 1.2

/* A multiplier that wipes a direction out counts as this one. */
#define LEAST_MULTIPLIER 1e-8

typedef struct {
  guint index;
  double time;
  guint count; /* of the eigenvalues that are known, from the slowest on */
  double growth[SF_MOST_SLOW + 1], modulus[SF_MOST_SLOW + 1];
  double fastest;
} Spectrum;

static Spectrum
take_spectrum (const SfGapSearch *self, guint index)
{
  SfReducedSystem *system = self->system;
  gsize m = system->m;
  g_autofree double *y = g_new (double, m *(m + 3));
  g_autofree SfEigenvalue *eigenvalues = g_new (SfEigenvalue, m);
  Spectrum spectrum = { .index = index, .time = g_array_index (self->run.times, double, index) };

  sf_reduced_system_reduce (system, sf_sampled_run_get_state (&self->run, index), y);
  if (!sf_reduced_system_evaluate (system, y, 0, y + m, y + 2 * m) ||
      !sf_reduced_system_find_eigenvalues (system, y + 2 * m, eigenvalues))
    return spectrum;
  spectrum.count = MIN (system->m, SF_MOST_SLOW + 1);
  for (guint k = 0; k < m; k++) {
    const SfEigenvalue *value = &eigenvalues[k];
    double growth =
        system->is_discrete ? fmax (value->growth, log (LEAST_MULTIPLIER)) : value->growth;
    double modulus = hypot (growth, system->is_discrete ? atan2 (value->imaginary, value->real)
                                                        : value->imaginary);

    spectrum.fastest = fmax (spectrum.fastest, modulus);
    if (k < spectrum.count) {
      spectrum.growth[k] = growth;
      spectrum.modulus[k] = modulus;
    }
  }
  return spectrum;
}

static double
rate_along (const Spectrum *self, guint d)
{
  return fmax (fabs (self->growth[0]), fabs (self->growth[d - 1]));
}

static gboolean
has_gap (const Spectrum *self, guint d)
{
  return d < self->count && -self->growth[d] > LEAST_RATIO * rate_along (self, d);
}

/* The e-foldings of the gap between a spectrum and the next. */
static double
healing_after (const Spectrum *self, guint d)
{
  return (self[1].time - self->time) *
         fmin (self->growth[d - 1] - self->growth[d], self[1].growth[d - 1] - self[1].growth[d]);
}

/* For a stretch of the run on which the gap is open. The site lies as early as the run has settled,
 * so that most of the stretch is left. */
static SfGapSite
choose_site (const Spectrum *first, const Spectrum *last, guint d, gboolean is_open_ended)
{
  const Spectrum *site = first;
  double total = 0, settled = 0, healing = 0, across = 0, along = 0;

  for (const Spectrum *spectrum = first; spectrum < last; spectrum++)
    total += healing_after (spectrum, d);
  for (; site < last && settled < fmin (SETTLED, total / 4); site++)
    settled += healing_after (site, d);
  for (const Spectrum *spectrum = site; spectrum <= last && healing < LASTING; spectrum++) {
    double gain = spectrum < last ? healing_after (spectrum, d) : is_open_ended * (double) LASTING;
    double weight = fmin (gain, LASTING - healing) + DBL_EPSILON;

    across += weight;
    along += weight * rate_along (spectrum, d) / -spectrum->growth[d];
    healing += weight;
  }

  SfGapSite result = { .index = site->index,
                       .d = d,
                       .across = -site->growth[d],
                       .fastest = site->fastest,
                       .duration = is_open_ended ? INFINITY : last->time - site->time,
                       .merit = fmin (across / along, AMPLE_RATIO) * pow (healing / LASTING, 2) /
                                pow (COORDINATE_COST, d) };

  for (guint k = 0; k < d; k++)
    result.along = fmax (result.along, site->modulus[k]);
  return result;
}

static void
add_sites (SfGapSearch *self, const Spectrum *spectra, guint count, guint d)
{
  for (guint first = 0, end; first < count; first = end + 1) {
    for (end = first; end < count && has_gap (&spectra[end], d);)
      end++;
    if (end == first)
      continue;

    SfGapSite site = choose_site (spectra + first, spectra + end - 1, d, end == count);
    guint place = 0;

    while (place < self->sites->len &&
           g_array_index (self->sites, SfGapSite, place).merit * BETTER >= site.merit)
      place++;
    g_array_insert_val (self->sites, place, site);
  }
}

gboolean
sf_gap_search_run (SfGapSearch *self, const SfModel *model, const double *start, double duration,
                   GCancellable *cancellable, GError **error)
{
  *self = (SfGapSearch){ .sites = g_array_new (FALSE, FALSE, sizeof (SfGapSite)) };
  if (!sf_sampled_run_init (&self->run, model, start, duration, cancellable, error))
    return FALSE;
  sf_invariants_init (&self->invariants, model, &self->run, SF_NO_PARAMETER, (SfRange){ 0 });
  self->system = sf_reduced_system_new (model, &self->run, &self->invariants, SF_NO_PARAMETER);

  guint m = self->system->m;

  if (m < 2 || m > SF_MAX_DENSE_ORDER)
    return TRUE;

  guint count = MIN ((guint) CLAMP (MOST_WORK / pow (m, 3), FEWEST_SPECTRA, MOST_SPECTRA),
                     self->run.times->len);
  g_autofree Spectrum *spectra = g_new (Spectrum, count);

  for (guint k = 0; k < count; k++) {
    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return FALSE;
    spectra[k] =
        take_spectrum (self, sf_sampled_run_find_share (&self->run, k / fmax (count - 1, 1)));
  }
  for (guint d = 1; d <= MIN (m - 1, SF_MOST_SLOW); d++)
    add_sites (self, spectra, count, d);
  return TRUE;
}

void
sf_gap_search_clear (SfGapSearch *self)
{
  g_clear_pointer (&self->sites, g_array_unref);
  g_clear_pointer (&self->system, sf_reduced_system_free);
  sf_invariants_clear (&self->invariants);
  sf_sampled_run_clear (&self->run);
}
