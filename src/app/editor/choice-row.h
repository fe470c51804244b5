/* A row that picks one of the words of a setting, and writes it into the document. */
#pragma once

#include "app/document/session.h"

#include <gtk/gtk.h>

/* Its label joins `labels`. */
GtkWidget *sf_choice_row_new (SfSession *session, const SfSettingKey *key, GtkSizeGroup *labels);

/* Shows the value that the setting has, without writing it. */
void sf_choice_row_select (GtkWidget *row, guint value);
