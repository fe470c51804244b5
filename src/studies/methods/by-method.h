/* `flow` and `convergence` for the methods other than the implicit one. */
#pragma once

#include "studies/run.h"

gboolean sf_run_flow_by_method (SfRun *run, GError **error);
gboolean sf_run_convergence_by_method (SfRun *run, GError **error);
