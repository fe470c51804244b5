/* Why particles are lost, and what keeps them. */
#pragma once

#include "document/settings.h"
#include "lang/lang.h"

/* One or two sentences. */
char *sf_explain_lost_particles (const SfModel *model, const SfSettings *settings);

/* The bounds that keep particles where the equation is defined, if there is one, and they can leave
 * that. */
gboolean sf_find_keeping_bounds (const SfModel *model, const SfSettings *settings, SfRange *bounds);
