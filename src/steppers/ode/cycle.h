/* The periodic orbit that a run is on or tends to, from its returns to a Poincaré section. */
#pragma once

#include "steppers/ode/integrator.h"

typedef struct {
  double period;
  double uncertainty; /* of the period */
  double arrival;     /* a time by which the run is on the orbit, as far as a figure shows */
} SfCycle;

/* Runs the model from u, and if it finds an orbit, leaves a point of that in u. Variables that are
 * `ignored` need not return. `span` is a time in which the run is known to do something.
 *
 * The run must return to nine digits of the orbit's size, so a slow spiral, a torus and chaos have
 * none. Nor has a map, or a model that depends on time. The work is that of some hundred laps. */
gboolean sf_find_cycle (const SfModel *model, double *u, const gboolean *ignored, double span,
                        SfCycle *cycle, GCancellable *cancellable);
