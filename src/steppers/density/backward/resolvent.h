/* Solving with the shifted generator, by GSL's banded LU. */
#pragma once

#include "steppers/density/backward/basis.h"

typedef struct SfResolvent SfResolvent;

/* (shift − A)⁻¹, or its transpose. */
SfResolvent *sf_resolvent_new (const SfBasis *basis, const double *generator, double shift,
                               gboolean transposed);
void sf_resolvent_free (SfResolvent *self);

/* In place. A singular matrix gives numbers that are not finite. */
void sf_resolvent_apply (const SfResolvent *self, double *function);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfResolvent, sf_resolvent_free)
