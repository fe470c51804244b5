/* The state of a density map, and the integrals against L(x) that all its evaluations start from.
 * Private to this folder. */
#pragma once

#include "core/map.h"
#include "steppers/density/backward/solution.h"
#include "steppers/density/lifted/integrals.h"

typedef struct {
  SfMap parent;
  const SfModel *model;
  SfSettings settings;
  gboolean has_few_times; /* as in SfMapRequest */
  SfCache *cache;
  int resolution; /* its index in the solution */
  gboolean is_projected;
  guint widenings; /* of the tails of the solution */
  guint max_widenings;
  SfDiffusion *diffusion;
  SfLifted *lifted;
  SfSolution *solution;
  SfProgram *restrictions[SF_MAX_ORDER + 1];
  SfProgram *restriction_tangent;
  guint slow[SF_MAX_MODES + 1]; /* the indices of the slow modes, and of the first fast one */
  guint n_wanted;               /* of the modes, from the first */

  double time; /* at which `functions` hold; NaN if they must be made */
  double *functions;
  double *integrals, *inputs, *outputs; /* in blocks */
} SfDensityMap;

static inline const SfResolution *
sf_density_map_resolution (const SfDensityMap *self)
{
  return &self->solution->resolutions[self->resolution];
}

/* Takes over the caller's reference. */
void sf_density_map_set_solution (SfDensityMap *self, SfSolution *solution, guint widenings);
gboolean sf_density_map_load_solution (SfDensityMap *self, guint widenings,
                                       GCancellable *cancellable, GError **error);

/* Integrates the observables at time t and their rates, or with NaN all modes, into `integrals`.
 * Returns the length of a block, or 0. A lifting that reaches too far gets a wider solution. */
gsize sf_density_map_integrate (SfDensityMap *self, double t, const double *x, guint order,
                                GCancellable *cancellable, GError **error);

/* The derivative of the restriction along `direction`, at the expectations in the first block of
 * `inputs`. */
const double *sf_density_map_restrict_along (SfDensityMap *self, const double *direction);

/* From the expectations in `inputs`. */
void sf_density_map_restrict (SfDensityMap *self, guint order, SfJet *jet);

/* P(t; x): the restriction of the expectations. */
gboolean sf_density_map_evaluate_restricted (SfDensityMap *self, double t, const double *x,
                                             guint order, SfJet *jet, GCancellable *cancellable,
                                             GError **error);
