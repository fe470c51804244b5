/* Follows a branch along its tangent on another thread, while this one follows it the other way. */
#pragma once

#include "core/branch/equilibrium.h"

typedef struct SfSecondWay SfSecondWay;

/* NULL if no thread is left, or the family has samples, which use all cores by themselves. */
SfSecondWay *sf_second_way_start (const SfMapFamily *family, const SfEquilibrium *start,
                                  SfRange range);

/* Stops it, if it has not ended. */
void sf_second_way_free (SfSecondWay *self);

/* Has the effect of sf_branch_follow() on this thread: reports the points so far, and the others as
 * they come. */
SfBranchEnd sf_second_way_report (SfSecondWay *self, SfBranchFunc on_point, gpointer data,
                                  GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfSecondWay, sf_second_way_free)
