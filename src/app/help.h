/* Shows the pages of docs/, with as much of Markdown as they use. */
#pragma once

#include <gtk/gtk.h>

/* `page` is a file's name without its ending. */
void sf_help_show (GtkWindow *parent, const char *page);
