/* What clicks and drags in a figure do to the document. */
#pragma once

#include "app/document/runner.h"
#include "app/plot/canvas.h"

void sf_figure_interaction_bind (SfCanvas *canvas, SfRunner *runner);
