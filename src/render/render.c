#include "render/render.h"

#include "render/colours.h"
#include "render/legend.h"
#include "render/marks.h"
#include "render/plot.h"
#include "render/space.h"
#include "render/text.h"

/* In font sizes. */
#define EDGE 0.5
#define LINE 1.45
#define TICK 0.55

#define STRIP_SHARE 0.27

/* Returns the width of the widest tick label of an axis, and draws them all if asked. */
static double
label_ticks (const SfPainter *self, gboolean vertical, gboolean draw)
{
  const SfTicks *ticks = &self->ticks[vertical];
  const cairo_rectangle_t *area = &self->frame.area;
  double gap = TICK * self->look->font_size, widest = 0;

  for (guint k = 0; k < ticks->count; k++) {
    double unit = ticks->units[k];
    SfPoint size;
    g_autoptr (PangoLayout) layout =
        sf_lay_out_text (self, ticks->labels[k].text, SF_SMALL_TEXT, &size);
    SfPoint corner = vertical ? (SfPoint){ area->x - gap - size.x,
                                           area->y + (1 - unit) * area->height - size.y / 2 }
                              : (SfPoint){ fmin (area->x + unit * area->width - size.x / 2,
                                                 self->look->width - size.x - 1),
                                           area->y + area->height + gap };

    widest = fmax (widest, size.x);
    if (draw)
      sf_draw_text (self, layout, corner, SF_COLOUR_FOREGROUND, FALSE);
  }
  return widest;
}

/* Sets the ticks of the y axis for its height, and returns the room that it needs on the left. */
static double
fit_y_axis (SfPainter *self)
{
  double em = self->look->font_size;

  sf_scale_get_ticks (&self->frame.y, self->frame.area.height / (2.4 * em), &self->ticks[TRUE]);

  /* Rounding up keeps the axes still while the labels change a little. */
  return round ((EDGE + LINE + TICK + ceil (2 * label_ticks (self, TRUE, FALSE) / em) / 2) * em);
}

/* A long title takes several lines, and keeps clear of the tag. */
static PangoLayout *
lay_out_title (const SfPainter *self, SfPoint *size)
{
  double em = self->look->font_size;
  PangoLayout *layout = sf_lay_out_text (self, self->look->title, 1.08, size);

  *size = (SfPoint){ fmax (self->look->width - (self->look->tag ? 6 : 2) * em, em), size->y };
  pango_layout_set_ellipsize (layout, PANGO_ELLIPSIZE_NONE);
  pango_layout_set_alignment (layout, PANGO_ALIGN_CENTER);
  pango_layout_set_width (layout, (int) (size->x * PANGO_SCALE));
  size->y *= pango_layout_get_line_count (layout);
  return layout;
}

/* Places the axes, and those of the strip below them. Returns the margins that they need for
 * themselves. */
static SfMargins
lay_out (SfPainter *self, SfPainter *strip, const SfFigure *figure)
{
  const SfLook *look = self->look;
  cairo_rectangle_t *area = &self->frame.area, *low = &strip->frame.area;
  double em = look->font_size;
  SfPoint title = { 0, look->tag ? 1.3 * em : 0 };
  g_autoptr (PangoLayout) layout G_GNUC_UNUSED = look->title ? lay_out_title (self, &title) : NULL;
  SfMargins own = { .top = round ((EDGE + 0.3) * em + (title.y > 0 ? title.y + 0.35 * em : 0)) };

  sf_legend_fit (self, figure, &own);
  area->y = fmax (own.top, look->least.top);
  area->height = fmax (round (look->height - area->y - fmax (own.legend, look->least.legend) -
                              (EDGE + TICK + 2 * LINE - 0.1) * em),
                       4);
  if (figure->below) {
    low->height = fmax (round (STRIP_SHARE * area->height), 2);
    low->y = area->y + area->height - low->height;
    area->height = fmax (area->height - low->height - round (1.1 * em), 2);
  }

  own.left =
      fmin (fmax (fit_y_axis (self), figure->below ? fit_y_axis (strip) : 0), 0.6 * look->width);
  area->x = fmax (own.left, look->least.left);
  area->width = fmax (
      round (look->width - area->x - (figure->colour.label ? SF_COLOUR_BAR_WIDTH : 1.1) * em), 4);
  sf_scale_get_ticks (&self->frame.x, area->width / (3.5 * em), &self->ticks[FALSE]);
  sf_scale_get_ticks (&self->frame.x,
                      area->width / fmax (3.5 * em, label_ticks (self, FALSE, FALSE) + 1.3 * em),
                      &self->ticks[FALSE]);
  low->x = area->x;
  low->width = area->width;
  strip->ticks[FALSE] = self->ticks[FALSE];
  return own;
}

static gboolean
draw_axes (const SfPainter *self, const SfFigure *figure, const char *x_label, GError **error)
{
  const cairo_rectangle_t *area = &self->frame.area;
  double em = self->look->font_size;

  sf_draw_shades (self, figure);
  if (!sf_plot (self, figure, error))
    return FALSE;
  sf_draw_marks (self, figure);
  label_ticks (self, TRUE, TRUE);
  sf_draw_centred_text (self, figure->y.label, 1,
                        (SfPoint){ (EDGE - 0.15) * em, area->y + area->height / 2 }, TRUE);
  if (!x_label)
    return TRUE;
  label_ticks (self, FALSE, TRUE);
  sf_draw_centred_text (
      self, x_label, 1,
      (SfPoint){ area->x + area->width / 2, area->y + area->height + (TICK + LINE - 0.2) * em },
      FALSE);
  return TRUE;
}

static SfMargins
set_up (SfPainter *self, SfPainter *strip, PangoContext *context, const SfFigure *figure,
        const SfLook *look)
{
  *strip = *self = (SfPainter){ .look = look,
                                .context = context,
                                .unit = sf_look_get_unit (look),
                                .frame = { .x = sf_scale_new (figure, FALSE, look->zoom.x),
                                           .y = sf_scale_new (figure, TRUE, look->zoom.y) },
                                .colours = sf_colour_scale (figure) };
  if (figure->below)
    strip->frame.y = sf_scale_new (figure->below, TRUE, (SfRange){ 0 });
  return lay_out (self, strip, figure);
}

SfMargins
sf_render_measure (const SfFigure *figure, const SfLook *look)
{
  g_autoptr (GObject) context = G_OBJECT (sf_text_context_new ());
  SfPainter self, strip;

  return set_up (&self, &strip, PANGO_CONTEXT (context), figure, look);
}

static void
draw_title (const SfPainter *self)
{
  const cairo_rectangle_t *area = &self->frame.area;
  SfPoint size;
  g_autoptr (PangoLayout) layout = lay_out_title (self, &size);
  int width;

  /* Over the middle of the axes, as far as there is room. */
  pango_layout_get_pixel_size (layout, &width, NULL);

  double shift =
      fmin (area->x + area->width / 2 - self->look->width / 2, fmax (size.x - width, 0) / 2);

  sf_draw_text (self, layout,
                (SfPoint){ (self->look->width - size.x) / 2 + shift, EDGE * self->look->font_size },
                SF_COLOUR_FOREGROUND, FALSE);
}

static gboolean
draw_data (const SfPainter *self, const SfPainter *strip, const SfFigure *figure, GError **error)
{
  if (figure->scene)
    return sf_draw_scene (self, figure->scene, error);
  if (!figure->below)
    return draw_axes (self, figure, figure->x.label, error);
  if (!draw_axes (self, figure, NULL, error))
    return FALSE;
  return draw_axes (strip, figure->below, figure->x.label, error);
}

gboolean
sf_render (cairo_t *cr, const SfFigure *figure, const SfLook *look, SfFrame *frame, GError **error)
{
  g_return_val_if_fail (figure != NULL, FALSE);
  g_return_val_if_fail (look->font_size > 0, FALSE);

  g_autoptr (GObject) context = G_OBJECT (sf_text_context_new ());
  SfPainter self, strip;
  SfMargins margins = set_up (&self, &strip, PANGO_CONTEXT (context), figure, look);
  const cairo_rectangle_t *area = &self.frame.area,
                          *lowest = figure->below ? &strip.frame.area : area;

  self.cr = strip.cr = cr;
  self.frame.legend_top =
      look->height - fmax (margins.legend, look->least.legend) - EDGE * look->font_size / 2;
  if (figure->scene)
    sf_set_projection (&self, figure->scene);
  if (frame)
    *frame = self.frame;
  if (!look->transparent) {
    sf_painter_set_colour (&self, SF_COLOUR_BACKGROUND, 1);
    cairo_rectangle (cr, 0, 0, ceil (look->width), ceil (look->height));
    cairo_fill (cr);
  }
  if (area->x + area->width > look->width || lowest->y + lowest->height > look->height ||
      area->y + area->height > look->height)
    return TRUE;

  cairo_save (cr);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);

  gboolean ok = draw_data (&self, &strip, figure, error);

  if (figure->colour.label)
    sf_draw_colour_bar (&self, figure);
  if (look->title)
    draw_title (&self);
  if (look->tag)
    sf_draw_centred_text (&self, look->tag, 1.08,
                          (SfPoint){ (EDGE + 0.8) * look->font_size, 0.3 * look->font_size },
                          FALSE);
  if (margins.legend > 0)
    sf_legend_draw (&self, figure, self.frame.legend_top);
  cairo_restore (cr);
  return ok;
}
