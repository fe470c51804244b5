/* Shared by density-map.c and density-map-modes.c. */
#pragma once

#include "steppers/density/density-map.h"

typedef struct {
  SfMap parent;
  const SfModel *model;
  SfSettings settings;
  SfCache *cache;
  int which; /* resolution */
  gboolean is_projected;
  guint reach;
  guint max_reach;
  SfDiffusion *diffusion;
  SfLifted *lifted;
  SfSolution *solution;
  SfProgram *restrictions[SF_MAX_ORDER + 1];
  SfProgram *restriction_tangent;
  guint slow[SF_MAX_MODES + 1];
  guint n_wanted; /* of the modes, from the first */

  double time; /* at which `functions` hold; NaN if they must be made */
  double *functions;
  double *integrals, *inputs, *outputs; /* in blocks */
} SfDensityMap;

static inline const SfResolution *
sf_density_map_resolution (const SfDensityMap *self)
{
  return &self->solution->resolutions[self->which];
}

/* Integrates the observables at time t and their rates, or with NaN all modes, into `integrals`.
 * Returns the length of a block, or 0. A lifting that reaches too far gets a wider solution. */
gsize sf_density_map_integrate (SfDensityMap *self, double t, const double *x, guint order,
                                GCancellable *cancellable, GError **error);

/* The derivative of the restriction along `direction`, at the expectations in the first block of
 * `inputs`. */
const double *sf_density_map_restrict_along (SfDensityMap *self, const double *direction);

/* From the expectations in `inputs`. */
void sf_density_map_restrict (SfDensityMap *self, guint order, SfJet *jet);

/* exp(Λt)·T(x). Its blocks stay in `outputs`. */
gboolean sf_density_map_evaluate_modal (SfDensityMap *self, double t, const double *x, guint order,
                                        SfJet *jet, GCancellable *cancellable, GError **error);

gboolean sf_density_map_find_rates (SfMap *map, const double *x, SfRates *rates,
                                    GCancellable *cancellable, GError **error);
