/* Marks at equal times along the trajectories of a portrait: they crowd where a run is slow. */
#pragma once

#include "studies/ode/plane.h"

/* Adds them, with the time between them in the legend. `track` holds SfTimedPoint. */
void sf_plane_add_time_marks (const SfPlane *self, const GArray *track, SfFigure *figure);
