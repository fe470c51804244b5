/* The actions `tell` and `wait`, which stand behind sf_show_toast() and sf_show_waiting().
 *
 * A toast covers nothing. It gets room at the foot of the sidebar, so that the plots stay as they
 * are, or below the plots while the sidebar is hidden. */
#pragma once

#include <adwaita.h>

/* The sidebar and the plots lie inside `overlay`. */
void sf_toasts_bind (GActionMap *window, GtkOverlay *overlay, GtkWidget *sidebar, GtkWidget *plots);
