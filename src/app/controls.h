/* The sliders of a document: its coordinates, δ and its parameters. */
#pragma once

#include "app/session.h"

#include <gtk/gtk.h>

#define SF_TYPE_CONTROLS (sf_controls_get_type ())
G_DECLARE_FINAL_TYPE (SfControls, sf_controls, SF, CONTROLS, GtkWidget)

void sf_controls_bind (SfControls *self, SfSession *session);

/* Hides those that are not in a list of names, or none for NULL. Returns whether any is left. */
gboolean sf_controls_filter (SfControls *self, const char *names);
