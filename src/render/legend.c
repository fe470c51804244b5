#include "render/legend.h"

#include "render/text.h"

/* In font sizes. */
#define SAMPLE 1.9 /* the length of a line's sample */
#define SPACE 0.4
#define GUTTER 1.0
#define ROW 1.4

#define MOST_ENTRIES 24

/* Shares of the figure's height. A legend shrinks a little to keep to the first, while its type
 * stays easy to read. In a very small figure the data matter more, and beyond the last it goes. */
#define USUAL_SHARE 0.12
#define LARGE_SHARE 0.3
#define MOST_SHARE 0.4

/* In tenths of its usual size. */
#define SMALL_TENTHS 8
#define SMALLEST_TENTHS 7

/* Nine points: type that is smaller already is not made smaller to save room. */
#define READABLE_SIZE 12

typedef struct {
  const SfSeries *series;
  PangoLayout *layout;
  SfPoint size;
  double width; /* with its sample and the gutter after it */
  double x;
  guint row;
} Entry;

typedef struct {
  Entry entries[MOST_ENTRIES];
  guint count;
  guint rows;
  double em;
  double width;
  gboolean is_cut;
} Legend;

static gboolean
is_in_view (const SfFrame *frame, const SfSeries *series)
{
  gboolean is_joined =
      series->kind == SF_SERIES_BAND || (series->kind == SF_SERIES_LINE && series->style.width > 0);
  SfPoint last = { NAN, NAN };

  for (guint i = 0; i < series->points->len; i += series->kind == SF_SERIES_ARROWS ? 2 : 1) {
    SfPoint data = sf_series_at (series, i);
    SfPoint point = { sf_scale_to_unit (&frame->x, data.x), sf_scale_to_unit (&frame->y, data.y) };

    if (series->kind == SF_SERIES_RULE)
      point.y = 0;
    /* A band that begins at zero reaches below any logarithmic axis. */
    if (series->kind == SF_SERIES_BAND && isfinite (data.y) && !isfinite (point.y))
      point.y = -1;
    if (sf_segment_crosses (is_joined && sf_point_is_finite (last) ? last : point, point,
                            &(cairo_rectangle_t){ -SF_SCALE_SLACK, -SF_SCALE_SLACK,
                                                  1 + 2 * SF_SCALE_SLACK, 1 + 2 * SF_SCALE_SLACK }))
      return TRUE;
    last = point;
  }
  return FALSE;
}

static gboolean
is_explained_by (const SfSeries *series, const SfSeries *key)
{
  return key->style.width > 0 ? series->style.dash == key->style.dash
                              : series->style.marker == key->style.marker;
}

static gboolean
has_sample (const SfSeries *series)
{
  return series->kind == SF_SERIES_BAND || series->style.width > 0 ||
         series->style.marker != SF_MARKER_NONE;
}

/* An entry stands for its own series, and for those of its name that have none. One without any
 * such points explains a dash or a marker, or is a remark. */
static gboolean
is_needed (const SfFrame *frame, const SfFigure *figure, const SfSeries *entry)
{
  gboolean has_points = FALSE, explains = !has_sample (entry);

  if (figure->scene)
    return TRUE;
  for (guint k = 0; k < figure->series->len; k++) {
    const SfSeries *series = figure->series->pdata[k];
    gboolean is_meant = series == entry || (series->name == entry->name && !series->label);

    if (is_meant && is_in_view (frame, series))
      return TRUE;
    has_points |= is_meant && series->points->len > 0;
    if (entry->is_remark && !explains && is_explained_by (series, entry))
      explains = is_in_view (frame, series);
  }
  return explains && !has_points;
}

static double
get_indent (const Legend *self, const SfSeries *series)
{
  return has_sample (series) ? (SAMPLE + SPACE) * self->em : 0;
}

static void
add_entry (Legend *self, const SfPainter *painter, const SfSeries *series)
{
  Entry *entry = &self->entries[self->count++];

  entry->series = series;
  entry->layout =
      sf_lay_out_text (painter, series->label, SF_SMALL_TEXT * painter->legend_scale, &entry->size);
  entry->width = entry->size.x + get_indent (self, series) + GUTTER * self->em;
  self->is_cut |= pango_layout_is_ellipsized (entry->layout);
}

/* Like words in lines, each of which is centred. Returns the number of rows. */
static guint
place_in_lines (Legend *self, double room)
{
  guint row = 0;

  self->width = room;
  for (guint first = 0, end; first < self->count; first = end, row++) {
    double width = self->entries[first].width - GUTTER * self->em;

    for (end = first + 1; end < self->count && width + self->entries[end].width <= room; end++)
      width += self->entries[end].width;

    double x = (room - width) / 2;

    for (Entry *entry = self->entries + first; entry < self->entries + end; x += entry++->width) {
      entry->x = x;
      entry->row = row;
    }
  }
  return row;
}

static void
place_in_columns (Legend *self, guint rows)
{
  double x = 0, widest = 0;

  for (guint i = 0; i < self->count; i++) {
    if (i % rows == 0) {
      x += widest;
      widest = 0;
    }
    self->entries[i].x = x;
    self->entries[i].row = i % rows;
    widest = fmax (widest, self->entries[i].width);
  }
  self->width = x + widest - GUTTER * self->em;
}

/* Columns are easier to read, and are taken unless they need more rows than lines do, or than the
 * `height` that is there anyway. */
static void
legend_init (Legend *self, const SfPainter *painter, const SfFigure *figure, gboolean lists_all,
             double height)
{
  *self = (Legend){ .em = painter->look->font_size * painter->legend_scale };

  /* Guides follow the series that they accompany. */
  for (int guides = 0; guides < 2; guides++)
    for (guint k = 0; k < figure->series->len && self->count < MOST_ENTRIES; k++) {
      const SfSeries *series = figure->series->pdata[k];

      if (sf_series_is_in_legend (series) && series->is_guide == guides &&
          (lists_all || is_needed (&painter->frame, figure, series)))
        add_entry (self, painter, series);
    }

  /* Beside another panel, it keeps clear of that one's legend. */
  double room = painter->look->width - (painter->look->tag ? 1 + GUTTER : 1) * self->em;

  self->rows = place_in_lines (self, room);
  for (guint rows = MAX (self->rows, 1); rows <= self->rows || rows * ROW * self->em <= height;
       rows++) {
    place_in_columns (self, rows);
    if (self->width <= room)
      return;
  }
  place_in_lines (self, room);
}

static void
legend_clear (Legend *self)
{
  for (guint i = 0; i < self->count; i++)
    g_object_unref (self->entries[i].layout);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Legend, legend_clear)

static double
get_share (const SfLook *look, int tenths)
{
  if (tenths > SMALLEST_TENTHS &&
      SF_SMALL_TEXT * look->font_size * (tenths - 1) / 10 >= READABLE_SIZE)
    return USUAL_SHARE;
  return tenths > SMALL_TENTHS ? LARGE_SHARE : MOST_SHARE;
}

void
sf_legend_fit (SfPainter *self, const SfFigure *figure, SfMargins *margins)
{
  for (int tenths = 10; tenths >= SMALLEST_TENTHS && !self->look->omits_legend; tenths--) {
    g_auto (Legend) legend = { 0 };

    self->legend_scale = tenths / 10.0;
    legend_init (&legend, self, figure, self->look->keeps_legend_room, 0);
    margins->is_cramped = legend.is_cut;
    margins->legend = legend.rows * ROW * legend.em;
    if (!legend.is_cut && margins->legend <= get_share (self->look, tenths) * self->look->height)
      return;
  }
  if (margins->legend > MOST_SHARE * self->look->height)
    *margins = (SfMargins){ margins->left, margins->top, 0, TRUE };
}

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

void
sf_legend_draw (const SfPainter *self, const SfFigure *figure, double top)
{
  const cairo_rectangle_t *area = &self->frame.area;
  g_auto (Legend) legend = { 0 };

  legend_init (&legend, self, figure, FALSE, self->look->height - top);

  double left = fmax (fmin (area->x + (area->width - legend.width) / 2,
                            self->look->width - legend.em / 2 - legend.width),
                      legend.em / 2);

  for (const Entry *entry = legend.entries; entry < legend.entries + legend.count; entry++) {
    SfPoint place = { left + entry->x, top + (entry->row + 0.5) * ROW * legend.em };

    draw_sample (self, entry->series, place);
    sf_draw_text (
        self, entry->layout,
        (SfPoint){ place.x + get_indent (&legend, entry->series), place.y - entry->size.y / 2 },
        SF_COLOUR_FOREGROUND, FALSE);
  }
}
