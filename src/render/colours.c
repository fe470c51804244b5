#include "render/colours.h"

#include "render/text.h"

#define SHADE_LEVELS 12
#define BAR_STEPS 48

static const SfSeries *
find_shade (const SfFigure *figure)
{
  for (guint k = 0; k < figure->series->len; k++) {
    const SfSeries *series = figure->series->pdata[k];

    if (series->kind == SF_SERIES_SHADE && series->values && series->columns > 1)
      return series;
  }
  return NULL;
}

gboolean
sf_figure_has_shade (const SfFigure *figure)
{
  return find_shade (figure) != NULL;
}

/* A shade behind curves has to be pale. */
static gboolean
is_pale (const SfFigure *figure)
{
  return find_shade (figure) && figure->series->len > 1;
}

SfScale
sf_colour_scale (const SfFigure *figure)
{
  SfFigure colour_axis = { .y = figure->colour, .series = figure->series };

  return sf_scale_new (&colour_axis, TRUE,
                       sf_range_is_set (figure->colour.range) ? figure->colour.range
                                                              : (SfRange){ 0.1, 1 });
}

/* The part of a cell where the bilinear values reach `level`. Corners go round the cell. */
static void
outline_part (const SfPainter *self, const SfPoint *corners, const double *units, double level)
{
  cairo_new_sub_path (self->cr);
  for (int k = 0; k < 4; k++) {
    int next = (k + 1) % 4;
    double s = (level - units[k]) / (units[next] - units[k]);

    if (units[k] >= level)
      cairo_line_to (self->cr, corners[k].x, corners[k].y);
    if ((units[k] >= level) != (units[next] >= level))
      cairo_line_to (self->cr, corners[k].x + s * (corners[next].x - corners[k].x),
                     corners[k].y + s * (corners[next].y - corners[k].y));
  }
  cairo_close_path (self->cr);
}

/* One path for all that reaches a level, so that no seams show. Whole cells in a row are joined. */
static void
outline_level (const SfPainter *self, const SfPoint *places, const double *units, guint columns,
               guint count, double level)
{
  for (guint i = 0, run = 0; i + columns < count; i++) {
    guint around[] = { i, i + 1, i + columns + 1, i + columns };
    SfPoint corners[4];
    double values[4];
    int inside = 0;

    for (int k = 0; k < 4 && (i + 1) % columns != 0; k++) {
      corners[k] = places[around[k]];
      values[k] = units[around[k]];
      inside += isnan (values[k]) ? -4 : values[k] >= level;
    }
    if (inside == 4) {
      run++;
      continue;
    }
    if (run > 0)
      outline_part (
          self,
          (SfPoint[]){ places[i - run], places[i], places[i + columns], places[i + columns - run] },
          (double[]){ 1, 1, 1, 1 }, 0);
    if (inside > 0)
      outline_part (self, corners, values, level);
    run = 0;
  }
}

void
sf_draw_shades (const SfPainter *self, const SfFigure *figure)
{
  const SfSeries *series = find_shade (figure);
  const cairo_rectangle_t *area = &self->frame.area;

  if (!series)
    return;

  guint count = series->values->len;
  g_autofree SfPoint *places = g_new0 (SfPoint, count);
  g_autofree double *units = g_new0 (double, count);

  for (guint i = 0; i < count; i++) {
    double unit = sf_scale_to_unit (&self->colours, g_array_index (series->values, double, i));

    places[i] = sf_frame_to_page (&self->frame, sf_series_at (series, i));
    units[i] =
        isnan (unit) || !(fabs (places[i].x) + fabs (places[i].y) < 1e6) ? NAN : CLAMP (unit, 0, 2);
  }
  cairo_save (self->cr);
  cairo_rectangle (self->cr, area->x, area->y, area->width, area->height);
  cairo_clip (self->cr);
  for (int level = 0; level < SHADE_LEVELS; level++) {
    SfRgb rgb = sf_theme_scale (self->look->theme, is_pale (figure), (level + 0.5) / SHADE_LEVELS);

    outline_level (self, places, units, series->columns, count, (double) level / SHADE_LEVELS);
    cairo_set_source_rgb (self->cr, rgb.red, rgb.green, rgb.blue);
    cairo_fill (self->cr);
  }
  cairo_restore (self->cr);
}

void
sf_draw_colour_bar (const SfPainter *self, const SfFigure *figure)
{
  const cairo_rectangle_t *area = &self->frame.area;
  SfTicks ticks;
  double em = self->look->font_size, left = area->x + area->width + 0.9 * em, width = 0.8 * em;
  int steps = find_shade (figure) ? SHADE_LEVELS : BAR_STEPS;

  /* Each colour covers the rest of the bar, so that no seams show. */
  for (int k = 0; k < steps; k++) {
    SfRgb rgb = sf_theme_scale (self->look->theme, is_pale (figure), (k + 0.5) / steps);

    cairo_set_source_rgb (self->cr, rgb.red, rgb.green, rgb.blue);
    cairo_rectangle (self->cr, left, area->y, width, area->height * (steps - k) / steps);
    cairo_fill (self->cr);
  }
  sf_painter_set_colour (self, SF_COLOUR_MUTED, 1);
  cairo_set_dash (self->cr, NULL, 0, 0);
  cairo_set_line_width (self->cr, 0.7 * self->unit);
  cairo_rectangle (self->cr, left, area->y, width, area->height);
  cairo_stroke (self->cr);

  sf_scale_get_ticks (&self->colours, area->height / (2.8 * em), &ticks);
  for (guint k = 0; k < ticks.count; k++) {
    SfPoint size;
    g_autoptr (PangoLayout) layout =
        sf_lay_out_text (self, ticks.labels[k].text, SF_SMALL_TEXT, &size);

    sf_draw_text (self, layout,
                  (SfPoint){ left + width + 0.3 * em,
                             area->y + area->height * (1 - ticks.units[k]) - size.y / 2 },
                  SF_COLOUR_FOREGROUND, FALSE);
  }
  sf_draw_centred_text (self, figure->colour.label, 1,
                        (SfPoint){ self->look->width - 1.6 * em, area->y + area->height / 2 },
                        TRUE);
}
