/* What is at hand while one pair of axes is drawn, and the colours, dashes and markers of cairo. */
#pragma once

#include "render/frame.h"
#include "render/look.h"

#include <pango/pangocairo.h>

typedef struct {
  cairo_t *cr;
  const SfLook *look;
  PangoContext *context;
  double unit; /* the width of a thin line */
  SfFrame frame;
  SfTicks ticks[2]; /* across and up */
  double legend_scale;
  SfScale colours;
} SfPainter;

void sf_painter_set_colour (const SfPainter *self, SfColour colour, double alpha);
void sf_painter_set_dash (const SfPainter *self, SfStyle style);
void sf_draw_marker (const SfPainter *self, SfStyle style, SfPoint centre, double radius);
