/* The quantity that changes from frame to frame, and the range in which that moves something. */
#pragma once

#include "export/document-panes.h"

typedef struct {
  const char *name;
  const SfSettingKey *setting; /* NULL for a parameter or a coordinate */
  double value;                /* in the document */
  SfRange span;
  gboolean logarithmic;
} SfAnimated;

/* Takes the name and the span from the options. Where they give no span, a GIF gets the one in
 * which something moves, and numbered files get the whole sweep or slider. */
gboolean sf_animated_init (SfAnimated *self, const SfDocument *document, const SfExport *options,
                           SfExportContext *context, GError **error);

/* The value in one of `count` frames. */
double sf_animated_get_value (const SfAnimated *self, guint index, guint count);

/* The text of a document with this value. */
char *sf_animated_write (const SfAnimated *self, const char *text, double value);

/* The panes of such a text. An error names the value. */
gboolean sf_animated_compute (const SfAnimated *self, const char *text, double value,
                              SfExportContext *context, SfPanes *panes, GError **error);
