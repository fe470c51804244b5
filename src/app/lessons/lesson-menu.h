/* The built-in lessons and the gallery: the actions `lesson` and `gallery`, and their entries in
 * the menu. */
#pragma once

#include "app/lessons/lesson-bar.h"

void sf_lesson_menu_bind (GActionMap *window, SfLessonBar *bar, GMenu *menu);
