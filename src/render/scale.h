/* The extent of an axis and its ticks. Every range that reaches PLplot passes through here. */
#pragma once

#include "base/number.h"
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

/* Its ends, in the units of the data. */
SfRange sf_scale_get_range (const SfScale *self);

/* A range for such an axis, with no more digits than can be seen, for the text of a document. */
SfRange sf_scale_round_range (const SfScale *self, SfRange range);

/* 0 at the low end and 1 at the high end; and back. */
double sf_scale_to_unit (const SfScale *self, double value);
double sf_scale_from_unit (const SfScale *self, double unit);

/* Rounding must not push a value at the end of an axis off it, nor a multiple of a step below a
 * whole number. This is far above rounding, and far below a pixel. */
#define SF_SCALE_SLACK 1e-9

#define SF_MOST_TICKS 32

/* Places are in the units of sf_scale_to_unit(). */
typedef struct {
  guint count;
  double units[SF_MOST_TICKS];
  SfNumberText labels[SF_MOST_TICKS]; /* markup */
  guint n_minor;
  double minor[9 * 9]; /* an axis that has any touches nine decades at most */
} SfTicks;

/* There is `room` for about so many labels. */
void sf_scale_get_ticks (const SfScale *self, double room, SfTicks *ticks);
