/* The invariants of a large model, by inverse iteration with its sparse Jacobian. They are right to
 * the rounding times its condition number. */
#pragma once

#include "lang/lang.h"
#include "numerics/null-space.h"

/* At `count` states that follow one another. It fills in the flags and the three bases of
 * SfInvariants that have these names. */
void sf_find_sparse_invariants (const SfModel *model, const double *states, guint count,
                                gboolean *is_inert, SfEchelonBasis *symmetries,
                                SfEchelonBasis *totals, SfEchelonBasis *reduced_totals);
