/* Shows a figure, with a cursor and the values under the pointer on top of it. The last four
 * signals come from the controllers of canvas-input.h.
 *
 *   "painted" ()              a new picture is on screen
 *   "view-changed" ()         it was zoomed, panned or reset
 *   "cursor-moved" (value)    the cursor was dragged
 *   "handle-moved" (x, y)     the figure's handle was dragged to there
 *   "point-chosen" (x, y)     a portrait was clicked
 *   "part-chosen" (part)   an SfCanvasPart was clicked */
#pragma once

#include "app/jobs/figure-renderer.h"

#define SF_TYPE_CANVAS (sf_canvas_get_type ())
G_DECLARE_FINAL_TYPE (SfCanvas, sf_canvas, SF, CANVAS, GtkWidget)

/* What stands around the data. */
typedef enum {
  SF_CANVAS_X_AXIS,
  SF_CANVAS_Y_AXIS,
  SF_CANVAS_TITLE,
  SF_CANVAS_LEGEND,
  SF_CANVAS_NO_PART,
} SfCanvasPart;

/* From now on its parts answer to the pointer. */
void sf_canvas_enable_parts (SfCanvas *self);

/* Empty if the picture has no such part. */
GdkRectangle sf_canvas_get_part_bounds (SfCanvas *self, SfCanvasPart part);
SfCanvasPart sf_canvas_find_part (SfCanvas *self, SfPoint page);

/* Interned markup, or NULL. It is drawn with the next figure. */
void sf_canvas_set_title (SfCanvas *self, const char *title);
const char *sf_canvas_get_title (SfCanvas *self);

void sf_canvas_set_figure (SfCanvas *self, SfFigure *figure);
SfFigure *sf_canvas_get_figure (SfCanvas *self);

/* What is on screen, which may lag behind the figure; or NULL. */
const SfPicture *sf_canvas_get_picture (SfCanvas *self);
gboolean sf_canvas_is_painting (SfCanvas *self);

void sf_canvas_set_cursor (SfCanvas *self, double value);
double sf_canvas_get_cursor (SfCanvas *self);
void sf_canvas_set_dimmed (SfCanvas *self, gboolean dimmed);

SfZoom sf_canvas_get_zoom (SfCanvas *self);
void sf_canvas_set_zoom (SfCanvas *self, SfZoom zoom);

/* Where the pointer is; NaN if it is outside. */
void sf_canvas_set_pointer (SfCanvas *self, SfPoint page);
