/* The numbers of a lesson's step: computed by studies, filled into its texts, and checked against
 * its claims. */
#pragma once

#include "base/cache.h"
#include "lessons/lesson.h"

/* The step's numbers for this document, from their names to doubles. NaN where one cannot be had.
 */
GHashTable *sf_lesson_compute (const SfLesson *self, guint step, const SfDocument *document,
                               SfCache *cache, GCancellable *cancellable);

/* A key's text as translated markup, with its numbers filled in. `numbers` may be NULL. */
char *sf_lesson_typeset (const SfLesson *self, guint step, const char *key, GHashTable *numbers);

/* Fails with the first of the step's claims that does not hold. */
gboolean sf_lesson_check (const SfLesson *self, guint step, GHashTable *numbers, GError **error);
