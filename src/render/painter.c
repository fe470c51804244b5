#include "render/painter.h"

void
sf_painter_set_colour (const SfPainter *self, SfColour colour, double alpha)
{
  SfRgb rgb = sf_theme_colour (self->look->theme, colour);

  cairo_set_source_rgba (self->cr, rgb.red, rgb.green, rgb.blue, alpha);
}

void
sf_painter_set_dash (const SfPainter *self, SfStyle style)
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
sf_draw_marker (const SfPainter *self, SfStyle style, SfPoint centre, double radius)
{
  static const struct {
    int corners;
    double angle;        /* of the first corner */
    double radius;       /* of the corners, relative to that of a circular marker */
    double inner_radius; /* that of every second corner, if it is less */
  } shapes[] = {
    [SF_MARKER_SQUARE] = { .corners = 4, .angle = G_PI / 4, .radius = 1.2 },
    [SF_MARKER_TRIANGLE] = { .corners = 3, .angle = -G_PI / 2, .radius = 1.35 },
    [SF_MARKER_DIAMOND] = { .corners = 4, .radius = 1.65 },
    [SF_MARKER_WEDGE] = { .corners = 3, .angle = G_PI / 2, .radius = 1.5 },
    [SF_MARKER_DOT] = { .radius = 0.35 },
    [SF_MARKER_SMALL_CIRCLE] = { .radius = 0.7 },
    [SF_MARKER_CROSS] = { .corners = 8, .angle = G_PI / 4, .radius = 2, .inner_radius = 0.6 },
  };
  cairo_t *cr = self->cr;
  int corners = shapes[style.marker].corners;

  cairo_new_path (cr);
  if (corners == 0)
    cairo_arc (cr, centre.x, centre.y,
               radius * (shapes[style.marker].radius > 0 ? shapes[style.marker].radius : 1), 0,
               2 * G_PI);
  for (int k = 0; k < corners; k++) {
    double angle = shapes[style.marker].angle + 2 * G_PI * k / corners;
    double inner = shapes[style.marker].inner_radius;
    double reach = radius * (k % 2 && inner > 0 ? inner : shapes[style.marker].radius);

    cairo_line_to (cr, centre.x + reach * cos (angle), centre.y + reach * sin (angle));
  }
  cairo_close_path (cr);
  sf_painter_set_colour (self, style.colour, 1);
  if (style.marker == SF_MARKER_RING) {
    cairo_set_dash (cr, NULL, 0, 0);
    cairo_set_line_width (cr, 0.4 * radius);
    cairo_stroke (cr);
  } else
    cairo_fill (cr);
}
