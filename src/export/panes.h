/* Several figures on one page. */
#pragma once

#include "export/export-options.h"
#include "render/render.h"
#include "studies/pin.h"

/* A figure as it is seen. */
typedef struct {
  const SfFigure *figure;
  SfZoom zoom;
  double cursor;
  SfPin pin; /* for frames, which draw it behind each figure that they make */
} SfPane;

#define SF_MOST_PANES 6

/* Of the context that they are drawn on. */
#define SF_UNITS_PER_INCH 96.0

/* They stand in rows with their axes in line, and are labelled (a), (b) and so on. */
gboolean sf_draw_panes (cairo_t *cr, const SfPane *panes, guint count, const SfExport *options,
                        GError **error);

/* A sentence if a text or a legend will not come out as meant, or else NULL. */
const char *sf_panes_get_warning (const SfPane *panes, guint count, const SfExport *options);
