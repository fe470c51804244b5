/* All sheets of a slow manifold of one dimension within a box.
 *
 * Such a sheet is a trajectory. Seeds are projected near it by the Jacobian's eigenvectors, that
 * curve is followed upstream, and the model's own run from there is the sheet. It is kept for as
 * long as it attracts faster than it moves. In the plane, the same backward in time gives those
 * that repel. */
#pragma once

#include "steppers/ode/geometry/box.h"
#include "steppers/ode/geometry/local-gap.h"

typedef struct {
  GArray *rows; /* a state, its tangent, and the gap there */
  gboolean repels;
  gboolean ends_at_fold; /* after its last row */
} SfSheet;

/* An array of SfSheet. `seeds` holds states. A sheet is sought only from where the rates differ by
 * `least_ratio`. There are none if a variable of the box moves without the reduced system. */
GArray *sf_find_sheets (const SfModel *model, const SfOdeAnalysis *analysis, const SfBox *box,
                        const double *scales, const GArray *seeds, double least_ratio,
                        GCancellable *cancellable);
