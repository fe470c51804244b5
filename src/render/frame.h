/* The map between the data of a figure and the page. */
#pragma once

#include "document/zoom.h"
#include "render/scale.h"

#include <cairo.h>

typedef struct {
  cairo_rectangle_t area;
  double legend_top;
  SfScale x;
  SfScale y;

  /* Of a scene: where the middle of its box went, and a step along each axis from there to the
   * wall. */
  SfCamera camera;
  SfPoint middle;
  SfPoint steps[3];
} SfFrame;

SfPoint sf_frame_to_page (const SfFrame *self, SfPoint data);
SfPoint sf_frame_to_data (const SfFrame *self, SfPoint page);

/* The size of a unit of the page at a place, in the units of the data. */
SfPoint sf_frame_get_pixel (const SfFrame *self, SfPoint data);

gboolean sf_frame_contains (const SfFrame *self, SfPoint page);

/* Whether the piece from a to b passes through the box. */
gboolean sf_segment_crosses (SfPoint a, SfPoint b, const cairo_rectangle_t *box);
