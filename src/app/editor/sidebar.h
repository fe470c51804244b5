/* The document's explanation, editors and sliders. */
#pragma once

#include "app/document/session.h"

#include <gtk/gtk.h>

#define SF_TYPE_SIDEBAR (sf_sidebar_get_type ())
G_DECLARE_FINAL_TYPE (SfSidebar, sf_sidebar, SF, SIDEBAR, GtkWidget)

void sf_sidebar_bind (SfSidebar *self, SfSession *session);

/* Unfolds the model's equations, and puts the focus there. */
void sf_sidebar_edit_model (SfSidebar *self);
