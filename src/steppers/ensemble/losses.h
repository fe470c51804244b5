/* Why particles are lost, and what keeps them. */
#pragma once

#include "document/settings.h"
#include "lang/lang.h"

/* One or two sentences. */
char *sf_explain_lost_particles (const SfModel *model, const SfSettings *settings);
