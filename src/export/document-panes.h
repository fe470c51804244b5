/* The panes of a figure, computed from a document: one for each of its panels. */
#pragma once

#include "export/panes.h"
#include "studies/study.h"

/* All but the cache may be NULL or zero. Clear it afterwards. */
typedef struct {
  SfCache *cache;
  SfResultFunc on_result; /* gets the partial and the final results of a single figure */
  void (*on_progress) (double share, gpointer data); /* of an animation */
  gpointer data;
  GCancellable *cancellable;
  char *warning;    /* is set if something will not come out as meant */
  GHashTable *pins; /* those computed so far */
} SfExportContext;

void sf_export_context_clear (SfExportContext *self);

/* It holds references to its figures. */
typedef struct {
  SfPane panes[SF_MOST_PANES];
  guint count;
  char *note; /* the first that a study made, or NULL */
} SfPanes;

/* Clear `self` afterwards, also after a failure. */
gboolean sf_panes_compute (SfPanes *self, const SfDocument *document, SfExportContext *context,
                           GError **error);

void sf_panes_clear (SfPanes *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfExportContext, sf_export_context_clear)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfPanes, sf_panes_clear)
