/* The size, colours and options with which a figure is drawn. */
#pragma once

#include "document/zoom.h"
#include "render/theme.h"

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
  gboolean keeps_legend_room; /* for entries that are out of view, so that panning moves no axis */
  GString *svg_text; /* if set, text is not drawn, but added to this as elements of an SVG */
  gboolean omits_grid;
  const char *tag;      /* such as (a), in the top left corner; or NULL */
  double weight;        /* makes lines this much thicker than the type calls for; 0 for no change */
  gboolean omits_parts; /* of a scene, only the box is drawn: OpenGL adds the rest */
} SfLook;

#define SF_CLOUD_ALPHA 0.22
#define SF_BAND_ALPHA 0.2

/* The width of a thin line. */
double sf_look_get_unit (const SfLook *self);
