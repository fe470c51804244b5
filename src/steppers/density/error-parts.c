#include "steppers/density/error-parts.h"

#include "numerics/linear.h"
#include "steppers/density/density-map.h"

/* How closely P(x) = ∂P·x must hold: the rounding of the integrals, with room to spare. */
#define LINEARITY_TOLERANCE 1e-12

/* P and P_* at one point, with the derivative of P_* in the modal coordinates and its inverse. */
typedef struct {
  SfJet *healed, *projected;
  double *response, *inverse;
} Pair;

static void
pair_clear (Pair *self)
{
  sf_jet_free (self->healed);
  sf_jet_free (self->projected);
  g_free (self->response);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Pair, pair_clear)

static Pair
pair_new (guint d)
{
  double *memory = g_new (double, 2 * (gsize) d * d);

  return (Pair){ .healed = sf_jet_new (d),
                 .projected = sf_jet_new (d),
                 .response = memory,
                 .inverse = memory + (gsize) d * d };
}

static gboolean
pair_evaluate (Pair *self, SfMap *map, double t, const double *x, guint order,
               GCancellable *cancellable)
{
  if (!sf_map_evaluate (map, t, x, order, self->healed, cancellable, NULL))
    return FALSE;
  if (!sf_density_map_evaluate_projected (map, t, x, self->projected, self->response, cancellable,
                                          NULL))
    return FALSE;
  return sf_invert (self->response, map->d, self->inverse) != 0;
}

gboolean
sf_density_map_is_linear (SfMap *map, double t, const double *x, GCancellable *cancellable)
{
  g_auto (Pair) pair = pair_new (map->d);
  double image[SF_MAX_COORDS];

  if (!pair_evaluate (&pair, map, t, x, 2, cancellable))
    return FALSE;
  sf_apply (pair.healed->first, x, map->d, image);
  return sf_jet_norm (pair.healed, 2) == 0 &&
         sf_distance (image, pair.healed->value, map->d) <=
             LINEARITY_TOLERANCE * sf_jet_norm (pair.healed, 0);
}

SfLinearError
sf_density_map_bound_error (SfMap *map, double tskip, double delta, const double *x,
                            double exact_norm, GCancellable *cancellable)
{
  g_auto (Pair) now = pair_new (map->d);
  g_auto (Pair) later = pair_new (map->d);
  SfLinearError result = { .distance = NAN, .least_singular_value = NAN, .bound = NAN };

  if (!pair_evaluate (&now, map, tskip, x, 1, cancellable) ||
      !pair_evaluate (&later, map, fmax (tskip + delta, 0), x, 1, cancellable))
    return result;

  double r = sf_jet_distance (now.healed, now.projected, 1);
  double n = 1 / sf_least_singular_value (now.projected->first, map->d);

  result.distance = r;
  result.least_singular_value = sf_least_singular_value (now.healed->first, map->d);
  if (n * r < 1)
    result.bound =
        n / (1 - n * r) * (r * exact_norm + sf_jet_distance (later.healed, later.projected, 1));
  return result;
}

SfModalResidual
sf_density_map_get_residual (SfMap *map, double tskip, double t, const double *x,
                             GCancellable *cancellable)
{
  g_auto (Pair) pair = pair_new (map->d);
  SfModalResidual result = { .healed = NAN, .carried_back = NAN };
  double modal[SF_MAX_COORDS];

  if (!pair_evaluate (&pair, map, t, x, 0, cancellable))
    return result;
  sf_add_scaled (pair.healed->value, -1, pair.projected->value, map->d);
  sf_apply (pair.inverse, pair.healed->value, map->d, modal);
  result.healed = sf_norm (modal, map->d);
  sf_density_map_propagate (map, -tskip, modal);
  result.carried_back = sf_norm (modal, map->d);
  return result;
}
