/* As much of Markdown as the pages of docs/ use, as widgets. */
#pragma once

#include <gtk/gtk.h>

/* Pango markup for the text of a paragraph. */
char *sf_markdown_to_markup (const char *text);

/* `on_link` is connected to "activate-link" of each label. */
GtkWidget *sf_markdown_new_page (const char *text, GCallback on_link);
