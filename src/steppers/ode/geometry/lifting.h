/* The range of an ODE's lifting, and where healing takes it, as closely as a drawing needs. */
#pragma once

#include "core/map.h"
#include "steppers/ode/geometry/box.h"

/* The states L(z) as one coordinate moves one way from the model's value, until they leave the box
 * for good or the domain of L ends. `lifting` is its derivative in one direction. */
GArray *sf_lifting_trace (const SfModel *model, SfProgram *lifting, const SfBox *box,
                          guint coordinate, int direction, GCancellable *cancellable);

/* For each of `count` rows of coordinates, the state that L of it heals to; NaN where a run fails.
 * `rates` must have a gap. */
GArray *sf_lifting_heal (const SfModel *model, const SfRates *rates, const double *coordinates,
                         guint count, GCancellable *cancellable);
