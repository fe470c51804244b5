/* Stable fibres: the states whose runs end together with that of one on the slow manifold. */
#pragma once

#include "steppers/ode/geometry/box.h"

typedef struct SfFibres SfFibres;

/* For a manifold with d dimensions. `scales` are those of sf_box_get_scales(), and must outlive it.
 */
SfFibres *sf_fibres_new (const SfModel *model, guint d, const SfBox *box, const double *scales,
                         GCancellable *cancellable);
void sf_fibres_free (SfFibres *self);

/* A curve within a fibre, with a state in each row. `foot` holds the state on the manifold, and
 * then d tangents. Where fibres have more dimensions than one, it sets out toward `aim`. It ends at
 * the edge of the box, and where runs no longer come to the foot's within the healing time. */
GArray *sf_fibres_trace (SfFibres *self, const double *foot, const double *aim,
                         double healing_time);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfFibres, sf_fibres_free)
