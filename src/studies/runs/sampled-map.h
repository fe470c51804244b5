/* `map` for a sampled map: P(t; x) with its standard errors, for ever more samples. */
#pragma once

#include "studies/run.h"

gboolean sf_run_sampled_map (SfRun *run, GError **error);
