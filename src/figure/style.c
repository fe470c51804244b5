#include "figure/style.h"

SfStyle
sf_style_nth (guint index)
{
  static const SfColour colours[] = { SF_COLOUR_BLUE,   SF_COLOUR_RED, SF_COLOUR_ORANGE,
                                      SF_COLOUR_PURPLE, SF_COLOUR_SKY, SF_COLOUR_FOREGROUND };

  return (SfStyle){ colours[index % G_N_ELEMENTS (colours)], 1.8,
                    (SfDash) (index % (SF_DASH_LONG + 1)), SF_MARKER_NONE };
}

SfStyle
sf_style_of_order (guint order)
{
  return order == 0   ? SF_STYLE (FOREGROUND, 1.6, SOLID, CIRCLE)
         : order == 1 ? SF_STYLE (ORANGE, 1.6, SOLID, SQUARE)
                      : SF_STYLE (SKY, 1.6, SOLID, TRIANGLE);
}
