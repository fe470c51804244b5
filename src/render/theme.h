/* The colours behind the names in a style. They stay apart for colour-blind eyes. */
#pragma once

#include "document/export-options.h"
#include "figure/style.h"

typedef struct {
  double red, green, blue;
} SfRgb;

SfRgb sf_theme_colour (SfTheme theme, SfColour colour);

/* The colour at `unit`, from 0 to 1, of a scale: a strong one for lines, or a pale one to lie
 * behind them. */
SfRgb sf_theme_scale (SfTheme theme, gboolean pale, double unit);
