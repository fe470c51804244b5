/* The rates of a discrete map: its leading Lyapunov exponents along a run, by repeated
 * orthonormalisation (Benettin, Galgani, Giorgilli and Strelcyn, 1980). */
#pragma once

#include "core/map.h"
#include "lang/lang.h"

/* `lifted` holds L(x) and then its derivative in each coordinate. */
gboolean sf_discrete_find_rates (const SfModel *model, const double *lifted, SfRates *rates,
                                 GCancellable *cancellable, GError **error);
