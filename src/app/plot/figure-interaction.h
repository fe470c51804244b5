/* What clicks, drags and zooms in a figure do to the document and to its study. */
#pragma once

#include "app/document/runner.h"
#include "app/plot/canvas.h"

void sf_figure_interaction_bind (SfCanvas *canvas, SfRunner *runner);
