/* Shaded grids, and the bar that explains a figure's colours. */
#pragma once

#include "render/painter.h"

#define SF_COLOUR_BAR_WIDTH 6.2 /* in font sizes */

SfScale sf_colour_scale (const SfFigure *figure);
gboolean sf_figure_has_shade (const SfFigure *figure);
void sf_draw_shades (const SfPainter *self, const SfFigure *figure);
void sf_draw_colour_bar (const SfPainter *self, const SfFigure *figure);
