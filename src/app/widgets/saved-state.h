/* What is remembered from one start to the next. Without the schema, nothing is. */
#pragma once

#include <gtk/gtk.h>

/* Keeps the size of the window and its sidebar, and adds the recent files to the menu. */
void sf_saved_state_bind (GtkWindow *window, GtkPaned *paned, GMenu *menu);

void sf_saved_state_add_recent (GFile *file);

/* The URI of a file, the name of a built-in model, or "". */
char *sf_saved_state_get_last_document (void);
void sf_saved_state_set_last_document (const char *place);

/* The choices of the last export, as a dictionary; NULL without the schema. */
GVariant *sf_saved_state_get_export (void);
void sf_saved_state_set_export (GVariant *choices);

/* TRUE once only. */
gboolean sf_saved_state_is_first_start (void);
