/* Works on the stages of a Radau step, which are vectors that lie one after another. */
#pragma once

#include "numerics/radau-tableau.h"
#include "numerics/sparse-resolvent.h"

/* One real eigenvalue and pairs of complex ones, which fill the lanes of the sparse factors. */
#define SF_RADAU_STAGES (2 * SF_SHIFTS - 1)

/* to = factor·matrix·from, plus itself if `adds`. */
void sf_radau_combine (const double *matrix, double factor, const double *restrict from,
                       double *restrict to, gsize length, gboolean adds);

/* Those at which a step h needs the resolvent. */
void sf_radau_get_shifts (const SfRadauTableau *tableau, double h, double complex *shifts);

/* Transformed stages, as the right-hand sides at those shifts. */
SfShiftedVectors sf_radau_split_stages (double *transformed, gsize length);
