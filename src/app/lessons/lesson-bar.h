/* Leads through a lesson, in an open document of its own, above the plots. */
#pragma once

#include "app/document/document-list.h"
#include "lessons/lesson.h"

#include <gtk/gtk.h>

#define SF_TYPE_LESSON_BAR (sf_lesson_bar_get_type ())
G_DECLARE_FINAL_TYPE (SfLessonBar, sf_lesson_bar, SF, LESSON_BAR, GtkWidget)

void sf_lesson_bar_bind (SfLessonBar *self, SfDocumentList *documents);

/* Starts a lesson that has been read already. */
void sf_lesson_bar_start (SfLessonBar *self, SfLesson *lesson);

/* These read a built-in lesson in the background, and start it unless the user has turned to
 * something else by then. `index` counts in sf_lesson_list(), and wraps around. */
void sf_lesson_bar_load_lesson (SfLessonBar *self, guint index);
void sf_lesson_bar_load_gallery (SfLessonBar *self, guint step);
gboolean sf_lesson_bar_is_loading (SfLessonBar *self);

/* Goes on (1) or back (−1), by an answer or a step. FALSE if there is no lesson. */
gboolean sf_lesson_bar_step (SfLessonBar *self, int direction);

/* Outlines the controls in the window that the step's key `point` names. */
void sf_lesson_bar_highlight_controls (SfLessonBar *self);
