/* The extent of an axis and its ticks. Every range that reaches PLplot passes through here. */
#pragma once

#include "figure/figure.h"

/* `low` and `high` are in the axis's own measure: decades, if it is logarithmic. */
typedef struct {
  double low;
  double high;
  gboolean logarithmic;
} SfScale;

/* From `range` if that is set, else from the figure. Always finite, and wide enough to subdivide.
 */
SfScale sf_scale_new (const SfFigure *figure, gboolean vertical, SfRange range);

/* 0 at the low end and 1 at the high end; and back. */
double sf_scale_to_unit (const SfScale *self, double value);
double sf_scale_from_unit (const SfScale *self, double unit);

/* The distance between labelled ticks, of which there is room for about `count`. */
double sf_scale_tick_step (const SfScale *self, double count);

/* Markup for the tick at `position`, in the axis's own measure. */
char *sf_scale_tick_label (const SfScale *self, double position, double step);
