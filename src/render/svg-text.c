#include "render/svg-text.h"

#include "base/number.h"

/* Far finer than any printer. */
#define DIGITS 6

static SfNumberText
format (double value)
{
  return sf_number_exact (sf_round_to_digits (value, DIGITS) + 0.0);
}

/* How far a run of glyphs stands above the line. */
static double
get_rise (PangoLayoutIter *iter)
{
  PangoRectangle run, own;
  PangoGlyphItem *item = pango_layout_iter_get_run_readonly (iter);

  pango_layout_iter_get_run_extents (iter, NULL, &run);
  pango_glyph_string_extents (item->glyphs, item->item->analysis.font, NULL, &own);
  return pango_units_to_double (pango_layout_iter_get_baseline (iter) - (run.y - own.y));
}

/* Only what differs from the line's own type is stated. */
static void
append_run (GString *svg, PangoLayoutIter *iter, double size, double *rise)
{
  const PangoItem *item = pango_layout_iter_get_run_readonly (iter)->item;
  PangoFontDescription *font = pango_font_describe_with_absolute_size (item->analysis.font);
  double own_size = pango_units_to_double (pango_font_description_get_size (font));
  double own_rise = get_rise (iter);
  g_autofree char *text = g_markup_escape_text (
      pango_layout_get_text (pango_layout_iter_get_layout (iter)) + item->offset, item->length);
  g_autoptr (GString) style = g_string_new (NULL);

  if (own_rise != *rise)
    g_string_append_printf (style, " dy=\"%s\"", format (*rise - own_rise).text);
  if (fabs (own_size - size) > 0.01 * size)
    g_string_append_printf (style, " font-size=\"%s\"", format (own_size).text);
  if (pango_font_description_get_style (font) != PANGO_STYLE_NORMAL)
    g_string_append (style, " font-style=\"italic\"");
  if (pango_font_description_get_weight (font) >= PANGO_WEIGHT_BOLD)
    g_string_append (style, " font-weight=\"bold\"");
  if (style->len > 0)
    g_string_append_printf (svg, "<tspan%s>%s</tspan>", style->str, text);
  else
    g_string_append (svg, text);
  *rise = own_rise;
  pango_font_description_free (font);
}

static void
open_line (GString *svg, const SfPainter *painter, PangoLayoutIter *iter, SfPoint corner,
           SfColour colour)
{
  const PangoFontDescription *font =
      pango_layout_get_font_description (pango_layout_iter_get_layout (iter));
  SfRgb rgb = sf_theme_colour (painter->look->theme, colour);
  PangoRectangle line;
  cairo_matrix_t m;

  pango_layout_iter_get_line_extents (iter, NULL, &line);
  cairo_get_matrix (painter->cr, &m);
  cairo_matrix_translate (&m, corner.x + pango_units_to_double (line.x),
                          corner.y + pango_units_to_double (pango_layout_iter_get_baseline (iter)));
  g_string_append_printf (
      svg,
      "<text transform=\"matrix(%s %s %s %s %s %s)\" font-family=\"%s\" font-size=\"%s\" "
      "fill=\"#%02lx%02lx%02lx\" xml:space=\"preserve\">",
      format (m.xx).text, format (m.yx).text, format (m.xy).text, format (m.yy).text,
      format (m.x0).text, format (m.y0).text, pango_font_description_get_family (font),
      format (pango_units_to_double (pango_font_description_get_size (font))).text,
      lround (255 * rgb.red), lround (255 * rgb.green), lround (255 * rgb.blue));
}

void
sf_svg_append_text (GString *svg, const SfPainter *painter, PangoLayout *layout, SfPoint corner,
                    SfColour colour)
{
  double size = pango_units_to_double (
      pango_font_description_get_size (pango_layout_get_font_description (layout)));
  PangoLayoutIter *iter = pango_layout_get_iter (layout);

  /* Each line ends with a place that has no run. */
  do {
    double rise = 0;

    if (!pango_layout_iter_get_run_readonly (iter))
      continue;
    open_line (svg, painter, iter, corner, colour);
    for (; pango_layout_iter_get_run_readonly (iter); pango_layout_iter_next_run (iter))
      append_run (svg, iter, size, &rise);
    g_string_append (svg, "</text>\n");
  } while (pango_layout_iter_next_run (iter));
  pango_layout_iter_free (iter);
}
