/* The time that a panel's study has left, and the buttons that pause, stop and restart it. */
#pragma once

#include "app/document/runner.h"

#include <gtk/gtk.h>

#define SF_TYPE_RUN_CONTROLS (sf_run_controls_get_type ())
G_DECLARE_FINAL_TYPE (SfRunControls, sf_run_controls, SF, RUN_CONTROLS, GtkBox)

/* The runner and the bar must last as long as the controls are shown. */
void sf_run_controls_bind (SfRunControls *self, SfRunner *runner, GtkProgressBar *bar);

/* `is_slow` tells that the runner has been busy for long enough to notice. */
void sf_run_controls_update (SfRunControls *self, gboolean is_slow, gboolean computes_pins);
