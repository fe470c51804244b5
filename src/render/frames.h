/* Figures straight from a document: the studies that its setting `show` names are the panels. */
#pragma once

#include "render/export.h"
#include "studies/study.h"

/* Writes one figure, or the frames that the options ask for. `on_result` may be NULL; it gets the
 * partial and the final results of a single figure. */
gboolean sf_export_document (const char *text, const SfExport *options, GFile *file,
                             SfResultFunc on_result, gpointer data, GError **error);

/* Writes NAME-001.EXT and so on, at equal steps through the sweep. `views` gives the ranges and
 * cameras of the panels, and may be NULL. */
gboolean sf_export_frames (const char *text, const SfPane *views, const SfExport *options,
                           GFile *file, GCancellable *cancellable, GError **error);
