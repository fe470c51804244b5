/* The legend stands below the axes, so it never covers data. It lists what is in view. */
#pragma once

#include "render/painter.h"

/* Shrinks the type until the legend fits, and sets its part of the margins. */
void sf_legend_fit (SfPainter *self, const SfFigure *figure, SfMargins *margins);
void sf_legend_draw (const SfPainter *self, const SfFigure *figure, double top);
