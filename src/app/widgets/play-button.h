/* Plays a slider while it is pressed in. It emits "moved" for each frame, with its playback
 * advanced, but no faster than the session checks its text; and it stops at a mistake. */
#pragma once

#include "app/document/session.h"
#include "app/widgets/playback.h"

#include <gtk/gtk.h>

#define SF_TYPE_PLAY_BUTTON (sf_play_button_get_type ())
G_DECLARE_FINAL_TYPE (SfPlayButton, sf_play_button, SF, PLAY_BUTTON, GtkToggleButton)

void sf_play_button_bind (SfPlayButton *self, SfSession *session);

/* It may be changed at any time. */
SfPlayback *sf_play_button_get_playback (SfPlayButton *self);
