/* P at some times from one point, as sums over particles that can be added to. */
#pragma once

#include "core/jet.h"
#include "steppers/ensemble/ensemble.h"

typedef struct SfParticleSums SfParticleSums;

/* `order` is 0 or 1, and the times rise. The ensemble must outlive the sums. */
SfParticleSums *sf_particle_sums_new (SfEnsemble *ensemble, const SfModel *model, const double *x,
                                      const double *times, guint n_times, guint order,
                                      guint32 stream);
void sf_particle_sums_free (SfParticleSums *self);

/* Brings the particles of all strata together up to this number. Their sum depends on the numbers
 * at which it paused only through rounding. */
gboolean sf_particle_sums_fill (SfParticleSums *self, guint64 particles, GCancellable *cancellable,
                                GError **error);

/* The index of a time, or −1. */
int sf_particle_sums_find (const SfParticleSums *self, double t);

/* Lost particles are left out of the mean. */
void sf_particle_sums_get (SfParticleSums *self, guint time, SfJet *jet);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfParticleSums, sf_particle_sums_free)
