/* The frames of an animation, with axes that stand still. */
#pragma once

#include "export/animated.h"

typedef struct {
  SfAnimated animated;
  SfExport options; /* with which its frames are drawn */
  guint count;
  SfPanes *frames;
  char **texts; /* for each frame, a document that shows it */
} SfAnimation;

/* Computes all frames, and reports that as the first half of the context's progress. */
SfAnimation *sf_animation_new (const SfDocument *document, const SfExport *options,
                               SfExportContext *context, GError **error);
void sf_animation_free (SfAnimation *self);

/* Reports the second half: so many frames are drawn. Fails if the work is cancelled. */
gboolean sf_animation_report_drawn (const SfAnimation *self, guint done,
                                    const SfExportContext *context, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfAnimation, sf_animation_free)
