/* Keeps an open document up with its file, when something else changes that. */
#pragma once

#include "app/document/open-document.h"

#include <gtk/gtk.h>

/* Watches the document's file, if it has one, and lists it among the recent ones. Messages and
 * questions are shown in `window`. */
void sf_watch_file (GtkWindow *window, SfOpenDocument *document);

/* Nothing more comes of the changes so far, or of any until it is watched again. */
void sf_unwatch_file (SfOpenDocument *document);

/* The file now holds `text`. The document takes that over, or asks if it has changes of its own. */
void sf_apply_file_change (GtkWindow *window, SfOpenDocument *document, const char *text);
