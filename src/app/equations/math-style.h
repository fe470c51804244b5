/* The type in which a part of a formula is set, and the simplest boxes in that type. */
#pragma once

#include "app/equations/math-box.h"

/* In units of the size of the type. Whatever is tall is centred on the axis, where a minus sign is.
 */
#define SF_MATH_AXIS 0.28
#define SF_MATH_LINE_ASCENT 0.74

typedef struct {
  PangoContext *context;
  double main_size, em; /* of the equation, and of this part */
  double width;         /* at which lines are broken */
  gboolean is_nested;   /* in a fraction or a script */
} SfMathStyle;

/* The size of the context's font, in pixels. */
double sf_math_get_font_size (PangoContext *context);

SfMathStyle sf_math_style_for_script (SfMathStyle style);

/* That of a rule, in whole pixels. */
double sf_math_style_get_thickness (SfMathStyle style);

SfMathBox *sf_math_style_set_text (SfMathStyle style, const char *text, gboolean is_italic);
SfMathBox *sf_math_style_set_rule (SfMathStyle style, double width);

/* Centred on the axis. The width is in sizes of the type, and the height in pixels. */
SfStroke sf_math_style_make_stroke (SfMathStyle style, SfStrokeShape shape, double width,
                                    double height);

/* Makes a box as high as a line at least, so that neighbours stand level, and returns it. */
SfMathBox *sf_math_style_fill_line (SfMathStyle style, SfMathBox *box);
