/* One export of some panels, as they were when it was asked for. It runs on a worker. */
#pragma once

#include "app/jobs/worker.h"
#include "app/plot/panel.h"
#include "export/document-export.h"

typedef enum {
  SF_EXPORT_TO_PREVIEW,
  SF_EXPORT_TO_CLIPBOARD,
  SF_EXPORT_TO_FILE,
} SfExportDestination;

typedef struct {
  GdkTexture *texture;
  guint milliseconds;
} SfPreviewFrame;

/* Counted. The worker posts it as an animation goes on, and when it has finished. */
typedef struct {
  SfExportDestination destination;
  SfExport options;
  GFile *file;      /* to write */
  SfResult *result; /* of the first panel */
  SfPanes panes;
  char *document; /* the text that would show the panels as they are */
  SfCache *cache;

  int percent;     /* atomic */
  int is_finished; /* atomic; what follows may be read once it is set */
  GError *error;
  char *warning;
  GArray *frames;              /* the preview of a figure: SfPreviewFrame */
  SfRange span;                /* of an animation */
  char *text;                  /* the preview of a table */
  GdkContentProvider *content; /* for the clipboard */
} SfExportJob;

/* `panels` are those that are exported. The options' `only` names one if others are shown too. */
void sf_export_job_submit (SfWorker *worker, SfExportDestination destination,
                           SfPanel *const *panels, guint count, SfExport options, GFile *file);
void sf_export_job_unref (gpointer self);

static inline gboolean
sf_export_is_animated (const SfExport *options)
{
  return options->format == SF_FORMAT_GIF || sf_export_is_numbered (options);
}
