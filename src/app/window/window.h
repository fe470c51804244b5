/* The main window. */
#pragma once

#include "app/document/session.h"
#include "lessons/lesson.h"

#include <adwaita.h>

#define SF_TYPE_WINDOW (sf_window_get_type ())
G_DECLARE_FINAL_TYPE (SfWindow, sf_window, SF, WINDOW, AdwApplicationWindow)

SfWindow *sf_window_new (GtkApplication *application);
SfSession *sf_window_get_session (SfWindow *self);

/* The built-in models and the opened files, as SfOpenDocument. Each keeps its edits while another
 * is shown. */
GListModel *sf_window_get_open_documents (SfWindow *self);

/* Adds the open document to those if it is new. */
void sf_window_show_open_document (SfWindow *self, SfOpenDocument *open_document);

/* Takes it out of those again, unless it is shown. */
void sf_window_drop_open_document (SfWindow *self, SfOpenDocument *open_document);

/* Unfolds the model's equations, and puts the focus there. */
void sf_window_edit_model (SfWindow *self);

/* Takes over the lesson. */
void sf_window_start_lesson (SfWindow *self, SfLesson *lesson);
void sf_window_offer_lesson (SfWindow *self);

/* Shows a message for a few seconds, in place of the last. NULL takes that away. */
void sf_window_show_toast (SfWindow *self, const char *message);

/* The first open document that `matches`, or NULL. */
SfOpenDocument *sf_window_find_open_document (SfWindow *self,
                                              gboolean (*matches) (SfOpenDocument *open_document,
                                                                   gpointer data),
                                              gpointer data);

/* In window-open.c. Failures are shown to the user. */
void sf_window_add_open_actions (SfWindow *self);
void sf_window_open (SfWindow *self, GFile *file);

/* Remembers the open document's file among the recent ones, and notices when something else changes
 * it. */
void sf_window_watch_file (SfWindow *self, SfOpenDocument *open_document);

/* In window-save.c. */
void sf_window_add_save_actions (SfWindow *self);
gboolean sf_window_save_as (SfWindow *self, GFile *file);
