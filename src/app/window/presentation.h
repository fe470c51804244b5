/* Presentation mode: the action `present`, and its keys. */
#pragma once

#include "app/lessons/lesson-bar.h"
#include "app/window/window.h"

/* `hidden` ends with NULL, and goes away for the presentation. The sliders that stay are put into
 * `controls_box`. */
void sf_presentation_bind (SfWindow *window, GtkWidget *const *hidden, GtkBox *controls_box,
                           SfLessonBar *lesson);
