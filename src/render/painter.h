/* Shared by the files that draw a figure: render.c lays it out, plot.c draws axes and curves with
 * PLplot, and ink.c sets text and markers, which the layout has to measure and place. */
#pragma once

#include "render/render.h"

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

/* ink.c */
PangoContext *sf_ink_context_new (void);
PangoLayout *sf_ink_text (const SfPainter *self, const char *markup, double scale, SfPoint *size);
void sf_ink_show (const SfPainter *self, PangoLayout *layout, SfPoint corner, SfColour colour,
                  gboolean halo);

/* `anchor` is the middle of the text's top edge, which faces left if it is `upright`. It stays on
 * the page. */
void sf_ink_centred (const SfPainter *self, const char *markup, double scale, SfPoint anchor,
                     gboolean upright);
void sf_ink_colour (const SfPainter *self, SfColour colour, double alpha);
void sf_ink_dash (const SfPainter *self, SfStyle style);
void sf_ink_marker (const SfPainter *self, SfStyle style, SfPoint centre, double radius);

/* plot.c */
gboolean sf_plot (const SfPainter *self, const SfFigure *figure, GError **error);

/* legend.c: the first shrinks the type until the legend fits, and sets its part of the margins */
void sf_legend_fit (SfPainter *self, const SfFigure *figure, SfMargins *margins);
void sf_legend_draw (const SfPainter *self, const SfFigure *figure, double top);

/* colours.c */
SfScale sf_colour_scale (const SfFigure *figure);
gboolean sf_figure_has_shade (const SfFigure *figure);
void sf_draw_shades (const SfPainter *self, const SfFigure *figure);
void sf_draw_colour_bar (const SfPainter *self, const SfFigure *figure);

/* space.c: the frame's area is the room for the box and its labels */
void sf_aim_camera (SfPainter *self, const SfScene *scene);
gboolean sf_draw_scene (const SfPainter *self, const SfScene *scene, GError **error);

/* marks.c */
void sf_draw_marks (const SfPainter *self, const SfFigure *figure);

#define SF_COLOUR_BAR_WIDTH 6.2 /* in font sizes */

#define SF_SMALL_TEXT 0.92
