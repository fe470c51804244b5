/* Which modes of a density map are the slow ones, and their rates. Private to this folder. */
#pragma once

#include "steppers/density/expectations.h"

/* The map's `rates`. It sets `slow` and `n_wanted`. */
gboolean sf_slow_modes_find (SfDensityMap *self, const double *x, SfRates *rates,
                             GCancellable *cancellable, GError **error);
