/* Continuation of noisy equilibria, where a turn of the tangent need not be a bend of the branch.
 */
#pragma once

#include "studies/branch/noisy-point.h"

/* Some fifteen points across the range, since each costs hundreds of runs. */
#define SF_NOISY_BRANCH_STEP 0.07

typedef void (*SfNoisyPointFunc) (const SfNoisyPoint *point, gpointer data);

/* Goes from `start` along its tangent while the parameter is within `range`. Sets `error` for
 * SF_END_FAILURE. */
SfBranchEnd sf_noisy_branch_follow (SfMapFamily *family, const SfNoisyPoint *start, SfRange range,
                                    SfNoisyPointFunc on_point, gpointer data, GError **error);
