/* Presentation mode: the action `present`, the equations above the plots, and its keys. */
#pragma once

#include "app/lessons/lesson-bar.h"

/* The parts of a window that presenting changes. */
typedef struct {
  GtkWindow *window;
  GtkWidget *header, *sidebar; /* these are hidden */
  GtkBox *controls_box;        /* this gets the sliders that stay */
  SfLessonBar *lesson;
  SfSession *session;
} SfPresentationParts;

/* The parts must last as long as their window. */
void sf_presentation_bind (const SfPresentationParts *parts);
