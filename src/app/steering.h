/* What clicks, drags and zooms in a figure do to the document and to its study. */
#pragma once

#include "app/canvas.h"
#include "app/runner.h"

void sf_steering_bind (SfCanvas *canvas, SfRunner *runner);
