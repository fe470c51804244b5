#include "render/plot.h"

#include "render/colours.h"

#include <plplot.h>

/* PLplot's coordinates are short integers, so curves are cut this far outside the axes first. */
#define CLIP_MARGIN 0.02

/* A point that is nearer than this to the last, in widths of a thin line, is left out of a curve.
 */
#define LEAST_SEGMENT 0.2

#define COLOUR_LEVELS 24
#define TICK_LENGTH 3.5

static GMutex plplot_mutex;

/* Without the driver, PLplot would ask for another on the terminal. */
static gboolean
has_driver (void)
{
  const char *descriptions[100], *names[100], **description_list = descriptions,
                                              **name_list = names;
  int count = G_N_ELEMENTS (names);

  plgDevs (&description_list, &name_list, &count);
  for (int i = 0; i < count; i++)
    if (g_str_equal (names[i], "extcairo"))
      return TRUE;
  return FALSE;
}

static void
set_colour (SfRgb rgb, double alpha)
{
  plscol0a (1, (PLINT) lround (255 * rgb.red), (PLINT) lround (255 * rgb.green),
            (PLINT) lround (255 * rgb.blue), alpha);
  plcol0 (1);
}

static void
set_pen (const SfPainter *self, SfStyle style, double alpha)
{
  set_colour (sf_theme_colour (self->look->theme, style.colour), alpha);
  plwidth (fmax (style.width * self->unit, 0.01));

  /* Cairo's dashes stay one path in an SVG, where PLplot's would be one for each dash. */
  sf_painter_set_dash (self, style);
}

/* Coordinates then run from 0 to 1 over the axes, and `reach` beyond them on the page. */
static void
set_viewport (const SfPainter *self, double reach)
{
  const cairo_rectangle_t *area = &self->frame.area;
  double width = ceil (self->look->width), height = ceil (self->look->height);
  double left = fmax (area->x - reach, 0), right = fmin (area->x + area->width + reach, width),
         top = fmax (area->y - reach, 0), bottom = fmin (area->y + area->height + reach, height);

  plvpor (left / width, right / width, 1 - bottom / height, 1 - top / height);
  plwind ((left - area->x) / area->width, (right - area->x) / area->width,
          1 - (bottom - area->y) / area->height, 1 - (top - area->y) / area->height);
}

/* A line across one axis at each of some places along it. */
static void
draw_strokes (gboolean vertical, const double *units, guint count, double from, double to)
{
  for (guint k = 0; k < count; k++)
    if (vertical)
      pljoin (from, units[k], to, units[k]);
    else
      pljoin (units[k], from, units[k], to);
}

static void
draw_grid (const SfPainter *self)
{
  set_pen (self, SF_STYLE (SHADE, 0.8, SOLID, NONE), 1);
  for (int vertical = 0; vertical < 2; vertical++)
    draw_strokes (vertical, self->ticks[vertical].units, self->ticks[vertical].count, 0, 1);
}

static void
draw_axes (const SfPainter *self)
{
  set_pen (self, SF_STYLE (MUTED, 0.9, SOLID, NONE), 1);
  plbox ("bc", 0, 0, "bc", 0, 0);
  set_viewport (self, 2 * TICK_LENGTH * self->unit);
  for (int vertical = 0; vertical < 2; vertical++)
    for (int side = 0; side < 2; side++) {
      const SfTicks *ticks = &self->ticks[vertical];
      double length = (side ? 1 : -1) * TICK_LENGTH * self->unit /
                      (vertical ? self->frame.area.width : self->frame.area.height);

      draw_strokes (vertical, ticks->units, ticks->count, side, side + length);
      draw_strokes (vertical, ticks->minor, ticks->n_minor, side, side + length / 2);
    }
}

static SfPoint
to_unit (const SfPainter *self, SfPoint data)
{
  return (SfPoint){ sf_scale_to_unit (&self->frame.x, data.x),
                    sf_scale_to_unit (&self->frame.y, data.y) };
}

/* Cuts a segment to the axes and their margin (Liang and Barsky, 1984). Returns FALSE if nothing is
 * left. */
static gboolean
clip (SfPoint *a, SfPoint *b)
{
  SfPoint start = *a, step = { b->x - a->x, b->y - a->y };
  double from[] = { start.x, start.y }, along[] = { step.x, step.y }, enter = 0, leave = 1;

  if (!sf_point_is_finite (start) || !sf_point_is_finite (step))
    return FALSE;
  for (int k = 0; k < 2; k++) {
    if (along[k] == 0 && (from[k] < -CLIP_MARGIN || from[k] > 1 + CLIP_MARGIN))
      return FALSE;
    if (along[k] == 0)
      continue;

    double low = (-CLIP_MARGIN - from[k]) / along[k], high = (1 + CLIP_MARGIN - from[k]) / along[k];

    enter = fmax (enter, fmin (low, high));
    leave = fmin (leave, fmax (low, high));
  }
  if (enter > 0)
    *a = (SfPoint){ start.x + enter * step.x, start.y + enter * step.y };
  if (leave < 1)
    *b = (SfPoint){ start.x + leave * step.x, start.y + leave * step.y };
  return enter <= leave &&
         fmax (fmax (fabs (a->x), fabs (a->y)), fmax (fabs (b->x), fabs (b->y))) < 2;
}

static void
draw_line (const SfPainter *self, const SfPoint *points, guint count)
{
  g_autofree double *xs = g_new (double, 2 * (gsize) count + 2);
  double *ys = xs + count + 1;
  double least =
      LEAST_SEGMENT * self->unit / fmax (self->frame.area.width, self->frame.area.height);
  PLINT length = 0;

  for (guint i = 1; i <= count; i++) {
    SfPoint a = to_unit (self, points[i - 1]),
            end = i < count ? to_unit (self, points[i]) : (SfPoint){ NAN, NAN }, b = end;
    gboolean visible = clip (&a, &b);

    if (visible && length == 0) {
      xs[length] = a.x;
      ys[length++] = a.y;
    }
    if (visible && fabs (b.x - xs[length - 1]) + fabs (b.y - ys[length - 1]) > least) {
      xs[length] = b.x;
      ys[length++] = b.y;
    }
    if (visible && b.x == end.x && b.y == end.y)
      continue;
    if (length > 1)
      plline (length, xs, ys);
    length = 0;
  }
}

static double
colour_level (const SfPainter *self, double value)
{
  return floor (COLOUR_LEVELS * sf_scale_to_unit (&self->colours, value));
}

/* In stretches of one of some colours, which keeps a vector file small. */
static void
draw_coloured_line (const SfPainter *self, const SfSeries *series)
{
  const double *values = &g_array_index (series->values, double, 0);

  for (guint first = 0, end; first < series->values->len; first = end) {
    double level = colour_level (self, values[first]);

    end = first + 1;
    while (end < series->values->len && colour_level (self, values[end]) == level)
      end++;
    set_colour (sf_theme_scale (self->look->theme, FALSE, (level + 0.5) / COLOUR_LEVELS), 1);
    draw_line (self, &g_array_index (series->points, SfPoint, first),
               MIN (end + 1, series->points->len) - first);
  }
}

static void
draw_band (const SfPainter *self, const SfSeries *series)
{
  guint count = series->points->len / 2;
  g_autofree double *xs = g_new (double, 4 * (gsize) count + 1);
  double *ys = xs + 2 * (gsize) count;

  for (guint first = 0, end = 0; first < count; first = end + 1) {
    end = first;
    while (end < count && sf_point_is_finite (sf_series_at (series, 2 * end)) &&
           sf_point_is_finite (sf_series_at (series, 2 * end + 1)))
      end++;

    guint length = end - first;

    /* Out along the lower edge and back along the upper. */
    for (guint k = 0; k < 2 * length; k++) {
      SfPoint point =
          to_unit (self, sf_series_at (series, k < length ? 2 * (first + k)
                                                          : 2 * (first + 2 * length - 1 - k) + 1));

      xs[k] = fmin (fmax (point.x, 0), 1);
      ys[k] = fmin (fmax (point.y, 0), 1);
    }
    if (length > 1)
      plfill ((PLINT) (2 * length), xs, ys);
  }
}

/* How fast a place moves along an axis, as a share of its length, if its value changes at `rate`.
 */
static double
to_unit_rate (const SfScale *scale, double value, double rate)
{
  return (scale->logarithmic ? rate / (value * G_LN10) : rate) / (scale->high - scale->low);
}

static void
draw_arrows (const SfPainter *self, const SfSeries *series)
{
  const SfFrame *frame = &self->frame;
  double width = frame->area.width, height = frame->area.height;
  double reach =
      fmin (6.5 * self->unit, 0.3 * fmin (width, height) / sqrt (series->points->len / 2.0));

  for (guint i = 0; i + 1 < series->points->len; i += 2) {
    SfPoint data = sf_series_at (series, i), direction = sf_series_at (series, i + 1);
    SfPoint place = to_unit (self, data);
    double dx = to_unit_rate (&frame->x, data.x, direction.x) * width,
           dy = to_unit_rate (&frame->y, data.y, direction.y) * height;
    double scale = reach / hypot (dx, dy), xs[5], ys[5];

    /* The tail, the tip, and the head from barb to barb: along the arrow and across it. */
    static const double outline[5][2] = {
      { -1, 0 }, { 1, 0 }, { 0.35, 0.36 }, { 1, 0 }, { 0.35, -0.36 }
    };

    if (!isnormal (scale) || !(fabs (place.x - 0.5) <= 0.5 && fabs (place.y - 0.5) <= 0.5))
      continue;
    for (int k = 0; k < 5; k++) {
      xs[k] = place.x + scale * (outline[k][0] * dx - outline[k][1] * dy) / width;
      ys[k] = place.y + scale * (outline[k][0] * dy + outline[k][1] * dx) / height;
    }
    plline (5, xs, ys);
  }
}

static void
draw_series (const SfPainter *self, const SfFigure *figure, SfSeriesKind kind)
{
  for (guint k = 0; k < figure->series->len; k++) {
    const SfSeries *series = figure->series->pdata[k];

    if (series->kind != kind)
      continue;
    set_pen (self, series->style, kind == SF_SERIES_BAND ? SF_BAND_ALPHA : 1);
    if (kind == SF_SERIES_BAND)
      draw_band (self, series);
    else if (kind == SF_SERIES_ARROWS)
      draw_arrows (self, series);
    else if (series->values)
      draw_coloured_line (self, series);
    else if (series->style.width > 0)
      draw_line (self, (const void *) series->points->data, series->points->len);
  }
}

gboolean
sf_plot (const SfPainter *self, const SfFigure *figure, GError **error)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&plplot_mutex);
  double width = ceil (self->look->width), height = ceil (self->look->height);

  if (!has_driver ()) {
    g_set_error_literal (error, G_IO_ERROR, G_IO_ERROR_NOT_SUPPORTED,
                         _ ("PLplot’s cairo driver is missing, so nothing can be drawn. Install "
                            "the package plplot-driver-cairo."));
    return FALSE;
  }

  cairo_save (self->cr);
  plsdev ("extcairo");
  plspage (0, 0, (PLINT) width, (PLINT) height, 0, 0);
  plinit ();
  pl_cmd (PLESC_DEVINIT, self->cr);
  pladv (0);
  set_viewport (self, 0);
  if (!figure->is_portrait && !figure->is_bare && !self->look->omits_grid &&
      !sf_figure_has_shade (figure))
    draw_grid (self);
  draw_series (self, figure, SF_SERIES_BAND);
  draw_series (self, figure, SF_SERIES_ARROWS);
  draw_series (self, figure, SF_SERIES_LINE);
  if (!figure->is_bare)
    draw_axes (self);
  plend1 ();
  cairo_restore (self->cr);
  return TRUE;
}
