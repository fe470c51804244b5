/* The vectors that are orthogonal to all of some given vectors, exactly and not just nearly.
 *
 * A tolerance cannot tell a zero from a small number when the entries span fifteen decades, as the
 * rates of a reaction network do. So Gaussian elimination runs on several copies of the data, of
 * which all but the first are perturbed in their last digits, and a number is zero if it is smaller
 * than its change between the copies (the CESTAC method of J. Vignes and M. La Porte, 1974). That
 * verdict does not depend on the units of the entries. */
#pragma once

#include "base/base.h"

/* A rounding error exceeds one perturbation up to once in a hundred times. One search gives
 * thousands of verdicts, and loses a vector at the first wrong one. So four must all be exceeded.
 */
#define SF_NULL_SPACE_COPIES 5

/* The relative size of the perturbations. */
#define SF_NULL_SPACE_PERTURBATION 1e-13

/* A basis in echelon form: vector k has a 1 at `pivots[k]`, and a 0 at the other pivots. */
typedef struct {
  guint count;
  guint *pivots;
  double *vectors; /* one after another */
} SfEchelonBasis;

void sf_echelon_basis_clear (SfEchelonBasis *self);

typedef struct SfNullSpace SfNullSpace;

/* All of R^n. `units` are the typical sizes of the entries of the vectors to come. They only choose
 * the pivots, which end up among the entries that are large in those units. */
SfNullSpace *sf_null_space_new (guint n, const double *units);
void sf_null_space_free (SfNullSpace *self);

guint sf_null_space_count (const SfNullSpace *self);

/* Keeps what is orthogonal to a vector, of which `copies` has SF_NULL_SPACE_COPIES, one after
 * another. */
void sf_null_space_restrict (SfNullSpace *self, const double *copies);

/* Keeps the vectors with a zero at this index. */
void sf_null_space_exclude (SfNullSpace *self, guint index);

SfEchelonBasis sf_null_space_get_basis (const SfNullSpace *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfNullSpace, sf_null_space_free)
