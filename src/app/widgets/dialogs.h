/* Messages for the user, and the question for a file. */
#pragma once

#include "base/base.h"

#include <adwaita.h>

/* Shows a message for a few seconds in the widget's main window, in place of the last. "" takes
 * that away. */
void sf_show_toast (gpointer widget, const char *message);

/* Shows one until the next, with a button that cancels the work by this action. */
void sf_show_waiting (gpointer widget, const char *message, const char *action);

/* Tells of a failure in a dialog, which waits to be read. */
void sf_show_error (GtkWindow *parent, const char *heading, const GError *error);

/* Called with the file that the user chose, or with NULL if they chose none. */
typedef void (*SfFileFunc) (gpointer data, GFile *file);

/* Asks for a file to open or, given a `name` to propose, to write. `patterns` ends with NULL. The
 * dialog goes away with `parent`, and `data` must last as long as that. FALSE if the parent is
 * asking for another already, and then nothing is called. */
gboolean sf_choose_file (GtkWindow *parent, const char *title, const char *name, const char *kind,
                         const char *const *patterns, SfFileFunc chosen, gpointer data);
