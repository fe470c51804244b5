/* Small pictures of documents, in the colours of the present style. Those of the built-in models
 * are resources, which build-aux/draw-thumbnails makes. One of the user's own is drawn in the
 * background, from what its first panel last showed.
 *
 *   "changed" ()   there are new pictures */
#pragma once

#include "app/document/document-list.h"

#include <gtk/gtk.h>

/* On the screen. */
#define SF_THUMBNAIL_WIDTH 140
#define SF_THUMBNAIL_HEIGHT 88

#define SF_TYPE_THUMBNAILS (sf_thumbnails_get_type ())
G_DECLARE_FINAL_TYPE (SfThumbnails, sf_thumbnails, SF, THUMBNAILS, GObject)

/* It must be made before the panels are, since they drop their figures when the session switches.
 */
SfThumbnails *sf_thumbnails_new (SfDocumentList *documents, GtkStack *views);

/* Takes a new picture of the document that is shown. */
void sf_thumbnails_update (SfThumbnails *self);

/* NULL if there is none yet. It belongs to the document. */
GdkTexture *sf_thumbnails_get (SfThumbnails *self, SfOpenDocument *document);
