#include "render/legend.h"

#include "render/text.h"

#define SAMPLE 1.9 /* the length of a line's sample, in font sizes */
#define SPACE 0.4
#define GUTTER 1.0
#define ROW 1.4
#define MOST_ENTRIES 24

/* In a very small figure the data matter more than their legend. */
#define MOST_SHARE 0.4
#define SMALLEST_SCALE 0.7

typedef struct {
  const SfSeries *series;
  PangoLayout *layout;
  SfPoint size;
} Entry;

static void
draw_sample (const SfPainter *self, const SfSeries *series, SfPoint left)
{
  double em = self->look->font_size * self->legend_scale;

  sf_painter_set_colour (self, series->style.colour,
                         series->kind == SF_SERIES_BAND ? SF_BAND_ALPHA : 1);
  if (series->kind == SF_SERIES_BAND) {
    cairo_rectangle (self->cr, left.x, left.y - 0.35 * em, SAMPLE * em, 0.7 * em);
    cairo_fill (self->cr);
  } else if (series->style.width > 0) {
    sf_painter_set_dash (self, series->style);
    cairo_set_line_width (self->cr, series->style.width * self->unit);
    cairo_move_to (self->cr, left.x, left.y);
    cairo_rel_line_to (self->cr, SAMPLE * em, 0);
    cairo_stroke (self->cr);
  }
  if (series->style.marker != SF_MARKER_NONE)
    sf_draw_marker (self, series->style, (SfPoint){ left.x + SAMPLE * em / 2, left.y },
                    2.8 * self->unit);
}

/* The widths of the columns if each has `rows` entries, and their sum. */
static double
measure_columns (const Entry *entries, guint count, guint rows, double em, double *widths)
{
  double total = -GUTTER * em;

  sf_fill (widths, 0, count);
  for (guint i = 0; i < count; i++)
    widths[i / rows] = fmax (widths[i / rows], entries[i].size.x + (SAMPLE + SPACE + GUTTER) * em);
  for (guint i = 0; i < count; i++)
    total += widths[i];
  return total;
}

/* Returns the height taken, and draws only if `top` is not NaN. */
static double
lay_out (const SfPainter *self, const SfFigure *figure, double top, gboolean *is_cut)
{
  Entry entries[MOST_ENTRIES];
  double widths[MOST_ENTRIES], em = self->look->font_size * self->legend_scale, total;
  guint count = 0, rows = 1;

  /* Guides follow the series that they accompany. */
  for (int guides = 0; guides < 2; guides++)
    for (guint k = 0; k < figure->series->len && count < MOST_ENTRIES; k++) {
      const SfSeries *series = figure->series->pdata[k];

      if (!sf_series_is_in_legend (series) || series->is_guide != guides)
        continue;
      entries[count].series = series;
      entries[count].layout = sf_lay_out_text (
          self, series->label, SF_SMALL_TEXT * self->legend_scale, &entries[count].size);
      *is_cut |= pango_layout_is_ellipsized (entries[count].layout);
      count++;
    }
  while ((total = measure_columns (entries, count, rows, em, widths)) > self->look->width - em &&
         rows < count)
    rows++;

  const cairo_rectangle_t *area = &self->frame.area;
  double x =
      fmax (fmin (area->x + (area->width - total) / 2, self->look->width - em / 2 - total), em / 2);

  for (guint i = 0; i < count; i++) {
    double middle = top + (i % rows + 0.5) * ROW * em;

    if (i > 0 && i % rows == 0)
      x += widths[i / rows - 1];
    if (!isnan (top)) {
      draw_sample (self, entries[i].series, (SfPoint){ x, middle });
      sf_draw_text (self, entries[i].layout,
                    (SfPoint){ x + (SAMPLE + SPACE) * em, middle - entries[i].size.y / 2 },
                    SF_COLOUR_FOREGROUND, FALSE);
    }
    g_object_unref (entries[i].layout);
  }
  return count > 0 ? rows * ROW * em : 0;
}

void
sf_legend_fit (SfPainter *self, const SfFigure *figure, SfMargins *margins)
{
  double room = MOST_SHARE * self->look->height;

  for (int tenths = 10; tenths >= 10 * SMALLEST_SCALE && !self->look->omits_legend; tenths--) {
    self->legend_scale = tenths / 10.0;
    margins->is_cramped = FALSE;
    margins->legend = lay_out (self, figure, NAN, &margins->is_cramped);
    if (!margins->is_cramped && margins->legend <= (tenths > 8 ? 0.75 : 1) * room)
      return;
  }
  if (margins->legend > room)
    *margins = (SfMargins){ margins->left, margins->top, 0, TRUE };
}

void
sf_legend_draw (const SfPainter *self, const SfFigure *figure, double top)
{
  lay_out (self, figure, top, &(gboolean){ FALSE });
}
