/* How series look. A colour keeps one meaning in all figures:
 *
 *   blue: the point x and its run        red: y and its run        green: what is exact
 *   purple: the lifting and the restriction        black, orange, sky: derivatives 0, 1 and 2 */
#pragma once

#include "base/base.h"

typedef enum {
  SF_COLOUR_FOREGROUND,
  SF_COLOUR_MUTED,
  SF_COLOUR_FAINT,
  SF_COLOUR_SHADE,
  SF_COLOUR_BACKGROUND,
  SF_COLOUR_BLUE,
  SF_COLOUR_RED,
  SF_COLOUR_GREEN,
  SF_COLOUR_PALE_GREEN,
  SF_COLOUR_PURPLE,
  SF_COLOUR_ORANGE,
  SF_COLOUR_SKY,
  SF_N_COLOURS,
} SfColour;

typedef enum {
  SF_DASH_SOLID,
  SF_DASH_DASHED,
  SF_DASH_DOTTED,
  SF_DASH_DASH_DOT,
  SF_DASH_LONG,
} SfDash;

typedef enum {
  SF_MARKER_NONE,
  SF_MARKER_CIRCLE,
  SF_MARKER_SQUARE,
  SF_MARKER_TRIANGLE,
  SF_MARKER_DIAMOND,
  SF_MARKER_RING,
  SF_MARKER_WEDGE, /* a triangle on its tip */
  SF_MARKER_CROSS,
  SF_MARKER_DOT,          /* small enough for thousands */
  SF_MARKER_SMALL_CIRCLE, /* just shows on a thin line */
} SfMarker;

typedef struct {
  SfColour colour;
  double width; /* of the line, where 1 is a thin one; 0 for none */
  SfDash dash;
  SfMarker marker;
} SfStyle;

#define SF_STYLE(colour, width, dash, marker)                                                      \
  ((SfStyle){ SF_COLOUR_##colour, (width), SF_DASH_##dash, SF_MARKER_##marker })

/* For curves that have no meaning of their own: each differs from the next in colour and dash. */
SfStyle sf_style_nth (guint index);

/* For the error of a derivative. */
SfStyle sf_style_of_order (guint order);
