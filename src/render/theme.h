/* The colours behind the names in a style. They stay apart for colour-blind eyes. */
#pragma once

#include "figure/style.h"

typedef enum {
  SF_THEME_LIGHT,
  SF_THEME_DARK,
  SF_THEME_GREY,
} SfTheme;

typedef struct {
  double red, green, blue;
} SfRgb;

SfRgb sf_theme_colour (SfTheme theme, SfColour colour);
