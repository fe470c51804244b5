/* P(t; x) for an ODE, with exact derivatives from its variational equations. */
#pragma once

#include "base/cache.h"
#include "core/map.h"
#include "steppers/ode/integrator.h"

/* The model must have a lifting, and must outlive the map. */
SfMap *sf_ode_map_new (const SfModel *model, double tolerance);

/* A map for drafts. It counts the error of its steps as rounding, so that no search on it tries to
 * get below that. */
SfMap *sf_ode_map_new_rough (const SfModel *model);

/* For the rates: the arguments of sf_ode_analysis_get(). */
void sf_ode_map_set_analysis (SfMap *map, double duration, SfCache *cache);
void sf_ode_map_set_max_steps (SfMap *map, guint max_steps);

/* M(t; L(x)) and its derivatives in x, in blocks, from the last evaluation. */
const double *sf_ode_map_get_state (const SfMap *map);
