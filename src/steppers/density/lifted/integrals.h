/* Integrals of functions on a basis against the density L(x), with their derivatives in x. */
#pragma once

#include "steppers/density/backward/basis.h"
#include "steppers/density/lifted/mixture.h"

typedef struct SfLifted SfLifted;

/* The model has one state variable and a lifting, and must outlive this. */
SfLifted *sf_lifted_new (const SfModel *model);
void sf_lifted_free (SfLifted *self);
SfMixture *sf_lifted_get_mixture (SfLifted *self);

/* To be called before it is used with another basis. */
void sf_lifted_clear_cache (SfLifted *self);

/* Whether a formula for a density has a jump that moves with x, so that its derivatives are wrong.
 */
gboolean sf_lifted_has_moving_jump (const SfLifted *self);

/* Writes `count` + 1 numbers to each of the blocks of sf_formulas_differentiate(): the integrals,
 * and then the mass. Mass beyond a wall is reflected, and on a circle it wraps around. It fails
 * with SF_ERROR_TOO_WIDE if a wider mesh would help. */
gboolean sf_lifted_integrate (SfLifted *self, const SfBasis *basis, const double *x, guint order,
                              const double *functions, gsize count, double *blocks, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfLifted, sf_lifted_free)
