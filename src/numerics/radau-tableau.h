/* The Radau IIA method with s stages, of order 2s − 1, as collocation (Hairer and Wanner, Solving
 * Ordinary Differential Equations II, sections IV.5 and IV.8). */
#pragma once

#include "base/base.h"

#define SF_MOST_STAGES 7

/* Matrices are s × s, by rows. A polynomial is given by its values at the nodes, and is 0 at 0. */
typedef struct {
  guint stages; /* odd */
  double nodes[SF_MOST_STAGES];
  double lagrange_factors[SF_MOST_STAGES]; /* the leading coefficient of each node's polynomial */
  double derivative[SF_MOST_STAGES * SF_MOST_STAGES]; /* at the nodes: the inverse of Butcher's A */
  double first_derivative[SF_MOST_STAGES];            /* at 0 */

  /* `derivative` is T·Λ·T⁻¹. Λ has the real eigenvalue first, and then for each pair α ± iβ the
   * block that multiplies x + iy by α + iβ. `eigenvalues` holds the real one, and then each α and
   * β. */
  double eigenvalues[SF_MOST_STAGES];
  double transform[SF_MOST_STAGES * SF_MOST_STAGES];
  double inverse_transform[SF_MOST_STAGES * SF_MOST_STAGES];
} SfRadauTableau;

void sf_radau_tableau_init (SfRadauTableau *self, guint stages);

/* The weights of the values at the nodes in the value at x. */
void sf_radau_tableau_interpolate (const SfRadauTableau *self, double x, double *weights);
