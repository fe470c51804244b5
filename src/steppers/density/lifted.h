/* Integrals of functions on a basis against the density L(x), with their derivatives in x. */
#pragma once

#include "steppers/density/basis.h"

typedef struct SfLifted SfLifted;

/* The model has one state variable and a lifting, and must outlive this. */
SfLifted *sf_lifted_new (const SfModel *model);
void sf_lifted_free (SfLifted *self);

/* To be called before it is used with another basis. */
void sf_lifted_forget (SfLifted *self);

/* Whether a formula for a density has a jump that moves with x, so that its derivatives are wrong.
 */
gboolean sf_lifted_is_rough (const SfLifted *self);

/* Writes `count` + 1 numbers to each of the blocks of sf_formulas_differentiate(): the integrals,
 * and then the mass. Mass beyond a wall is reflected, and on a circle it wraps around. It fails
 * with SF_ERROR_TOO_WIDE if a wider mesh would help. */
gboolean sf_lifted_integrate (SfLifted *self, const SfBasis *basis, const double *x, guint order,
                              const double *functions, gsize count, double *blocks, GError **error);

/* For drawing: adds the mass of L(x) in each of `cells` equal cells of `range`, and tells where
 * most of it lies. */
void sf_lifted_deposit (SfLifted *self, const SfMesh *mesh, const double *x, SfRange range,
                        guint cells, double *masses);
SfRange sf_lifted_get_bulk (SfLifted *self, const double *x);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfLifted, sf_lifted_free)
