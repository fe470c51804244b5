/* Presentation mode: the action `present`, and its keys. */
#pragma once

#include "app/lesson-bar.h"
#include "app/sidebar.h"

void sf_presentation_bind (SfWindow *window, GtkWidget *header, SfSidebar *sidebar,
                           SfLessonBar *lesson);
