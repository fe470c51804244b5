/* The main window. */
#pragma once

#include "app/session.h"
#include "lessons/lesson.h"

#include <adwaita.h>

#define SF_TYPE_WINDOW (sf_window_get_type ())
G_DECLARE_FINAL_TYPE (SfWindow, sf_window, SF, WINDOW, AdwApplicationWindow)

SfWindow *sf_window_new (GtkApplication *application);
SfSession *sf_window_get_session (SfWindow *self);

/* The built-in models and the opened files, as SfSheet. Each keeps its edits while another is
 * shown. */
GListModel *sf_window_get_sheets (SfWindow *self);

/* Adds the sheet to those if it is new. */
void sf_window_show_sheet (SfWindow *self, SfSheet *sheet);

/* Takes it out of those again, unless it is shown. */
void sf_window_drop_sheet (SfWindow *self, SfSheet *sheet);

/* Unfolds the model's equations, and puts the focus there. */
void sf_window_edit_model (SfWindow *self);

/* Takes over the lesson. */
void sf_window_start_lesson (SfWindow *self, SfLesson *lesson);
void sf_window_offer_lesson (SfWindow *self);

/* Shows a message for a few seconds, in place of the last. NULL takes that away. */
void sf_window_tell (SfWindow *self, const char *message);

/* The first sheet that `matches`, or NULL. */
SfSheet *sf_window_find_sheet (SfWindow *self, gboolean (*matches) (SfSheet *sheet, gpointer data),
                               gpointer data);

/* In window-open.c. Failures are shown to the user. */
void sf_window_add_open_actions (SfWindow *self);
void sf_window_open (SfWindow *self, GFile *file);

/* Remembers the sheet's file among the recent ones, and notices when something else changes it. */
void sf_window_watch_file (SfWindow *self, SfSheet *sheet);

/* In window-save.c. */
void sf_window_add_save_actions (SfWindow *self);
gboolean sf_window_save_as (SfWindow *self, GFile *file);
