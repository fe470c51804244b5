/* What the error of Φ is made of, for a density map whose `rates` have found a gap.
 *
 * P_* is the map that projects on the slow modes first. What cannot be evaluated is NaN. */
#pragma once

#include "core/map.h"

/* Whether P(t; ·) is linear, as far as its derivatives at x show. */
gboolean sf_density_map_is_linear (SfMap *map, double t, const double *x,
                                   GCancellable *cancellable);

typedef struct {
  double distance;             /* r(t) = ‖P − P_*‖ */
  double least_singular_value; /* of P */
  /* On ‖Φ − Φ_*‖: n·(r(t)·‖Φ_*‖ + r(t + δ))/(1 − n·r(t)) with n = ‖P_*⁻¹‖, if n·r(t) < 1. */
  double bound;
} SfLinearError;

/* For a linear P. `exact_norm` is ‖Φ_*‖. */
SfLinearError sf_density_map_bound_error (SfMap *map, double tskip, double delta, const double *x,
                                          double exact_norm, GCancellable *cancellable);

/* Norms of P(t; x) − P_*(t; x) in modal coordinates. */
typedef struct {
  double healed;
  double carried_back; /* by exp(−Λ·tskip) */
} SfModalResidual;

SfModalResidual sf_density_map_get_residual (SfMap *map, double tskip, double t, const double *x,
                                             GCancellable *cancellable);
