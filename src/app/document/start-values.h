/* The values to which Reset returns the sliders of one open document: those that it was opened
 * with, or that were typed into its text since. */
#pragma once

#include "document/document.h"

typedef struct SfStartValues SfStartValues;

SfStartValues *sf_start_values_new (void);
void sf_start_values_free (SfStartValues *self);

/* Takes in what the text has compiled to. If it `was_typed`, the values that changed are new
 * starts. */
void sf_start_values_follow (SfStartValues *self, const SfDocument *document, gboolean was_typed);

/* Tells that a control has written a value, which is therefore not typed. `setting` is NULL for a
 * parameter or a coordinate of `document`. */
void sf_start_values_note_move (SfStartValues *self, const SfDocument *document, const char *name,
                                const SfSettingKey *setting, double value);

/* Of a parameter or a coordinate of `document`; NaN if it has none of this name. */
double sf_start_values_get (const SfStartValues *self, const SfDocument *document,
                            const char *name);

/* `text` with all sliders of `document` at their starts. */
char *sf_start_values_restore (const SfStartValues *self, const SfDocument *document,
                               const char *text);
