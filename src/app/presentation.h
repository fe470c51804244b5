/* Presentation mode: the action `present`, and its keys. */
#pragma once

#include "app/lesson-bar.h"
#include "app/window.h"

/* `hidden` ends with NULL, and goes away for the presentation. The sliders that stay are put into
 * `shelf`. */
void sf_presentation_bind (SfWindow *window, GtkWidget *const *hidden, GtkBox *shelf,
                           SfLessonBar *lesson);
