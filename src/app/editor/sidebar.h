/* The document's explanation, equations, editors and sliders. */
#pragma once

#include "app/equations/session-equations.h"

#include <gtk/gtk.h>

#define SF_TYPE_SIDEBAR (sf_sidebar_get_type ())
G_DECLARE_FINAL_TYPE (SfSidebar, sf_sidebar, SF, SIDEBAR, GtkWidget)

void sf_sidebar_bind (SfSidebar *self, SfSession *session);

/* NULL until it is bound. */
SfSessionEquations *sf_sidebar_get_equations (SfSidebar *self);

/* Unfolds the model's editor, and puts the focus there. */
void sf_sidebar_edit_model (SfSidebar *self);
