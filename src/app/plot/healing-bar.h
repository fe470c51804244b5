/* The healing time's slider, the button that plays through it, and the numbers at that time. */
#pragma once

#include "app/document/runner.h"

#include <gtk/gtk.h>

#define SF_TYPE_HEALING_BAR (sf_healing_bar_get_type ())
G_DECLARE_FINAL_TYPE (SfHealingBar, sf_healing_bar, SF, HEALING_BAR, GtkWidget)

void sf_healing_bar_bind (SfHealingBar *self, SfSession *session);
void sf_healing_bar_toggle_play (SfHealingBar *self);

/* For play that the user did not start. If they have turned animations off, it goes straight to the
 * end. */
void sf_healing_bar_set_playing (SfHealingBar *self, gboolean playing);
SfRunner *sf_healing_bar_get_runner (SfHealingBar *self);
