/* Markers and rules, with labels placed where they are in nothing's way. */
#pragma once

#include "render/painter.h"

void sf_draw_marks (const SfPainter *self, const SfFigure *figure);
