/* Figures straight from a document: the studies that its setting `show` names are the panels. */
#pragma once

#include "export/export.h"
#include "studies/study.h"

/* Everything in it may be NULL. */
typedef struct {
  const SfPane *panes;    /* their pins are drawn too */
  SfResultFunc on_result; /* gets the partial and the final results of a single figure */
  void (*on_frame) (int done, gpointer data);
  gpointer data;
  GCancellable *cancellable;
  const char *warning; /* is set as by sf_panes_get_warning() */
} SfExportContext;

/* Writes one figure; or the frames that the options ask for, at equal steps through the sweep. */
gboolean sf_export_document (const char *text, const SfExport *options, GFile *file,
                             SfExportContext *context, GError **error);

/* NAME-001.EXT for the index 0, and so on. */
GFile *sf_frame_file (GFile *file, SfFormat format, int index);
