/* Files straight from a document: one figure, a GIF, or numbered frames. */
#pragma once

#include "export/document-panes.h"

/* The options are written into the text that the file carries. */
gboolean sf_export_document (const char *text, const SfExport *options, GFile *file,
                             SfExportContext *context, GError **error);

/* Whether the options ask for several files. */
gboolean sf_export_is_numbered (const SfExport *options);

/* NAME-001.EXT for the index 0, and so on. */
GFile *sf_frame_file (GFile *file, SfFormat format, guint index);
