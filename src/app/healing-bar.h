/* The healing time's slider, the button that plays through it, and the numbers at that time. */
#pragma once

#include "app/runner.h"

#include <gtk/gtk.h>

#define SF_TYPE_HEALING_BAR (sf_healing_bar_get_type ())
G_DECLARE_FINAL_TYPE (SfHealingBar, sf_healing_bar, SF, HEALING_BAR, GtkWidget)

void sf_healing_bar_bind (SfHealingBar *self, SfSession *session);
void sf_healing_bar_toggle_play (SfHealingBar *self);
gboolean sf_healing_bar_is_playing (SfHealingBar *self);
SfRunner *sf_healing_bar_get_runner (SfHealingBar *self);
