/* A lifted density as masses in cells, for drawing. */
#pragma once

#include "steppers/density/backward/basis.h"
#include "steppers/density/lifted/mixture.h"

/* Adds the mass of L(x) in each of `cells` equal cells of `range`. */
void sf_mixture_deposit (SfMixture *self, const SfMesh *mesh, const double *x, SfRange range,
                         guint cells, double *masses);

/* Where most of L(x) lies. A density that is given by a formula does not count. */
SfRange sf_mixture_get_bulk (SfMixture *self, const double *x);
