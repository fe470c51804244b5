/* `flow` and `convergence` for sampled maps. */
#pragma once

#include "studies/run.h"

gboolean sf_run_sampled_flow (SfRun *run, GError **error);
gboolean sf_run_sampled_convergence (SfRun *run, GError **error);
