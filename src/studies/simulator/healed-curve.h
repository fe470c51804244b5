/* A simulator's slow manifold of one dimension: where the lifted points are once they have healed.
 */
#pragma once

#include "steppers/ode/geometry/box.h"
#include "studies/run.h"

/* Draws it over the first two axes of the box, for the range of the coordinate's slider, and only
 * where healing for longer leaves it in place. `rates` must have a gap. */
gboolean sf_run_draw_healed_curve (SfRun *run, const SfRates *rates, const SfBox *box,
                                   SfSeries *series, GError **error);
