/* Drives the real window from inside its process. */
#pragma once

#include "app/plot/panel.h"
#include "app/widgets/slider.h"
#include "app/window/window.h"
#include "support.h"

/* Turns the main loop until `condition` holds. Only a hang reaches the time limit. */
#define wait_until(condition)                                                                      \
  for (gint64 deadline_ = g_get_monotonic_time () + 120 * G_TIME_SPAN_SECOND; !(condition);)       \
  driver_step (deadline_, G_STRLOC ": " #condition)

void driver_init (int *argc, char ***argv);
GtkApplication *driver_application (void);
void driver_step (gint64 deadline, const char *what);

SfWindow *driver_open (void);
void driver_close (SfWindow *window);

/* Waits until the text is checked, the window is laid out and every panel shows its final picture.
 */
void driver_settle (SfWindow *window);

/* Gives the window another width, and waits until the display has followed. */
void driver_resize (SfWindow *window, int width, int height);

/* The first visible descendant of a type with this name or builder id; any of the type for NULL. */
gpointer driver_find (gpointer root, GType type, const char *name);

/* A window of this type that is on screen, or NULL. */
gpointer driver_find_dialog (GType type);

SfPanel *driver_panel (SfWindow *window, guint position);
const SfResult *driver_result (SfWindow *window, guint position);
const char *driver_text (SfWindow *window);

/* The first variable of L(y), as the portrait in the left panel shows it. */
double driver_lifted_y (SfWindow *window);

/* Activates an action that has no parameter, and lets the window settle. */
void driver_activate (SfWindow *window, const char *action);

/* Waits for a dialog, whose heading must contain `heading`, and gives it the response. */
void driver_answer (const char *heading, const char *response);

/* Fails unless the window offers the study. */
void driver_show_study (SfWindow *window, const char *name, guint position);

/* Waits until its first step is shown. */
void driver_start_lesson (SfWindow *window, int index);

void driver_choose_model (SfWindow *window, const char *name);
void driver_enter (SfWindow *window, const char *slider, const char *text);
GtkTextBuffer *driver_buffer (SfWindow *window, const char *editor);
void driver_type (SfWindow *window, const char *editor, const char *text);

/* These take the name of a file in the scratch folder, and wait until it is written or shown. */
void driver_save_as (SfWindow *window, const char *name);
SfOpenDocument *driver_open_file (SfWindow *window, const char *name);

/* The message of the toast that is shown, or "". */
const char *driver_toast (SfWindow *window);

/* Runs xdotool with these arguments, for real keys and a real pointer. The main loop goes on. */
void driver_xdotool (const char *format, ...) G_GNUC_PRINTF (1, 2);

/* Without a window manager, no keys arrive before this. */
void driver_take_keyboard (SfWindow *window);
