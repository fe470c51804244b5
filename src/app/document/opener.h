/* Where a window's documents come from: the actions `open`, `open-uri`, `new` and `propose`, and
 * files that are dropped on it. Failures are shown to the user.
 *
 *   "created" ()               a new document was made from a template, and is shown
 *   "lesson-opened" (lesson)   the file was a lesson; this is a pointer to an SfLesson */
#pragma once

#include "app/document/document-list.h"

#include <gtk/gtk.h>

#define SF_TYPE_OPENER (sf_opener_get_type ())
G_DECLARE_FINAL_TYPE (SfOpener, sf_opener, SF, OPENER, GObject)

/* The window is to own the result. */
SfOpener *sf_opener_new (GtkApplicationWindow *window, SfDocumentList *documents);

/* Reads the file in the background, and then shows it. */
void sf_opener_open (SfOpener *self, GFile *file);

/* Shows what sf_saved_state_get_last_document() gives. A failure is told without a dialog. */
void sf_opener_open_last (SfOpener *self, const char *place);

/* Shows a new document that has no file. If it needs a lifting, one is then proposed. */
void sf_opener_open_text (SfOpener *self, const char *text, gboolean needs_lifting);
