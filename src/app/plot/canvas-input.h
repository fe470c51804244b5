/* Dragging, zooming and clicking on a canvas, by mouse, touch and keyboard. */
#pragma once

#include "app/plot/canvas.h"

/* Adds the event controllers, which the canvas then owns. */
void sf_canvas_add_input (SfCanvas *canvas);
