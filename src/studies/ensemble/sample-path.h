/* `trajectory` for a model with noise: the path of one particle. */
#pragma once

#include "studies/run.h"

gboolean sf_run_sampled_trajectory (SfRun *run, GError **error);
