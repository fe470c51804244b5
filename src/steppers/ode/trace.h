/* Trajectories as smooth curves, for drawing. */
#pragma once

#include "steppers/ode/integrator.h"

/* Called for points close enough together to be joined by straight lines. FALSE ends the run. */
typedef gboolean (*SfTraceFunc) (double t, const double *u, gpointer data);

/* Runs the model from `u` for a `duration`, and leaves the last state in `u`. */
gboolean sf_ode_trace (const SfModel *model, double *u, double duration, SfTraceFunc visit,
                       gpointer data, GCancellable *cancellable, GError **error);
