#include "render/painter.h"

/* The font size at which a thin line is one unit wide. */
#define NORMAL_FONT_SIZE 13.0

/* In font sizes. */
#define EDGE 0.5
#define LINE 1.45
#define TICK 0.55

SfPoint
sf_frame_to_page (const SfFrame *self, SfPoint data)
{
  return (SfPoint){ self->area.x + sf_scale_to_unit (&self->x, data.x) * self->area.width,
                    self->area.y + (1 - sf_scale_to_unit (&self->y, data.y)) * self->area.height };
}

SfPoint
sf_frame_to_data (const SfFrame *self, SfPoint page)
{
  return (
      SfPoint){ sf_scale_from_unit (&self->x, (page.x - self->area.x) / self->area.width),
                sf_scale_from_unit (&self->y, 1 - (page.y - self->area.y) / self->area.height) };
}

gboolean
sf_frame_contains (const SfFrame *self, SfPoint page)
{
  return page.x >= self->area.x - 0.01 && page.x <= self->area.x + self->area.width + 0.01 &&
         page.y >= self->area.y - 0.01 && page.y <= self->area.y + self->area.height + 0.01;
}

/* Returns the width of the widest tick label of an axis, and draws them all if asked. */
static double
label_ticks (const SfPainter *self, gboolean vertical, gboolean draw)
{
  const SfScale *scale = vertical ? &self->frame.y : &self->frame.x;
  const cairo_rectangle_t *area = &self->frame.area;
  double step = vertical ? self->y_step : self->x_step, gap = TICK * self->look->font_size,
         widest = 0;
  gint64 last = (gint64) floor (scale->high / step + 1e-9);

  for (gint64 k = (gint64) ceil (scale->low / step - 1e-9); k <= last; k++) {
    double position = (double) k * step,
           unit = (position - scale->low) / (scale->high - scale->low);
    g_autofree char *label = sf_scale_tick_label (scale, position, step);
    SfPoint size;
    g_autoptr (PangoLayout) layout = sf_ink_text (self, label, SF_SMALL_TEXT, &size);
    SfPoint corner = vertical ? (SfPoint){ area->x - gap - size.x,
                                           area->y + (1 - unit) * area->height - size.y / 2 }
                              : (SfPoint){ fmin (area->x + unit * area->width - size.x / 2,
                                                 self->look->width - size.x - 1),
                                           area->y + area->height + gap };

    widest = fmax (widest, size.x);
    if (draw)
      sf_ink_show (self, layout, corner, SF_COLOUR_INK, FALSE);
  }
  return widest;
}

/* Returns the top of the legend. */
static double
lay_out (SfPainter *self, const SfFigure *figure)
{
  const SfLook *look = self->look;
  cairo_rectangle_t *area = &self->frame.area;
  double em = look->font_size, legend = sf_legend (self, figure, NAN);

  /* In a very small figure the data matter more than their legend. */
  if (legend > 0.42 * look->height)
    legend = 0;
  area->y = round ((EDGE + 0.3 + (look->title ? LINE + 0.2 : 0)) * em);
  area->height =
      fmax (round (look->height - area->y - legend - (EDGE + TICK + 2 * LINE - 0.1) * em), 4);
  self->y_step = sf_scale_tick_step (&self->frame.y, area->height / (2.8 * em));

  /* Rounding up keeps the axes still while the labels change a little. */
  area->x = round ((EDGE + LINE + TICK + ceil (2 * label_ticks (self, TRUE, FALSE) / em) / 2) * em);
  area->x = fmin (area->x, 0.6 * look->width);
  area->width = fmax (round (look->width - area->x - 1.1 * em), 4);
  self->x_step = sf_scale_tick_step (&self->frame.x, area->width / (3.5 * em));
  self->x_step = sf_scale_tick_step (
      &self->frame.x, area->width / fmax (3.5 * em, label_ticks (self, FALSE, FALSE) + 1.3 * em));
  return legend > 0 ? look->height - legend - EDGE * em / 2 : NAN;
}

static void
draw_centred (const SfPainter *self, const char *markup, double scale, double centre, double top,
              double room)
{
  SfPoint size;
  g_autoptr (PangoLayout) layout = sf_ink_text (self, markup, scale, &size);

  sf_ink_show (self, layout, (SfPoint){ fmax (fmin (centre - size.x / 2, room - size.x), 0), top },
               SF_COLOUR_INK, FALSE);
}

static void
draw_labels (const SfPainter *self, const SfFigure *figure)
{
  const SfLook *look = self->look;
  const cairo_rectangle_t *area = &self->frame.area;
  double em = look->font_size;

  label_ticks (self, FALSE, TRUE);
  label_ticks (self, TRUE, TRUE);
  if (look->title)
    draw_centred (self, look->title, 1.08, area->x + area->width / 2, EDGE * em, look->width);
  draw_centred (self, figure->x.label, 1, area->x + area->width / 2,
                area->y + area->height + (TICK + LINE - 0.2) * em, look->width);
  cairo_save (self->cr);
  cairo_translate (self->cr, 0, look->height);
  cairo_rotate (self->cr, -G_PI / 2);
  draw_centred (self, figure->y.label, 1, look->height - area->y - area->height / 2,
                (EDGE - 0.15) * em, look->height);
  cairo_restore (self->cr);
}

gboolean
sf_render (cairo_t *cr, const SfFigure *figure, const SfLook *look, SfFrame *frame, GError **error)
{
  g_autoptr (GObject) context = G_OBJECT (sf_ink_context_new ());
  SfPainter self = { .cr = cr,
                     .look = look,
                     .context = PANGO_CONTEXT (context),
                     .unit = look->font_size / NORMAL_FONT_SIZE,
                     .frame = { .x = sf_scale_new (figure, FALSE, look->x),
                                .y = sf_scale_new (figure, TRUE, look->y) } };
  double legend_top = lay_out (&self, figure);

  if (frame)
    *frame = self.frame;
  if (!look->transparent) {
    sf_ink_colour (&self, SF_COLOUR_PAPER, 1);
    cairo_rectangle (cr, 0, 0, ceil (look->width), ceil (look->height));
    cairo_fill (cr);
  }
  if (self.frame.area.x + self.frame.area.width > look->width ||
      self.frame.area.y + self.frame.area.height > look->height)
    return TRUE;
  if (!sf_plot (&self, figure, error))
    return FALSE;

  cairo_save (cr);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  sf_draw_marks (&self, figure);
  draw_labels (&self, figure);
  if (!isnan (legend_top))
    sf_legend (&self, figure, legend_top);
  cairo_restore (cr);
  return TRUE;
}
