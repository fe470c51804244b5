/* Draws a figure on a cairo context: the same code for the screen and for every file format.
 * Any thread may call it. */
#pragma once

#include "figure/figure.h"
#include "render/frame.h"
#include "render/look.h"

#include <cairo.h>

gboolean sf_render (cairo_t *cr, const SfFigure *figure, const SfLook *look, SfFrame *frame,
                    GError **error);

SfMargins sf_render_measure (const SfFigure *figure, const SfLook *look);
