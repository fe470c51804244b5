/* The slow manifold and its stable fibres, found by running the model. */
#pragma once

#include "core/map.h"
#include "steppers/ode/integrator.h"

/* The part of the state space that is looked at: a box over some variables. */
typedef struct {
  guint n_axes;
  guint axes[3];
  double low[3];
  double high[3];
} SfBox;

/* How far `u` lies outside the box, and the length of a displacement, in widths of the box. */
double sf_box_excess (const SfBox *self, const double *u);
double sf_box_length (const SfBox *self, const double *displacement);

typedef struct SfGeometry SfGeometry;

/* `rates` must have a gap. Curves are right to about a thousandth of the box. */
SfGeometry *sf_geometry_new (const SfModel *model, const SfRates *rates, const SfBox *box,
                             GCancellable *cancellable);
void sf_geometry_free (SfGeometry *self);

/* The curve M(t; L(z)) on the slow manifold as one coordinate of z moves both ways from its value
 * there. Each row of the result holds a state and then z. It ends where it leaves the box, or where
 * the manifold ceases to attract. */
GArray *sf_geometry_trace_manifold (SfGeometry *self, const double *z, guint coordinate);

/* A curve within the stable fibre of M(t; L(z)): a level set of u ↦ R(M(t; u)). Each row is a
 * state. Where fibres have more dimensions than one, it sets out toward the lifted point. */
GArray *sf_geometry_trace_fibre (SfGeometry *self, const double *z);

/* The coordinates of the points at equal distances along the `rows` of a curve on the manifold,
 * where it is in the box. */
GArray *sf_geometry_space_evenly (const SfGeometry *self, const GArray *rows, double spacing);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfGeometry, sf_geometry_free)
