/* The rates along and across the slow manifold of an ODE or a map, as the run from L(x) meets them.
 */
#pragma once

#include "core/map.h"
#include "steppers/ode/analysis/analysis.h"

/* `lifted` holds L(x) and then its derivative in each coordinate. */
gboolean sf_ode_find_rates (const SfModel *model, const SfOdeAnalysis *analysis,
                            const double *lifted, SfRates *rates, GCancellable *cancellable,
                            GError **error);
