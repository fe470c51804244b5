/* An equilibrium where P is an average over a few runs of a simulator.
 *
 * Such a map is rough: a jump process answers the least change with other jumps. Its roots cannot
 * be solved for, and need not be. A Newton step from within a few standard errors gives a point
 * that is as good as the runs allow. */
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

/* Adds a multiple of a direction, which is in units of the scales, to the unknowns. */
void sf_noisy_point_move (SfNoisyPoint *self, const SfMapFamily *family, const double *direction,
                          double factor);

/* At most so many damped Newton steps at right angles to `normal`. Without a `previous` point, a
 * lifting that uses one gets the last iterate. */
gboolean sf_noisy_point_correct (SfNoisyPoint *self, SfMapFamily *family,
                                 const SfEquilibrium *previous, const double *normal, guint rounds,
                                 GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfNoisyPoint, sf_noisy_point_free)
