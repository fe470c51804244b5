/* Single points of the slow manifold, by backward healing. */
#pragma once

#include "core/map.h"
#include "steppers/ode/analysis/invariants.h"
#include "steppers/ode/integrator.h"

/* Each point starts from what the one before has found, so they should follow each other closely.
 */
typedef struct SfManifoldSearch SfManifoldSearch;

SfManifoldSearch *sf_manifold_search_new (const SfModel *model, const SfRates *rates,
                                          const SfInvariants *invariants, gboolean is_draft);
void sf_manifold_search_free (SfManifoldSearch *self);

/* The point of the slow manifold whose restriction is `r`, to full precision unless it is a draft.
 * A variable that only counts the past, such as an angle of rotation, is NaN. */
gboolean sf_manifold_search_find (SfManifoldSearch *self, const double *r, double *u,
                                  double *uncertainty, GCancellable *cancellable, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfManifoldSearch, sf_manifold_search_free)
