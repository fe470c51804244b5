/* The window that shows the pages of docs/. */
#pragma once

#include <gtk/gtk.h>

/* `page` is a file's name without its ending. */
void sf_help_show (GtkWindow *parent, const char *page);
