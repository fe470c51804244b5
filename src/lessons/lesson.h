/* A lesson: steps that set up a document, say something about it, and take their numbers from its
 * studies. docs/lessons.md has the format. */
#pragma once

#include "document/document.h"

typedef struct SfLesson SfLesson;

gboolean sf_is_lesson (const char *text);

/* `folder` holds the lesson's own models, and may be NULL. */
SfLesson *sf_lesson_new (const char *text, GFile *folder, GError **error);

/* A built-in one, or NULL. */
SfLesson *sf_lesson_get (const char *name);
GStrv sf_lesson_list (void);

SfLesson *sf_lesson_ref (SfLesson *self);
void sf_lesson_unref (SfLesson *self);

const char *sf_lesson_get_title (const SfLesson *self);
guint sf_lesson_count_steps (const SfLesson *self);

/* The value of a key of a step, or "". */
const char *sf_lesson_get_key (const SfLesson *self, guint step, const char *key);

/* The step's `number-NAME` keys, from NAME to the value. The strings belong to the lesson. */
GHashTable *sf_lesson_get_number_definitions (const SfLesson *self, guint step);

/* The step's document, before or after the question is answered. */
const char *sf_lesson_get_text (const SfLesson *self, guint step, gboolean answered);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfLesson, sf_lesson_unref)
