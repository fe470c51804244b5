/* The ranges of a document's sliders: reading them, and writing them into its text. */
#pragma once

#include "document/document.h"
#include "document/sections.h"

/* Takes the ranges that the model's own lines give. */
void sf_sliders_read_model (SfDocument *self);

/* Takes a line of [sliders]. */
gboolean sf_sliders_read_entry (SfDocument *self, const SfEntry *entry, GError **error);

/* Keeps the default ranges clear of the poles of the equations. */
void sf_sliders_narrow (SfDocument *self);

static inline gboolean
sf_slider_range_equal (SfSliderRange a, SfSliderRange b)
{
  return a.range.low == b.range.low && a.range.high == b.range.high &&
         a.logarithmic == b.logarithmic;
}

/* The text with this range under [sliders], or without any if the range is not set. */
char *sf_sliders_write_range (const char *text, const char *name, SfSliderRange slider);

/* The same for `sweep`, the range of the healing time. It gets about as many `points` as it had, so
 * that it costs as much. */
char *sf_sliders_write_sweep (const char *text, SfRange range, guint points, gboolean is_discrete);
