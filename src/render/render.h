/* Draws a figure on a cairo context: the same code for the screen and for every file format.
 * Any thread may call it. */
#pragma once

#include "document/zoom.h"
#include "figure/scene.h"
#include "render/scale.h"
#include "render/theme.h"

#include <cairo.h>

/* The room that a figure takes around its axes. */
typedef struct {
  double left;
  double top;
  double legend;
  gboolean is_cramped; /* the legend is cut short or left out */
} SfMargins;

/* Lengths are in the context's units, which should be about 1/96 inch. */
typedef struct {
  double width;
  double height;
  double font_size; /* lines and markers scale with it */
  SfTheme theme;
  gboolean transparent;
  const char *title; /* markup, or NULL */
  SfZoom zoom;
  double cursor;   /* drawn on an axis that is tied to a setting; NaN for none */
  SfMargins least; /* to stand in line with other figures */
  gboolean omits_legend;
  gboolean omits_grid;
  const char *tag;      /* such as (a), in the top left corner; or NULL */
  double weight;        /* makes lines this much thicker than the type calls for; 0 for no change */
  gboolean omits_parts; /* of a scene, only the box is drawn: OpenGL adds the rest */
} SfLook;

/* Where the data went. */
typedef struct {
  cairo_rectangle_t area;
  SfScale x;
  SfScale y;

  /* Of a scene: where the middle of its box went, and a step along each axis from there to the
   * wall. */
  SfCamera camera;
  SfPoint middle;
  SfPoint steps[3];
} SfFrame;

#define SF_CLOUD_ALPHA 0.22
#define SF_BAND_ALPHA 0.2

/* The width of a thin line. */
double sf_look_get_unit (const SfLook *self);

gboolean sf_render (cairo_t *cr, const SfFigure *figure, const SfLook *look, SfFrame *frame,
                    GError **error);

SfMargins sf_render_measure (const SfFigure *figure, const SfLook *look);

SfPoint sf_frame_to_page (const SfFrame *self, SfPoint data);
SfPoint sf_frame_to_data (const SfFrame *self, SfPoint page);
gboolean sf_frame_contains (const SfFrame *self, SfPoint page);
