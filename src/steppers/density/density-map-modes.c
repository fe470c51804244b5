/* The slow modes of a density map: which they are, their rates, and the flow on them. */
#include "steppers/density/density-map-private.h"

#include "numerics/linear.h"

/* A mode counts as excited or seen if its share stands above this. */
#define NEGLIGIBLE 1e-8

/* Multiplies by exp(Λt), and by Λ too if `as_rate`. */
static void
propagate (const SfDensityMap *self, double t, gboolean as_rate, double *modal)
{
  const SfModes *modes = &sf_density_map_resolution (self)->modes;

  for (guint i = 0; i < self->parent.d; i++) {
    double real = modes->real[self->slow[i]], imaginary = modes->imaginary[self->slow[i]];
    double c = exp (real * t) * cos (imaginary * t), s = exp (real * t) * sin (imaginary * t),
           first = modal[i];

    if (as_rate) {
      double held = real * c - imaginary * s;

      s = real * s + imaginary * c;
      c = held;
    }
    modal[i] = c * first - (imaginary > 0 ? s * modal[i + 1] : 0);
    if (imaginary > 0) {
      i++;
      modal[i] = s * first + c * modal[i];
    }
  }
}

gboolean
sf_density_map_evaluate_modal (SfDensityMap *self, double t, const double *x, guint order,
                               SfJet *jet, GCancellable *cancellable, GError **error)
{
  gsize d = jet->d, length = sf_density_map_integrate (self, NAN, x, order, cancellable, error);

  if (length == 0)
    return FALSE;
  for (gsize block = 0; block < sf_block_count (jet->d, order); block++) {
    for (gsize i = 0; i < d; i++)
      self->outputs[block * d + i] = self->integrals[block * length + self->slow[i]];
    if (block == 0)
      sf_copy (jet->rate, self->outputs, d);
    propagate (self, t, FALSE, self->outputs + block * d);
  }
  sf_jet_unpack (jet, self->outputs, order);
  for (gsize i = 0; i < d; i++)
    jet->noise[i] = 8 * DBL_EPSILON * (fabs (jet->rate[i]) + fabs (self->integrals[length - 1])) *
                    exp (sf_density_map_resolution (self)->modes.real[self->slow[i]] * t);
  propagate (self, t, TRUE, jet->rate);
  return TRUE;
}

const guint *
sf_density_map_get_modes (SfMap *map)
{
  return ((SfDensityMap *) map)->slow;
}

void
sf_density_map_propagate (SfMap *map, double t, double *modal)
{
  propagate ((SfDensityMap *) map, t, FALSE, modal);
}

gboolean
sf_density_map_evaluate_projected (SfMap *map, double t, const double *x, SfJet *jet,
                                   double *response, GCancellable *cancellable, GError **error)
{
  SfDensityMap *self = (SfDensityMap *) map;
  gsize d = map->d, m = self->diffusion->n_observables;

  if (!sf_density_map_evaluate_modal (self, t, x, 1, jet, cancellable, error))
    return FALSE;

  /* A mass that cannot change is no slow mode, but it is part of every expectation. */
  const double *amplitudes = sf_density_map_resolution (self)->amplitudes;
  double mass = self->slow[0] == 0 ? 0 : self->integrals[0];
  g_autofree double *column = g_new (double, m + 1);

  for (gsize block = 0; block <= d; block++)
    for (gsize j = 0; j < m; j++) {
      self->inputs[block * m + j] = block == 0 ? mass * amplitudes[j * SF_MAX_MODES] : 0;
      for (gsize i = 0; i < d; i++)
        self->inputs[block * m + j] +=
            amplitudes[j * SF_MAX_MODES + self->slow[i]] * self->outputs[block * d + i];
    }
  sf_density_map_restrict (self, 1, jet);
  for (gsize k = 0; k < d; k++) {
    for (gsize j = 0; j < m; j++)
      column[j] = amplitudes[j * SF_MAX_MODES + self->slow[k]];

    const double *change = sf_density_map_restrict_along (self, column);

    for (gsize i = 0; i < d; i++)
      response[i * d + k] = change[i];
  }
  return TRUE;
}

static gboolean
is_seen (const SfDensityMap *self, guint k)
{
  const SfResolution *resolution = sf_density_map_resolution (self);
  const SfRange *bulk = &self->solution->survey.bulk;
  double height = 0;

  for (int i = 0; i <= 16; i++) {
    double at[3];

    sf_basis_evaluate (&resolution->basis, resolution->modes.functions + k * resolution->basis.size,
                       bulk->low + (bulk->high - bulk->low) * i / 16, at);
    height = fmax (height, fabs (at[0]));
  }
  for (gsize j = 0; j < self->diffusion->n_observables; j++)
    if (fabs (resolution->amplitudes[j * SF_MAX_MODES + k]) * height >
        NEGLIGIBLE * (self->settings.is_draft ? 1e3 : 1) * resolution->sizes[j])
      return TRUE;
  return FALSE;
}

/* T_k and its derivatives are in `integrals`. The mass counts only if it can change. */
static gboolean
is_excited (const SfDensityMap *self, guint k, gsize length)
{
  double largest = 0, own = 0;

  for (gsize block = k == 0; block <= self->parent.d; block++) {
    own = fmax (own, fabs (self->integrals[block * length + k]));
    for (gsize j = 0; j < MIN (length - 1, k + 3); j++)
      largest = fmax (largest, fabs (self->integrals[block * length + j]));
  }
  return own > NEGLIGIBLE * (self->settings.is_draft ? 1e3 : 1) * largest;
}

/* The slow modes are the first d that the lifting excites and the observables see, so that a mode
 * that a symmetry keeps out does not count. Returns how many were found, up to d + 1. */
static guint
choose_modes (SfDensityMap *self, gsize length)
{
  const SfModes *modes = &sf_density_map_resolution (self)->modes;
  guint found = 0;

  for (guint k = 0; k + 1 < length && found <= self->parent.d; k++) {
    guint other = modes->imaginary[k] > 0 ? k + 1 : modes->imaginary[k] < 0 ? k - 1 : k;

    if ((is_excited (self, k, length) || is_excited (self, other, length)) &&
        (is_seen (self, k) || is_seen (self, other)))
      self->slow[found++] = k;
  }
  return found;
}

gboolean
sf_density_map_find_rates (SfMap *map, const double *x, SfRates *rates, GCancellable *cancellable,
                           GError **error)
{
  SfDensityMap *self = (SfDensityMap *) map;
  guint d = map->d;
  g_autoptr (SfJet) jet = sf_jet_new (d);
  g_autofree double *matrix = g_new (double, 2 * (gsize) d * d);

  self->n_wanted = SF_MAX_MODES;

  gsize length = sf_density_map_integrate (self, NAN, x, 1, cancellable, error);

  if (length == 0)
    return FALSE;

  const SfSolution *solution = self->solution;
  const SfModes *modes = &sf_density_map_resolution (self)->modes;
  guint found = choose_modes (self, length);

  if (found < d && solution->n_modes <= d + 1)
    return sf_fail (
        error, SF_ERROR_NO_GAP,
        _ ("No spectral gap can be shown: the slow modes lie in or near a continuous spectrum, as "
           "happens when the drift stays bounded far out. Let the drift grow, or set bounds."));
  if (found < d)
    return sf_fail (error, SF_ERROR_SINGULAR,
                    _ ("The lifting and the restriction are not transversal: they reach fewer "
                       "modes (%u) than there are coordinates. Use fewer coordinates, or let the "
                       "lifting move and the restriction see more."),
                    found);

  guint last = self->slow[d - 1];

  /* If no further mode is seen, the rest of the spectrum bounds the rate. */
  if (found == d)
    self->slow[d] = MIN (last + 1, solution->n_modes);
  self->n_wanted = last + 1;

  gboolean known = self->slow[d] < solution->n_modes;

  *rates = (SfRates){ .backward = -modes->real[last],
                      .transversal = known ? -modes->real[self->slow[d]] : -solution->beyond,
                      .tangential_spread = sf_solution_mode_error (solution, last),
                      .transversal_spread = known ? sf_solution_mode_error (solution, self->slow[d])
                                                  : -0.2 * solution->beyond,
                      .fastest = solution->survey.rate };
  if (isnan (rates->transversal))
    return sf_fail (error, SF_ERROR_NO_GAP,
                    _ ("The spectrum is not resolved beyond the first %u modes, so no spectral gap "
                       "can be shown for this many coordinates. Use fewer."),
                    solution->n_modes);
  if (rates->transversal <= 1.01 * rates->backward) {
    rates->geometry = SF_GEOMETRY_NO_GAP;
    return TRUE;
  }
  if (!sf_density_map_evaluate_modal (self, 0, x, 1, jet, cancellable, error))
    return FALSE;
  if (!sf_lifted_is_rough (self->lifted) && sf_condition (jet->first, d) > 1e10)
    rates->geometry = SF_GEOMETRY_LIFTING_ALONG_FIBRES;
  else if (!sf_density_map_evaluate_projected (map, 0, x, jet, matrix, cancellable, error))
    return FALSE;
  else if (sf_condition (matrix, d) > 1e10)
    rates->geometry = SF_GEOMETRY_RESTRICTION_DEGENERATE;
  return TRUE;
}
