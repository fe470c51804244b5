/* The ordinary bifurcation diagram of an ODE or a map: two methods of its SfStepper. */
#pragma once

#include "steppers/stepper.h"

SfExactDiagram *sf_ode_trace_equilibria (const SfMapRequest *request, guint parameter,
                                         SfRange range, const SfExactWatcher *watcher,
                                         GError **error);
SfExactPoint *sf_ode_find_equilibrium (const SfModel *model, const SfExactDiagram *diagram,
                                       const SfEquilibriumQuery *query);
