/* Batches of runs of a deterministic simulator, from lifted points or from states. */
#pragma once

#include "steppers/simulator/client/simulator.h"

typedef struct {
  SfSimulator *simulator;
  SfSimulatorCaller caller;
  guint d;
  gsize n_inputs, n_outputs;
  SfProgram *lifting;
  SfProgram *lifting_tangents; /* in all coordinates; made when first needed */
  guint64 count;               /* of the runs asked for, whether or not they were known */
} SfRunner;

void sf_runner_init (SfRunner *self, SfSimulator *simulator, SfSimulatorCaller caller);
void sf_runner_clear (SfRunner *self);

gboolean sf_runner_run (SfRunner *self, const SfSimulatorRun *runs, guint count, GError **error);

/* M(t; L(x)) for `count` points x, one after another in `points`, and so in `results`. */
gboolean sf_runner_run_points (SfRunner *self, double t, const double *points, guint count,
                               double *results, GError **error);

/* The same by /ApplyJacobian: for each point d results, the derivatives in the coordinates. Before
 * them all comes the run from the first point. */
gboolean sf_runner_run_tangents (SfRunner *self, double t, const double *points, guint count,
                                 double *results, GError **error);

/* A new array with L(x) and its derivative in each coordinate, as blocks of all state variables. */
double *sf_runner_lift_tangents (SfRunner *self, const double *x);

/* Whether only those runs failed, so that runs from other states may not. */
static inline gboolean
sf_error_is_refused_run (const GError *error)
{
  return g_error_matches (error, SF_ERROR, SF_ERROR_UNDEFINED);
}
