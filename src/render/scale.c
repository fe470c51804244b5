#include "render/scale.h"

#include "base/number.h"

#define LARGEST 1e150
#define NARROWEST 1e-11
#define PADDING 0.05
#define MOST_DECADES 40

static SfRange
measure_data (const SfFigure *figure, gboolean vertical, gboolean logarithmic)
{
  SfRange extent = { INFINITY, -INFINITY };

  for (guint k = 0; k < figure->series->len; k++) {
    const SfSeries *series = figure->series->pdata[k];

    if (series->is_guide || series->kind == SF_SERIES_ARROWS || series->kind == SF_SERIES_RULE)
      continue;
    for (guint i = 0; i < series->points->len; i++) {
      SfPoint point = sf_series_at (series, i);
      double value = vertical ? point.y : point.x;

      if (sf_point_is_finite (point) && (!logarithmic || value > 0))
        extent = (SfRange){ fmin (extent.low, value), fmax (extent.high, value) };
    }
  }
  return extent.low <= extent.high ? extent : (SfRange){ logarithmic ? 0.1 : 0, 1 };
}

SfScale
sf_scale_new (const SfFigure *figure, gboolean vertical, SfRange range)
{
  const SfAxis *axis = vertical ? &figure->y : &figure->x;
  SfScale self = { .logarithmic = axis->logarithmic };

  if (!sf_range_is_set (range))
    range = axis->range;

  gboolean fitted = !sf_range_is_set (range);

  if (fitted)
    range = measure_data (figure, vertical, self.logarithmic);
  if (self.logarithmic) {
    self.high = log10 (CLAMP (range.high, 1 / LARGEST, LARGEST));
    self.low = log10 (CLAMP (range.low, 1 / LARGEST, LARGEST));
    if (fitted) {
      self.high = ceil (self.high + 0.05);
      self.low = fmax (floor (self.low - fmin (0.06 * (self.high - self.low), 1)),
                       self.high - MOST_DECADES);
    }
  } else {
    self.low = CLAMP (range.low, -LARGEST, LARGEST);
    self.high = CLAMP (range.high, -LARGEST, LARGEST);
  }

  double size = fmax (fabs (self.low), fabs (self.high)), width = self.high - self.low;
  double margin = fitted && !self.logarithmic ? PADDING * width : 0;

  if (width <= NARROWEST * size || width < 1 / LARGEST)
    margin = size < 1 / LARGEST ? 1 : size * (fitted ? PADDING : NARROWEST);
  self.low -= margin;
  self.high += margin;
  return self;
}

double
sf_scale_to_unit (const SfScale *self, double value)
{
  return ((self->logarithmic ? log10 (value) : value) - self->low) / (self->high - self->low);
}

double
sf_scale_from_unit (const SfScale *self, double unit)
{
  double position = self->low + unit * (self->high - self->low);

  return self->logarithmic ? pow (10, position) : position;
}

double
sf_scale_tick_step (const SfScale *self, double count)
{
  double width = self->high - self->low, least = width / fmax (count, 2);

  if (self->logarithmic && width >= 2)
    return least <= 4 ? ceil (least) : sf_nice_step (least);

  double step = sf_nice_step (least);

  /* One label alone gives no scale. */
  while (floor (self->high / step) - ceil (self->low / step) < 1)
    step = sf_nice_step (0.39 * step);
  return step;
}

char *
sf_scale_tick_label (const SfScale *self, double position, double step)
{
  if (self->logarithmic && step >= 1)
    return g_strdup_printf ("10<sup>%s%.0f</sup>", position < -0.5 ? "−" : "", fabs (position));
  if (self->logarithmic)
    return g_strdup (
        sf_number_markup (pow (10, position), (int) CLAMP (2 - log10 (step), 2, 15)).text);
  if (fabs (position) < step / 2)
    return g_strdup ("0");

  double last_place = floor (log10 (step) + 1e-9),
         size = fmax (fabs (self->low), fabs (self->high));

  if (size >= 1e-3 && size < 1e6)
    return g_strdup_printf ("%s%.*f", position < 0 ? "−" : "", (int) fmax (-last_place, 0),
                            fabs (position));
  return g_strdup (
      sf_number_markup (
          position, (int) CLAMP (floor (log10 (fabs (position)) + 1e-9) - last_place + 1, 1, 15))
          .text);
}
