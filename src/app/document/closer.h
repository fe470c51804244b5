/* Closes a window or one of its documents: it waits for saves, and asks about unsaved changes.
 *
 *   "closing" ()   every change has been saved or discarded, and the window is about to go */
#pragma once

#include "app/document/saver.h"

#define SF_TYPE_CLOSER (sf_closer_get_type ())
G_DECLARE_FINAL_TYPE (SfCloser, sf_closer, SF, CLOSER, GObject)

/* It answers the window's requests to close. The window is to own the result. */
SfCloser *sf_closer_new (GtkWindow *window, SfDocumentList *documents, SfSaver *saver);

/* Takes one of the user's own documents out of the list. */
void sf_closer_close_document (SfCloser *self, SfOpenDocument *document);
