/* Text as the elements of an SVG that a drawing program can edit. Cairo would write outlines. */
#pragma once

#include "render/painter.h"

/* Appends a <text> for each line of the layout, whose top left corner is at `corner` of the
 * painter's context. */
void sf_svg_append_text (GString *svg, const SfPainter *painter, PangoLayout *layout,
                         SfPoint corner, SfColour colour);
