/* Continuation where P is an average over a few runs of a simulator.
 *
 * Such a map is rough: a jump process answers the least change with other jumps. Its roots cannot
 * be solved for, and need not be. A Newton step from within a few standard errors gives a point
 * that is as good as the runs allow, and a turn of the tangent within its noise tells of no bend.
 */
#pragma once

#include "core/branch/healing-check.h"

typedef struct {
  SfEquilibrium *equilibrium; /* its standard errors include what Newton's method has left */
  double scatter;             /* those errors together, in units of the scales */
  gboolean is_sure;           /* noise cannot have changed how many modes are unstable */
} SfNoisyPoint;

SfNoisyPoint *sf_noisy_point_copy (const SfNoisyPoint *self, const SfMapFamily *family);
void sf_noisy_point_free (SfNoisyPoint *self);

/* An equilibrium near the unknowns w, at the same parameter. */
SfNoisyPoint *sf_noisy_point_find (SfMapFamily *family, const double *w, GError **error);

/* As sf_check_by_healing(), but only what noise does not explain counts as a move, and the
 * uncertainties leave out the point's own standard errors. */
SfHealingCheck sf_noisy_point_check (const SfNoisyPoint *self, const SfMapFamily *family);

/* In units of the scales. */
double sf_noisy_point_get_distance (const SfNoisyPoint *a, const SfNoisyPoint *b,
                                    const SfMapFamily *family);

/* Some fifteen points across the range, since each costs hundreds of runs. */
#define SF_NOISY_BRANCH_STEP 0.07

typedef void (*SfNoisyPointFunc) (const SfNoisyPoint *point, gpointer data);

/* Goes from `start` along its tangent while the parameter is within `range`. Sets `error` for
 * SF_END_FAILURE. */
SfBranchEnd sf_noisy_branch_follow (SfMapFamily *family, const SfNoisyPoint *start, SfRange range,
                                    SfNoisyPointFunc on_point, gpointer data, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfNoisyPoint, sf_noisy_point_free)
