/* The actions `save` and `save-as`. Files are written in the background, one after another.
 *
 *   "saving" ()              the text of the document that is shown is about to be taken
 *   "finished" (all_saved)   it is no longer busy; FALSE if a save failed or was cancelled */
#pragma once

#include "app/document/document-list.h"

#include <gtk/gtk.h>

#define SF_TYPE_SAVER (sf_saver_get_type ())
G_DECLARE_FINAL_TYPE (SfSaver, sf_saver, SF, SAVER, GObject)

/* The window is to own the result. */
SfSaver *sf_saver_new (GtkApplicationWindow *window, SfDocumentList *documents);

/* Saves a document to its file, or asks for one. */
void sf_saver_save (SfSaver *self, SfOpenDocument *document);

/* Saves the document that is shown, as if the user had chosen this file. A name without the
 * extension gets it. */
void sf_saver_save_as (SfSaver *self, GFile *file);

/* Whether a file is being written, or a question about one is open. */
gboolean sf_saver_is_busy (SfSaver *self);
