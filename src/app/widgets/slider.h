/* A number with a slider that can play, an entry for its exact value, and a button for its range.
 *
 *   "changed" (value)                  the user has set the number, or it is playing
 *   "range-chosen" (SfSliderRange *)   the user has set the range; it is not set for automatic */
#pragma once

#include "app/document/session.h"

#include <gtk/gtk.h>

#define SF_TYPE_SLIDER (sf_slider_get_type ())
G_DECLARE_FINAL_TYPE (SfSlider, sf_slider, SF, SLIDER, GtkWidget)

/* It plays no faster than this session checks its text, and stops at a mistake. `setting` says
 * which values it may take; it is NULL for a parameter or a coordinate. */
void sf_slider_bind (SfSlider *self, SfSession *session, const SfSettingKey *setting);

/* `name` becomes the widget's name; `markup` is shown; `meaning` is spoken, and may be NULL. */
void sf_slider_set_label (SfSlider *self, const char *name, const char *markup,
                          const char *meaning);
GtkWidget *sf_slider_get_label (SfSlider *self);

/* Shown beside the label. */
void sf_slider_set_description (SfSlider *self, const char *description);

/* Where there is width to spare, it takes one line and not two. */
void sf_slider_use_one_line (SfSlider *self);

/* The range grows to take in any value that is set or typed. It `is_given` by the document, or else
 * automatic. */
void sf_slider_set_range (SfSlider *self, SfSliderRange range, gboolean is_given);
SfSliderRange sf_slider_get_range (SfSlider *self);

/* Another value than it has stops its play. */
void sf_slider_set_value (SfSlider *self, double value);
double sf_slider_get_value (SfSlider *self);

/* The `source` of its changes, as for sf_open_document_set_text(). All that play have the same, so
 * that they are undone together. */
gconstpointer sf_slider_get_source (SfSlider *self);

void sf_slider_set_playing (SfSlider *self, gboolean playing);
gboolean sf_slider_is_playing (SfSlider *self);

/* For a time, in which most happens early on: it plays once, and starts slowly. */
void sf_slider_play_as_time (SfSlider *self);
