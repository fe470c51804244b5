/* The sliders of a document, in groups: its coordinates, the settings of a step, and its
 * parameters. */
#pragma once

#include "app/document/session.h"

#include <gtk/gtk.h>

#define SF_TYPE_CONTROLS (sf_controls_get_type ())
G_DECLARE_FINAL_TYPE (SfControls, sf_controls, SF, CONTROLS, GtkWidget)

/* For a `presentation`, it has only those that the setting `present` names, and hides if there are
 * none. */
void sf_controls_bind (SfControls *self, SfSession *session, gboolean presentation);
