/* The figure of a bifurcation diagram: the coarse branches over the model's own. */
#pragma once

#include "studies/branch/diagram.h"

/* NULL if the run wants no figure. */
SfFigure *sf_diagram_plot (const SfDiagram *self);
