/* A number with a slider and an entry for its exact value. Emits "changed" (value) when the user
 * sets it. */
#pragma once

#include "document/document.h"

#include <gtk/gtk.h>

#define SF_TYPE_SLIDER (sf_slider_get_type ())
G_DECLARE_FINAL_TYPE (SfSlider, sf_slider, SF, SLIDER, GtkWidget)

/* `name` becomes the widget's name; `markup` is shown; `meaning` is spoken, and may be NULL. */
void sf_slider_set_label (SfSlider *self, const char *name, const char *markup,
                          const char *meaning);
GtkWidget *sf_slider_get_label (SfSlider *self);

/* The range grows to take in any value that is set or typed. */
void sf_slider_set_range (SfSlider *self, SfSliderRange range);
SfSliderRange sf_slider_get_range (SfSlider *self);

/* Typed values below this are refused. */
void sf_slider_set_least (SfSlider *self, double least);

void sf_slider_set_value (SfSlider *self, double value);
double sf_slider_get_value (SfSlider *self);

/* Rounds as a drag does. */
double sf_slider_round (SfSlider *self, double value);
