#include "app/equations/math-box.h"

/* By so many pixels, the width of a stroke and rounding may carry ink out of a box. */
#define OVERHANG 4

/* A text or a stroke, with the place of its origin. */
typedef struct {
  double x, y;
  PangoLayout *text;
  SfStroke stroke;
} Piece;

/* A corner of a stroke, in shares of its width and of its height from the top. */
typedef struct {
  double x, y;
} Corner;

static void
piece_clear (gpointer data)
{
  g_clear_object (&((Piece *) data)->text);
}

SfMathBox *
sf_math_box_new (void)
{
  SfMathBox *self = g_new0 (SfMathBox, 1);

  self->pieces = g_array_new (FALSE, FALSE, sizeof (Piece));
  g_array_set_clear_func (self->pieces, piece_clear);
  return self;
}

SfMathBox *
sf_math_box_new_text (PangoContext *context, const PangoFontDescription *font, const char *text)
{
  SfMathBox *self = sf_math_box_new ();
  Piece piece = { .text = pango_layout_new (context) };
  PangoRectangle ink, logical;

  pango_layout_set_font_description (piece.text, font);
  pango_layout_set_text (piece.text, text, -1);
  pango_layout_get_extents (piece.text, &ink, &logical);

  int baseline = pango_layout_get_baseline (piece.text);

  /* An italic letter may lean out on either side. */
  piece.x = pango_units_to_double (MAX (-ink.x, 0));
  self->width = piece.x + pango_units_to_double (MAX (logical.width, ink.x + ink.width));
  self->ascent = pango_units_to_double (MAX (baseline - ink.y, 0));
  self->descent = pango_units_to_double (MAX (ink.y + ink.height - baseline, 0));
  g_array_append_val (self->pieces, piece);
  return self;
}

SfMathBox *
sf_math_box_new_stroke (SfStroke stroke)
{
  SfMathBox *self = sf_math_box_new ();

  self->width = stroke.width;
  self->ascent = stroke.ascent;
  self->descent = stroke.descent;
  g_array_append_vals (self->pieces, &(Piece){ .stroke = stroke }, 1);
  return self;
}

void
sf_math_box_place (SfMathBox *self, SfMathBox *inner, double x, double y)
{
  for (guint k = 0; k < inner->pieces->len; k++) {
    Piece *piece = &g_array_index (inner->pieces, Piece, k);

    piece->x += x;
    piece->y += y;
    g_array_append_vals (self->pieces, piece, 1);
    piece->text = NULL;
  }
  self->width = fmax (self->width, x + inner->width);
  self->ascent = fmax (self->ascent, inner->ascent - y);
  self->descent = fmax (self->descent, inner->descent + y);
  sf_math_box_free (inner);
}

double
sf_math_box_get_blank (const SfMathBox *self)
{
  double blank = self->width;

  for (guint k = 0; k < self->pieces->len; k++)
    blank = fmin (blank, g_array_index (self->pieces, Piece, k).x);
  return blank;
}

void
sf_math_box_free (SfMathBox *self)
{
  g_array_unref (self->pieces);
  g_free (self);
}

/* These make a path in the unit square. */

static void
trace_corners (cairo_t *cr, SfStrokeShape shape)
{
  static const struct {
    guint count;
    Corner corners[7];
  } outlines[] = {
    [SF_STROKE_RADICAL] = { 4, { { 0.05, 0.62 }, { 0.25, 0.54 }, { 0.55, 1 }, { 1, 0 } } },
    [SF_STROKE_SIGMA] = { 7,
                          { { 0.95, 0.17 },
                            { 0.88, 0 },
                            { 0.08, 0 },
                            { 0.55, 0.5 },
                            { 0.08, 1 },
                            { 0.88, 1 },
                            { 0.95, 0.83 } } },
    [SF_STROKE_SQUARE_BRACKET] = { 4, { { 0.9, 0 }, { 0.35, 0 }, { 0.35, 1 }, { 0.9, 1 } } },
    [SF_STROKE_FLOOR] = { 3, { { 0.35, 0 }, { 0.35, 1 }, { 0.95, 1 } } },
    [SF_STROKE_CEILING] = { 3, { { 0.95, 0 }, { 0.35, 0 }, { 0.35, 1 } } },
    [SF_STROKE_ANGLE] = { 3, { { 0.85, 0 }, { 0.2, 0.5 }, { 0.85, 1 } } },
    [SF_STROKE_BAR] = { 2, { { 0.5, 0 }, { 0.5, 1 } } },
  };

  for (guint k = 0; k < outlines[shape].count; k++)
    cairo_line_to (cr, outlines[shape].corners[k].x, outlines[shape].corners[k].y);
}

static void
trace (cairo_t *cr, SfStrokeShape shape)
{
  switch (shape) {
  case SF_STROKE_RULE:
    cairo_rectangle (cr, 0, 0, 1, 1);
    break;
  case SF_STROKE_DOT:
    cairo_arc (cr, 0.5, 0.5, 0.5, 0, 2 * G_PI);
    break;
  case SF_STROKE_PARENTHESIS:
    cairo_move_to (cr, 0.85, 0);
    cairo_curve_to (cr, 0.05, 0.25, 0.05, 0.75, 0.85, 1);
    break;
  case SF_STROKE_BRACE:
    cairo_move_to (cr, 0.9, 0);
    cairo_curve_to (cr, 0.1, 0, 0.9, 0.5, 0.1, 0.5);
    cairo_curve_to (cr, 0.9, 0.5, 0.1, 1, 0.9, 1);
    break;
  default:
    trace_corners (cr, shape);
  }
}

static void
draw_stroke (const SfStroke *stroke, cairo_t *cr)
{
  cairo_save (cr);
  cairo_translate (cr, stroke->is_mirrored ? stroke->width : 0, -stroke->ascent);
  cairo_scale (cr, stroke->is_mirrored ? -stroke->width : stroke->width,
               stroke->ascent + stroke->descent);
  trace (cr, stroke->shape);
  cairo_restore (cr);
  cairo_set_line_width (cr, stroke->thickness);
  if (stroke->shape == SF_STROKE_DOT || stroke->shape == SF_STROKE_RULE)
    cairo_fill (cr);
  else
    cairo_stroke (cr);
}

/* It scales on cairo, since GTK 4.8 misplaces a cairo node in a scaled snapshot. Each piece starts
 * on a whole pixel, which keeps baselines and rules sharp. */
void
sf_math_box_draw (const SfMathBox *self, GtkSnapshot *snapshot, double x, double y, double scale,
                  const GdkRGBA *colour)
{
  double baseline = round (y + scale * self->ascent);
  graphene_rect_t bounds = GRAPHENE_RECT_INIT ((float) x, (float) y, (float) (scale * self->width),
                                               (float) (scale * sf_math_box_get_height (self)));

  graphene_rect_inset (&bounds, -OVERHANG, -OVERHANG);
  graphene_rect_round_extents (&bounds, &bounds);

  cairo_t *cr = gtk_snapshot_append_cairo (snapshot, &bounds);

  gdk_cairo_set_source_rgba (cr, colour);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  for (guint k = 0; k < self->pieces->len; k++) {
    const Piece *piece = &g_array_index (self->pieces, Piece, k);

    cairo_save (cr);
    cairo_new_path (cr);
    cairo_translate (cr, round (x + scale * piece->x), baseline + round (scale * piece->y));
    cairo_scale (cr, scale, scale);
    if (piece->text)
      pango_cairo_show_layout_line (cr, pango_layout_get_line_readonly (piece->text, 0));
    else
      draw_stroke (&piece->stroke, cr);
    cairo_restore (cr);
  }
  cairo_destroy (cr);
}
