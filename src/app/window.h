/* The main window. */
#pragma once

#include "app/session.h"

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

/* Shows a message for a few seconds. */
void sf_window_tell (SfWindow *self, const char *message);

/* In window-files.c. Failures are shown to the user. */
void sf_window_add_file_actions (SfWindow *self);
void sf_window_open (SfWindow *self, GFile *file);
gboolean sf_window_save_as (SfWindow *self, GFile *file);
