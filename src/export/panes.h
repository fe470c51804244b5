/* Several figures on one page. */
#pragma once

#include "render/render.h"

/* A figure as it is seen. */
typedef struct {
  const SfFigure *figure;
  const char *title; /* markup, or NULL */
  SfZoom zoom;
  double cursor;
  SfMargins least; /* to stand in line with other frames */
} SfPane;

#define SF_MOST_PANES 6

/* Of the context that they are drawn on. */
#define SF_UNITS_PER_INCH 96.0

/* The width and the height of the page. */
SfPoint sf_export_get_inches (const SfExport *options);

/* They stand in rows with their axes in line, and are labelled (a), (b) and so on. `svg_text` is as
 * in SfLook. */
gboolean sf_draw_panes (cairo_t *cr, const SfPane *panes, guint count, const SfExport *options,
                        GString *svg_text, GError **error);

/* The same as pixels, at any resolution. */
cairo_surface_t *sf_panes_draw_image (const SfPane *panes, guint count, const SfExport *options,
                                      double dpi, GError **error);

/* Widens the `margins` of each pane to what it needs. */
void sf_panes_include_margins (const SfPane *panes, guint count, const SfExport *options,
                               SfMargins *margins);

/* A sentence if a text or a legend will not come out as meant, or else NULL. */
const char *sf_panes_get_warning (const SfPane *panes, guint count, const SfExport *options);

/* Fails if cairo has. */
gboolean sf_check_cairo (cairo_status_t status, GError **error);
