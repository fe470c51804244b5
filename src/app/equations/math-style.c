#include "app/equations/math-style.h"

/* In units of the size of the type. */
#define LINE_DESCENT 0.24
#define THICKNESS 0.055
#define SCRIPT_SIZE 0.72
#define SMALLEST_SIZE 0.6 /* of the main size: a script of a script can still be read */

/* What CSS takes a screen to have, if the desktop does not say. */
#define USUAL_DPI 96.0
#define POINTS_PER_INCH 72.0

double
sf_math_get_font_size (PangoContext *context)
{
  const PangoFontDescription *font = pango_context_get_font_description (context);
  double size = pango_units_to_double (pango_font_description_get_size (font));
  double dpi = pango_cairo_context_get_resolution (context);

  if (pango_font_description_get_size_is_absolute (font))
    return size;
  return size * (dpi > 0 ? dpi : USUAL_DPI) / POINTS_PER_INCH;
}

SfMathBox *
sf_math_style_set_text (SfMathStyle style, const char *text, gboolean is_italic)
{
  PangoFontDescription *font =
      pango_font_description_copy_static (pango_context_get_font_description (style.context));

  pango_font_description_set_absolute_size (font, style.em * PANGO_SCALE);
  pango_font_description_set_style (font, is_italic ? PANGO_STYLE_ITALIC : PANGO_STYLE_NORMAL);

  SfMathBox *box = sf_math_box_new_text (style.context, font, text);

  pango_font_description_free (font);
  return box;
}

double
sf_math_style_get_thickness (SfMathStyle style)
{
  return fmax (round (THICKNESS * style.em), 1);
}

SfMathBox *
sf_math_style_set_rule (SfMathStyle style, double width)
{
  return sf_math_box_new_stroke (
      (SfStroke){ SF_STROKE_RULE, .width = width, .descent = sf_math_style_get_thickness (style) });
}

SfStroke
sf_math_style_make_stroke (SfMathStyle style, SfStrokeShape shape, double width, double height)
{
  return (SfStroke){ shape, .width = width * style.em,
                     .ascent = height / 2 + SF_MATH_AXIS * style.em,
                     .descent = height / 2 - SF_MATH_AXIS * style.em,
                     .thickness = fmax (THICKNESS * style.em, 1) };
}

SfMathStyle
sf_math_style_for_script (SfMathStyle style)
{
  style.em = fmax (SCRIPT_SIZE * style.em, SMALLEST_SIZE * style.main_size);
  style.is_nested = TRUE;
  return style;
}

SfMathBox *
sf_math_style_fill_line (SfMathStyle style, SfMathBox *box)
{
  box->ascent = fmax (box->ascent, SF_MATH_LINE_ASCENT * style.em);
  box->descent = fmax (box->descent, LINE_DESCENT * style.em);
  return box;
}
