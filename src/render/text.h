/* Text, set by Pango so that the layout can measure and place it. */
#pragma once

#include "render/painter.h"

/* The scale of tick labels and legends. */
#define SF_SMALL_TEXT 0.92

PangoContext *sf_text_context_new (void);

/* `scale` is relative to the font size. A text that is wider than the page is cut short. */
PangoLayout *sf_lay_out_text (const SfPainter *self, const char *markup, double scale,
                              SfPoint *size);

/* `corner` is the top left one. A halo in the colour of the background clears the lines behind. */
void sf_draw_text (const SfPainter *self, PangoLayout *layout, SfPoint corner, SfColour colour,
                   gboolean halo);

/* `anchor` is the middle of the text's top edge, which faces left if it is vertical. The text stays
 * on the page. */
void sf_draw_centred_text (const SfPainter *self, const char *markup, double scale, SfPoint anchor,
                           gboolean is_vertical);
