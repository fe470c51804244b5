/* Particles for a density that is given by a formula. */
#pragma once

#include "base/range.h"
#include "lang/lang.h"

/* Adds to `graph` a sample and its weight, in terms of the normal number `random`. The density
 * counts only within `bounds`. */
gboolean sf_sample_formula (SfGraph *graph, const SfModel *model, SfRange bounds,
                            const SfComponent *component, SfNode random, SfNode *sample,
                            SfNode *weight, GError **error);
