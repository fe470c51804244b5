/* The slow manifold as the lifted points make it: M(t; L(z)) for a time t that heals. */
#pragma once

#include "core/map.h"
#include "steppers/ode/geometry/box.h"

typedef struct SfGeometry SfGeometry;

/* `rates` must have a gap. Curves are right to about a thousandth of the box. `scales` are those of
 * sf_box_get_scales(), and must outlive it. */
SfGeometry *sf_geometry_new (const SfModel *model, const SfRates *rates, const SfBox *box,
                             const double *scales, GCancellable *cancellable);
void sf_geometry_free (SfGeometry *self);

/* The time for which it heals. */
double sf_geometry_get_healing_time (const SfGeometry *self);

/* M(t; L(z)) and its derivatives in z, or NULL. They hold until the next call. */
const double *sf_geometry_heal (SfGeometry *self, const double *z);

/* For one coordinate: the curve as that moves both ways from the model's value. Each row of the
 * result holds a state and its tangent. It ends where it leaves the box, or where the points have
 * not healed. */
GArray *sf_geometry_trace_manifold (SfGeometry *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfGeometry, sf_geometry_free)
