/* What a screen reader says of the widgets. */
#pragma once

#include <gtk/gtk.h>

/* From now on, mends the names that GTK gives to buttons and drop-down lists, in all windows. */
void sf_accessibility_init (void);

void sf_accessibility_set_name (gpointer widget, const char *name);

/* NULL or "" for none. A change is spoken if the widget has the focus, so equal text is passed
 * over. */
void sf_accessibility_set_description (gpointer widget, const char *description);
