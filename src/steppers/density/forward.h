/* The density itself over time, for drawing only: finite volumes with Scharfetter and Gummel's
 * flux (1969), right to about a percent of its height. No number that is shown comes from here. */
#pragma once

#include "steppers/density/diffusion.h"

typedef struct SfForward SfForward;

/* Equal cells on `range`, whose ends reflect unless the diffusion is periodic. */
SfForward *sf_forward_new (SfDiffusion *diffusion, SfRange range, guint cells);
void sf_forward_free (SfForward *self);

/* Carries the masses in the cells from one time to a later one. */
void sf_forward_advance (SfForward *self, double *masses, double from, double to);

/* Writes the masses of L(x) after `duration`, for the document's x, in equal cells of a range that
 * takes in `view`. Returns that range, which is not set if the bounds leave none. */
SfRange sf_forward_evolve_lifting (SfDiffusion *diffusion, SfRange view, double duration,
                                   guint cells, double *masses);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfForward, sf_forward_free)
