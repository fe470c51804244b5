/* The restriction of a simulator's runs from one point, averaged over seeds. */
#pragma once

#include "core/jet.h"
#include "steppers/simulator/client/simulator.h"

typedef struct SfSeedAverage SfSeedAverage;

/* `setting` is the document's seed, which chooses those of the runs. The simulator and the model
 * must outlive it. */
SfSeedAverage *sf_seed_average_new (SfSimulator *simulator, const SfModel *model, guint64 setting);
void sf_seed_average_free (SfSeedAverage *self);

/* P(t; x) over the first `count` seeds, with its deviations. Order 1 needs a simulator that has
 * derivatives. It fails if any run does, since the mean of the others would be biased. */
gboolean sf_seed_average_compute (SfSeedAverage *self, const SfSimulatorCaller *caller, double t,
                                  const double *x, guint order, guint64 count, SfJet *jet,
                                  GError **error);
