/* Gives notation its sizes and places, much as TeX does (Knuth, The TeXbook, appendix G). */
#pragma once

#include "app/equations/math-style.h"
#include "lang/lang.h"

/* An array with an SfMathBox for each equation, in the context's typeface at the size `em`. They
 * have their = below each other, and are broken to fit `width` where that can be done. */
GPtrArray *sf_math_lay_out (PangoContext *context, double em, double width,
                            SfEquation *const *equations, guint count);
