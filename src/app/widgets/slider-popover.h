/* The range and scale of a slider, and how it plays. Emits "range-chosen" (SfSliderRange *), whose
 * range is not set if it is to be automatic. */
#pragma once

#include "app/widgets/playback.h"
#include "document/document.h"

#include <gtk/gtk.h>

#define SF_TYPE_SLIDER_POPOVER (sf_slider_popover_get_type ())
G_DECLARE_FINAL_TYPE (SfSliderPopover, sf_slider_popover, SF, SLIDER_POPOVER, GtkPopover)

/* It changes `playback` in place, and refuses ranges that leave `limits`. */
SfSliderPopover *sf_slider_popover_new (SfPlayback *playback, SfRange limits);

void sf_slider_popover_show_range (SfSliderPopover *self, SfSliderRange range, gboolean is_given);

/* Reads what was typed for a value of a slider. */
gboolean sf_slider_parse_value (const char *text, SfRange limits, double *value, GError **error);
