/* Axes, curves, bands and arrows, by PLplot. It has one global state, so calls take turns. */
#pragma once

#include "render/painter.h"

gboolean sf_plot (const SfPainter *self, const SfFigure *figure, GError **error);
