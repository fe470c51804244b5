#include "render/scale.h"

/* The product of two values on an axis stays finite. */
#define LARGEST 1e150

/* The least width of an axis, relative to its values: its ticks still differ within 15 digits. */
#define NARROWEST 1e-11

/* The share of its width that an axis gets beyond each end of the data. */
#define PADDING 0.05

/* A fitted logarithmic axis does not follow values that are all but zero further down than this. */
#define MOST_DECADES 40

/* A share of an axis that is about a pixel. */
#define FINEST_SHARE 2e-3

/* Just below 2/5, so that sf_nice_step() takes each of 1, 2 and 5 to the one before it. */
#define NEXT_SMALLER_STEP 0.39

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
        extent = sf_range_include (extent, value);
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

  gboolean fitted = !sf_range_is_set (range) || (self.logarithmic && range.high <= 0);

  if (fitted)
    range = measure_data (figure, vertical, self.logarithmic);
  else if (self.logarithmic && range.low <= 0)
    range.low = CLAMP (measure_data (figure, vertical, TRUE).low,
                       range.high * pow (10, -MOST_DECADES), range.high / 10);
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

SfRange
sf_scale_get_range (const SfScale *self)
{
  return (SfRange){ sf_scale_from_unit (self, 0), sf_scale_from_unit (self, 1) };
}

static double
round_end (gboolean logarithmic, SfRange range, double value)
{
  double width = logarithmic ? value * log (range.high / range.low) : range.high - range.low;

  return sf_round_to_step (
      value, pow (10, floor (log10 (fmin (FINEST_SHARE * width, logarithmic ? value : INFINITY)))));
}

SfRange
sf_scale_round_range (const SfScale *self, SfRange range)
{
  return (SfRange){ round_end (self->logarithmic, range, range.low),
                    round_end (self->logarithmic, range, range.high) };
}

static double
choose_step (double low, double high, double room)
{
  double step = sf_nice_step ((high - low) / fmax (room, 2));

  /* One label alone gives no scale. */
  while (floor (high / step) - ceil (low / step) < 1)
    step = sf_nice_step (NEXT_SMALLER_STEP * step);
  return step;
}

static void
add_tick (const SfScale *self, SfTicks *ticks, double value, SfNumberText label)
{
  double unit = sf_scale_to_unit (self, value);

  if (unit < -SF_SCALE_SLACK || unit > 1 + SF_SCALE_SLACK || ticks->count == SF_MOST_TICKS)
    return;
  ticks->units[ticks->count] = CLAMP (unit, 0, 1);
  ticks->labels[ticks->count++] = label;
}

static SfNumberText
label_multiple (double value, double step, double size)
{
  double last_place = floor (log10 (step) + SF_SCALE_SLACK);
  SfNumberText label;

  if (value == 0 || !(size >= 1e-3 && size < 1e6))
    return sf_number_markup (
        value, (int) CLAMP (floor (log10 (fabs (value)) + SF_SCALE_SLACK) - last_place + 1, 1, 15));
  g_snprintf (label.text, sizeof label.text, "%s%.*f", value < 0 ? "−" : "",
              (int) fmax (-last_place, 0), fabs (value));
  return label;
}

static void
add_multiples (const SfScale *self, double room, SfTicks *ticks)
{
  double low = sf_scale_from_unit (self, 0), high = sf_scale_from_unit (self, 1),
         step = choose_step (low, high, room);

  for (gint64 k = (gint64) ceil (low / step - SF_SCALE_SLACK);
       (double) k <= high / step + SF_SCALE_SLACK; k++)
    add_tick (self, ticks, (double) k * step,
              label_multiple ((double) k * step, step, fmax (fabs (low), fabs (high))));
}

static void
add_decades (const SfScale *self, double step, SfTicks *ticks)
{
  for (int k = (int) ceil (self->low / step - SF_SCALE_SLACK);
       k <= self->high / step + SF_SCALE_SLACK; k++) {
    SfNumberText label;

    g_snprintf (label.text, sizeof label.text, "10<sup>%s%.0f</sup>", k < 0 ? "−" : "",
                fabs (k * step));
    add_tick (self, ticks, pow (10, k * step), label);
  }
}

/* Within each decade, the digits in `labelled` get labels and the others small ticks. */
static void
add_digits (const SfScale *self, const char *labelled, SfTicks *ticks)
{
  for (int decade = (int) floor (self->low); decade <= self->high; decade++)
    for (int digit = 1; digit <= 9; digit++) {
      double value = digit * pow (10, decade), unit = sf_scale_to_unit (self, value);

      if (strchr (labelled, '0' + digit))
        add_tick (self, ticks, value, sf_number_markup (value, 1));
      else if (unit >= 0 && unit <= 1 && ticks->n_minor < G_N_ELEMENTS (ticks->minor))
        ticks->minor[ticks->n_minor++] = unit;
    }
}

void
sf_scale_get_ticks (const SfScale *self, double room, SfTicks *ticks)
{
  double width = self->high - self->low, least = width / CLAMP (room, 2, SF_MOST_TICKS - 1);

  ticks->count = ticks->n_minor = 0;
  if (!self->logarithmic || width < 1)
    add_multiples (self, fmin (room, SF_MOST_TICKS - 1), ticks);
  else if (width < 2)
    add_digits (self, least < 0.4 ? "125" : "13", ticks);
  else {
    add_decades (self, least <= 4 ? ceil (least) : sf_nice_step (least), ticks);
    if (least < 0.8 && width <= 8)
      add_digits (self, "", ticks);
  }
}
