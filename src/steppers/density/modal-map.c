#include "steppers/density/modal-map.h"

/* An estimate of the relative rounding error of a modal coordinate: a few units in the last place.
 */
#define MODAL_ROUNDING (8 * DBL_EPSILON)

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

void
sf_modal_map_propagate (const SfDensityMap *self, double t, double *modal)
{
  propagate (self, t, FALSE, modal);
}

gboolean
sf_modal_map_evaluate (SfDensityMap *self, double t, const double *x, guint order, SfJet *jet,
                       GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (jet->d == self->parent.d && jet->d <= SF_MAX_MODES, FALSE);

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
    jet->noise[i] = MODAL_ROUNDING * (fabs (jet->rate[i]) + fabs (self->integrals[length - 1])) *
                    exp (sf_density_map_resolution (self)->modes.real[self->slow[i]] * t);
  propagate (self, t, TRUE, jet->rate);
  return TRUE;
}

gboolean
sf_modal_map_evaluate_projected (SfDensityMap *self, double t, const double *x, SfJet *jet,
                                 double *response, GCancellable *cancellable, GError **error)
{
  gsize d = self->parent.d, m = self->diffusion->n_observables;

  if (!sf_modal_map_evaluate (self, t, x, 1, jet, cancellable, error))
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
