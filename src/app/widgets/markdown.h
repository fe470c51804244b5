/* A page of the manual as widgets. It is GitHub's Markdown, read by cmark-gfm.
 *
 * Outside code, the manual's plain way of writing Φ_*, t_skip and x^2 is typeset. Pictures are left
 * out, and only links to other pages can be followed. */
#pragma once

#include <gtk/gtk.h>

/* `on_link` is connected to "activate-link" of each label. */
GtkWidget *sf_markdown_new_page (const char *text, GCallback on_link);
