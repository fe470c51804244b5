/* One export of some panels, as they were when it was asked for. It runs on a worker. */
#pragma once

#include "app/jobs/worker.h"
#include "app/plot/panel.h"
#include "export/export.h"

typedef enum {
  SF_EXPORT_TO_PREVIEW,
  SF_EXPORT_TO_CLIPBOARD,
  SF_EXPORT_TO_FILE,
} SfExportDestination;

/* Counted. The worker posts it after each frame, and when it has finished. */
typedef struct {
  SfExportDestination destination;
  SfExport options;
  GFile *file;      /* to write */
  SfResult *result; /* of the first panel */
  SfPane panes[SF_MOST_PANES];
  guint count;
  GStringChunk *strings;
  int frames_done; /* atomic */
  int is_finished; /* atomic; what follows may be read once it is set */

  GError *error;
  const char *warning;
  GdkTexture *texture;         /* the preview of a figure */
  char *text;                  /* the preview of a table */
  GdkContentProvider *content; /* for the clipboard */
} SfExportJob;

void sf_export_job_submit (SfWorker *worker, SfExportDestination destination,
                           SfPanel *const *panels, guint count, SfExport options, GFile *file);
void sf_export_job_unref (gpointer self);

static inline gboolean
sf_export_has_frames (const SfExport *options)
{
  return options->frames > 1 && options->format != SF_FORMAT_CSV;
}
