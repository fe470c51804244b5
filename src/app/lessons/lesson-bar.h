/* Leads through a lesson, on an open document of its own, above the plots. */
#pragma once

#include "app/window/window.h"
#include "lessons/lesson.h"

#define SF_TYPE_LESSON_BAR (sf_lesson_bar_get_type ())
G_DECLARE_FINAL_TYPE (SfLessonBar, sf_lesson_bar, SF, LESSON_BAR, GtkWidget)

void sf_lesson_bar_bind (SfLessonBar *self, SfWindow *window);

/* Takes over the lesson. `following` is the index of the built-in one to offer after it, or 0. */
void sf_lesson_bar_start (SfLessonBar *self, SfLesson *lesson, guint step, int following);

/* Goes on or back, by an answer or a step. FALSE if there is no lesson. */
gboolean sf_lesson_bar_step (SfLessonBar *self, int direction);

/* Outlines the controls that the step points at. */
void sf_lesson_bar_highlight_controls (SfLessonBar *self);
