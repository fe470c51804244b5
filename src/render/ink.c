#include "render/painter.h"

#define FONT_FAMILY "Liberation Sans,Arial,Helvetica,Sans"

PangoContext *
sf_ink_context_new (void)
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

/* Pango loses track of subscripts and superscripts in a text that it shortens. A plain size and
 * rise look much the same. */
static void
fix_scripts (PangoLayout *layout, int size)
{
  PangoAttrList *list = pango_layout_get_attributes (layout);
  GSList *all = list ? pango_attr_list_get_attributes (list) : NULL;
  g_autoptr (PangoAttrList) fixed = pango_attr_list_new ();

  for (GSList *link = all; link; link = link->next) {
    PangoAttribute *old = link->data;
    PangoAttrType type = old->klass->type;
    PangoAttribute *attribute = type == PANGO_ATTR_FONT_SCALE ? pango_attr_scale_new (0.65)
                                : type == PANGO_ATTR_BASELINE_SHIFT
                                    ? pango_attr_rise_new (pango_attribute_as_int (old)->value ==
                                                                   PANGO_BASELINE_SHIFT_SUBSCRIPT
                                                               ? -size / 7
                                                               : 2 * size / 5)
                                    : pango_attribute_copy (old);

    attribute->start_index = old->start_index;
    attribute->end_index = old->end_index;
    pango_attr_list_insert (fixed, attribute);
  }
  g_slist_free_full (all, (GDestroyNotify) pango_attribute_destroy);
  pango_layout_set_attributes (layout, fixed);
}

PangoLayout *
sf_ink_text (const SfPainter *self, const char *markup, double scale, SfPoint *size)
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
    fix_scripts (layout,
                 pango_font_description_get_size (pango_layout_get_font_description (layout)));
    pango_layout_set_width (layout, room);
    pango_layout_set_ellipsize (layout, PANGO_ELLIPSIZE_END);
    pango_layout_get_size (layout, &width, &height);
  }

  /* The height is that of plain text, whatever subscripts there are: see sf_ink_show(). */
  *size = (SfPoint){ (double) width / PANGO_SCALE, 1.2 * scale * self->look->font_size };
  return layout;
}

void
sf_ink_colour (const SfPainter *self, SfColour colour, double alpha)
{
  SfRgb rgb = sf_theme_colour (self->look->theme, colour);

  cairo_set_source_rgba (self->cr, rgb.red, rgb.green, rgb.blue, alpha);
}

void
sf_ink_show (const SfPainter *self, PangoLayout *layout, SfPoint corner, SfColour colour,
             gboolean halo)
{
  double size =
      (double) pango_font_description_get_size (pango_layout_get_font_description (layout)) /
      PANGO_SCALE;
  double top = corner.y + 0.95 * size - (double) pango_layout_get_baseline (layout) / PANGO_SCALE;

  if (halo && !self->look->transparent) {
    cairo_move_to (self->cr, corner.x, top);
    pango_cairo_layout_path (self->cr, layout);
    sf_ink_colour (self, SF_COLOUR_BACKGROUND, 0.9);
    cairo_set_dash (self->cr, NULL, 0, 0);
    cairo_set_line_width (self->cr, 3.5 * self->unit);
    cairo_stroke (self->cr);
  }
  sf_ink_colour (self, colour, 1);
  cairo_move_to (self->cr, corner.x, top);
  pango_cairo_show_layout (self->cr, layout);
  cairo_new_path (self->cr);
}

void
sf_ink_centred (const SfPainter *self, const char *markup, double scale, SfPoint anchor,
                gboolean upright)
{
  SfPoint size;
  g_autoptr (PangoLayout) layout = sf_ink_text (self, markup, scale, &size);
  double room = upright ? self->look->height : self->look->width,
         beside = self->frame.area.height + self->look->font_size;

  /* A long label shrinks to the height of its axis. */
  if (upright && size.x > beside) {
    g_object_unref (layout);
    layout = sf_ink_text (self, markup, scale * fmax (beside / size.x, 0.7), &size);
  }

  cairo_save (self->cr);
  if (upright) {
    cairo_translate (self->cr, 0, room);
    cairo_rotate (self->cr, -G_PI / 2);
    anchor = (SfPoint){ room - anchor.y, anchor.x };
  }
  sf_ink_show (self, layout,
               (SfPoint){ fmax (fmin (anchor.x - size.x / 2, room - size.x), 0), anchor.y },
               SF_COLOUR_FOREGROUND, FALSE);
  cairo_restore (self->cr);
}

void
sf_ink_dash (const SfPainter *self, SfStyle style)
{
  static const struct {
    int count;
    double lengths[4];
  } patterns[] = {
    [SF_DASH_SOLID] = { 0, { 0 } },       [SF_DASH_DASHED] = { 2, { 4, 2.5 } },
    [SF_DASH_DOTTED] = { 2, { 1.1, 2 } }, [SF_DASH_DASH_DOT] = { 4, { 6, 2, 1.2, 2 } },
    [SF_DASH_LONG] = { 2, { 8, 3.5 } },
  };
  double lengths[4];

  for (int i = 0; i < 4; i++)
    lengths[i] = patterns[style.dash].lengths[i] * self->unit * sqrt (fmax (style.width, 1));
  cairo_set_dash (self->cr, lengths, patterns[style.dash].count, 0);
}

void
sf_ink_marker (const SfPainter *self, SfStyle style, SfPoint centre, double radius)
{
  static const struct {
    int corners;
    double turn, reach;
    double waist; /* the reach of every second corner, if it is less */
  } shapes[] = {
    [SF_MARKER_SQUARE] = { 4, G_PI / 4, 1.2, 0 }, [SF_MARKER_TRIANGLE] = { 3, -G_PI / 2, 1.35, 0 },
    [SF_MARKER_DIAMOND] = { 4, 0, 1.65, 0 },      [SF_MARKER_WEDGE] = { 3, G_PI / 2, 1.5, 0 },
    [SF_MARKER_CROSS] = { 8, G_PI / 4, 2, 0.6 },
  };
  cairo_t *cr = self->cr;
  int corners = shapes[style.marker].corners;

  cairo_new_path (cr);
  if (corners == 0)
    cairo_arc (cr, centre.x, centre.y, radius, 0, 2 * G_PI);
  for (int k = 0; k < corners; k++) {
    double angle = shapes[style.marker].turn + 2 * G_PI * k / corners,
           reach = radius * (k % 2 && shapes[style.marker].waist > 0 ? shapes[style.marker].waist
                                                                     : shapes[style.marker].reach);

    cairo_line_to (cr, centre.x + reach * cos (angle), centre.y + reach * sin (angle));
  }
  cairo_close_path (cr);
  sf_ink_colour (self, style.colour, 1);
  if (style.marker == SF_MARKER_RING) {
    cairo_set_dash (cr, NULL, 0, 0);
    cairo_set_line_width (cr, 0.4 * radius);
    cairo_stroke (cr);
  } else
    cairo_fill (cr);
}
