/* The actions `save` and `save-as`, and the questions before a window with unsaved changes closes.
 *
 *   "closing" ()   every change has been saved or discarded, and the window is about to go */
#pragma once

#include "app/document/document-list.h"

#include <gtk/gtk.h>

#define SF_TYPE_SAVER (sf_saver_get_type ())
G_DECLARE_FINAL_TYPE (SfSaver, sf_saver, SF, SAVER, GObject)

/* The window is to own the result. */
SfSaver *sf_saver_new (GtkApplicationWindow *window, SfDocumentList *documents);

/* Saves the document that is shown. A failure is shown to the user. */
gboolean sf_saver_save_as (SfSaver *self, GFile *file);
