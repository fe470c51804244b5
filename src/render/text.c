#include "render/text.h"

#include "render/svg-text.h"

#define FONT_FAMILY "Liberation Sans,Arial,Helvetica,sans-serif"
#define SCRIPT_SCALE 0.65

PangoContext *
sf_text_context_new (void)
{
  PangoContext *context = pango_font_map_create_context (pango_cairo_font_map_get_default ());
  cairo_font_options_t *options = cairo_font_options_create ();

  /* Without hinting, text takes the same room at every resolution and in every format. */
  cairo_font_options_set_hint_metrics (options, CAIRO_HINT_METRICS_OFF);
  cairo_font_options_set_hint_style (options, CAIRO_HINT_STYLE_NONE);
  cairo_font_options_set_antialias (options, CAIRO_ANTIALIAS_GRAY);
  pango_cairo_context_set_font_options (context, options);
  pango_context_set_round_glyph_positions (context, FALSE);
  cairo_font_options_destroy (options);
  return context;
}

static PangoAttribute *
flatten_attribute (PangoAttribute *attribute, int size)
{
  if (attribute->klass->type == PANGO_ATTR_FONT_SCALE)
    return pango_attr_scale_new (SCRIPT_SCALE);
  if (attribute->klass->type != PANGO_ATTR_BASELINE_SHIFT)
    return pango_attribute_copy (attribute);
  if (pango_attribute_as_int (attribute)->value == PANGO_BASELINE_SHIFT_SUBSCRIPT)
    return pango_attr_rise_new (-size / 7);
  return pango_attr_rise_new (2 * size / 5);
}

/* Pango loses track of subscripts and superscripts in a text that it shortens. A plain size and
 * rise look much the same. */
static void
flatten_scripts (PangoLayout *layout, int size)
{
  PangoAttrList *list = pango_layout_get_attributes (layout);
  GSList *all = list ? pango_attr_list_get_attributes (list) : NULL;
  g_autoptr (PangoAttrList) fixed = pango_attr_list_new ();

  for (GSList *link = all; link; link = link->next) {
    PangoAttribute *old = link->data;
    PangoAttribute *attribute = flatten_attribute (old, size);

    attribute->start_index = old->start_index;
    attribute->end_index = old->end_index;
    pango_attr_list_insert (fixed, attribute);
  }
  g_slist_free_full (all, (GDestroyNotify) pango_attribute_destroy);
  pango_layout_set_attributes (layout, fixed);
}

PangoLayout *
sf_lay_out_text (const SfPainter *self, const char *markup, double scale, SfPoint *size)
{
  PangoLayout *layout = pango_layout_new (self->context);
  PangoFontDescription *font = pango_font_description_new ();
  int width, height;

  pango_font_description_set_family_static (font, FONT_FAMILY);
  pango_font_description_set_absolute_size (font, scale * self->look->font_size * PANGO_SCALE);
  pango_layout_set_font_description (layout, font);
  pango_font_description_free (font);
  if (pango_parse_markup (markup, -1, 0, NULL, NULL, NULL, NULL))
    pango_layout_set_markup (layout, markup, -1);
  else
    pango_layout_set_text (layout, markup, -1);
  pango_layout_get_size (layout, &width, &height);

  int room = (int) (fmax (self->look->width - 4 * self->look->font_size, 1) * PANGO_SCALE);

  if (width > room) {
    flatten_scripts (layout,
                     pango_font_description_get_size (pango_layout_get_font_description (layout)));
    pango_layout_set_width (layout, room);
    pango_layout_set_ellipsize (layout, PANGO_ELLIPSIZE_END);
    pango_layout_get_size (layout, &width, &height);
  }

  /* The height is that of plain text, whatever subscripts there are: see sf_draw_text(). */
  *size = (SfPoint){ (double) width / PANGO_SCALE, 1.2 * scale * self->look->font_size };
  return layout;
}

/* A halo that had the shape of the letters would show once they are edited. */
static void
outline_halo (const SfPainter *self, PangoLayout *layout, SfPoint corner)
{
  PangoRectangle ink;

  if (!self->look->svg_text) {
    cairo_move_to (self->cr, corner.x, corner.y);
    pango_cairo_layout_path (self->cr, layout);
    return;
  }
  pango_layout_get_pixel_extents (layout, &ink, NULL);
  cairo_rectangle (self->cr, corner.x + ink.x, corner.y + ink.y, ink.width, ink.height);
  cairo_fill_preserve (self->cr);
}

void
sf_draw_text (const SfPainter *self, PangoLayout *layout, SfPoint corner, SfColour colour,
              gboolean halo)
{
  double size =
      (double) pango_font_description_get_size (pango_layout_get_font_description (layout)) /
      PANGO_SCALE;
  double top = corner.y + 0.95 * size - (double) pango_layout_get_baseline (layout) / PANGO_SCALE;

  if (halo && !self->look->transparent) {
    sf_painter_set_colour (self, SF_COLOUR_BACKGROUND, 0.9);
    outline_halo (self, layout, (SfPoint){ corner.x, top });
    cairo_set_dash (self->cr, NULL, 0, 0);
    cairo_set_line_width (self->cr, 3.5 * self->unit);
    cairo_stroke (self->cr);
  }
  if (self->look->svg_text) {
    sf_svg_append_text (self->look->svg_text, self, layout, (SfPoint){ corner.x, top }, colour);
    return;
  }
  sf_painter_set_colour (self, colour, 1);
  cairo_move_to (self->cr, corner.x, top);
  pango_cairo_show_layout (self->cr, layout);
  cairo_new_path (self->cr);
}

void
sf_draw_centred_text (const SfPainter *self, const char *markup, double scale, SfPoint anchor,
                      gboolean is_vertical)
{
  SfPoint size;
  g_autoptr (PangoLayout) layout = sf_lay_out_text (self, markup, scale, &size);
  double room = is_vertical ? self->look->height : self->look->width,
         beside = self->frame.area.height + self->look->font_size;

  /* A long label shrinks to the height of its axis. */
  if (is_vertical && size.x > beside) {
    g_object_unref (layout);
    layout = sf_lay_out_text (self, markup, scale * fmax (beside / size.x, 0.7), &size);
  }

  cairo_save (self->cr);
  if (is_vertical) {
    cairo_translate (self->cr, 0, room);
    cairo_rotate (self->cr, -G_PI / 2);
    anchor = (SfPoint){ room - anchor.y, anchor.x };
  }
  sf_draw_text (self, layout,
                (SfPoint){ fmax (fmin (anchor.x - size.x / 2, room - size.x), 0), anchor.y },
                SF_COLOUR_FOREGROUND, FALSE);
  cairo_restore (self->cr);
}
