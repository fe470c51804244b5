#include "render/marks.h"

#include "render/text.h"

#define POINT_RADIUS 2.2
#define MARK_RADIUS 4.2

/* What a place for a label costs, per unit of area. Chosen by eye: only their order has a reason.
 * Leaving the axes is worst, then covering a label or a mark, then touching a heavy curve. */
#define COST_OUTSIDE 20
#define COST_OVERLAP 10
#define COST_CURVE 0.5

/* Far below the others, so that it only decides ties, for the place that comes first. */
#define COST_PER_RANK 1e-3

/* Labels keep off curves that are wider than this. */
#define HEAVY_WIDTH 1.5

static double
overlap (const cairo_rectangle_t *a, const cairo_rectangle_t *b)
{
  return fmax (fmin (a->x + a->width, b->x + b->width) - fmax (a->x, b->x), 0) *
         fmax (fmin (a->y + a->height, b->y + b->height) - fmax (a->y, b->y), 0);
}

static cairo_rectangle_t
square_around (SfPoint centre, double radius)
{
  return (cairo_rectangle_t){ centre.x - radius, centre.y - radius, 2 * radius, 2 * radius };
}

/* Markers that would crowd each other are left out. */
static void
draw_points (const SfPainter *self, const SfSeries *series)
{
  double radius = (series->style.width > 0 ? 1 : 1.3) * POINT_RADIUS * self->unit;
  SfPoint last = { INFINITY, INFINITY };

  for (guint i = 0; i < series->points->len; i++) {
    SfPoint point = sf_frame_to_page (&self->frame, sf_series_at (series, i));

    if (!sf_frame_contains (&self->frame, point) ||
        hypot (point.x - last.x, point.y - last.y) < (series->style.width > 0 ? 5 : 0.5) * radius)
      continue;
    sf_draw_marker (self, series->style, point, radius);
    last = point;
  }
}

/* Whether the piece from a to b passes through the box. */
static gboolean
crosses (SfPoint a, SfPoint b, const cairo_rectangle_t *box)
{
  SfPoint along = { b.x - a.x, b.y - a.y };
  SfPoint apart = { 2 * box->x + box->width - a.x - b.x, 2 * box->y + box->height - a.y - b.y };

  return fabs (apart.x) < box->width + fabs (along.x) &&
         fabs (apart.y) < box->height + fabs (along.y) &&
         fabs (along.x * apart.y - along.y * apart.x) <=
             fabs (along.x) * box->height + fabs (along.y) * box->width;
}

static gboolean
curve_crosses (const SfPainter *self, const SfSeries *series, const cairo_rectangle_t *box)
{
  SfPoint last = { NAN, NAN };

  for (guint i = 0; i < series->points->len; i++) {
    SfPoint point = sf_frame_to_page (&self->frame, sf_series_at (series, i));

    if (crosses (sf_point_is_finite (last) ? last : point, point, box))
      return TRUE;
    last = point;
  }
  return FALSE;
}

/* How much a label in `box` would cover: other labels and marks above all, then heavy curves. */
static double
cost_of_covering (const SfPainter *self, const SfFigure *figure, const GArray *taken,
                  const cairo_rectangle_t *box)
{
  double cost = COST_OUTSIDE * (box->width * box->height - overlap (box, &self->frame.area));

  for (guint i = 0; i < taken->len; i++)
    cost += COST_OVERLAP * overlap (box, &g_array_index (taken, cairo_rectangle_t, i));
  for (guint k = 0; k < figure->series->len; k++) {
    const SfSeries *series = figure->series->pdata[k];

    if (series->kind == SF_SERIES_LINE && series->style.width > HEAVY_WIDTH &&
        curve_crosses (self, series, box))
      cost += COST_CURVE * box->width * box->height;
  }
  return cost;
}

/* A label that is nearer to another mark than to its own would be read as that one's. */
static double
cost_of_confusion (const SfPainter *self, const SfFigure *figure, SfPoint own,
                   const cairo_rectangle_t *box)
{
  SfPoint middle = { box->x + box->width / 2, box->y + box->height / 2 };

  for (guint k = 0; k < figure->series->len; k++) {
    const SfSeries *series = figure->series->pdata[k];
    SfPoint other = series->kind == SF_SERIES_MARK && series->text
                        ? sf_frame_to_page (&self->frame, sf_series_at (series, 0))
                        : own;

    if (hypot (other.x - middle.x, other.y - middle.y) <
        hypot (own.x - middle.x, own.y - middle.y) - self->unit)
      return box->width * box->height;
  }
  return 0;
}

/* Sets `text` at the best of some places, which are given as multiples of its size from `anchor`.
 */
static void
place_label (const SfPainter *self, const SfFigure *figure, GArray *taken, const SfSeries *series,
             SfPoint anchor, double gap, const SfPoint *places, gsize count)
{
  SfPoint size;
  g_autoptr (PangoLayout) layout = sf_lay_out_text (self, series->text, 1, &size);
  cairo_rectangle_t best = { 0 };
  double least = INFINITY;

  for (gsize i = 0; i < count; i++) {
    cairo_rectangle_t box = {
      anchor.x + (places[i].x - 1) * size.x / 2 + CLAMP (places[i].x, -1, 1) * gap,
      anchor.y + (places[i].y - 1) * size.y / 2 + CLAMP (places[i].y, -1, 1) * gap, size.x, size.y
    };
    double cost =
        cost_of_covering (self, figure, taken, &box) + COST_PER_RANK * (double) i +
        (series->kind == SF_SERIES_MARK ? cost_of_confusion (self, figure, anchor, &box) : 0);

    if (cost < least) {
      least = cost;
      best = box;
    }
  }
  sf_draw_text (self, layout, (SfPoint){ best.x, best.y }, series->style.colour, TRUE);
  best.x -= gap;
  best.width += 2 * gap;
  g_array_append_val (taken, best);
}

static void
draw_rule (const SfPainter *self, const SfFigure *figure, GArray *taken, const SfSeries *series,
           double value)
{
  static const SfPoint places[] = { { 1, 1 },    { -1, 1 },  { 1, 3.2 },
                                    { -1, 3.2 }, { 1, 5.4 }, { -1, 5.4 } };
  const cairo_rectangle_t *area = &self->frame.area;
  double unit = sf_scale_to_unit (&self->frame.x, value), x = area->x + unit * area->width;
  SfSeries shown = *series;
  g_autofree char *beyond = series->text ? g_strconcat (series->text, " →", NULL) : NULL;

  if (unit > 1 + SF_SCALE_SLACK) {
    shown.text = beyond;
    x = area->x + area->width;
  } else if (unit >= -SF_SCALE_SLACK) {
    sf_painter_set_colour (self, series->style.colour, 1);
    sf_painter_set_dash (self, series->style);
    cairo_set_line_width (self->cr, series->style.width * self->unit);
    cairo_move_to (self->cr, x, area->y);
    cairo_rel_line_to (self->cr, 0, area->height);
    cairo_stroke (self->cr);
  } else
    return;
  if (shown.text)
    place_label (self, figure, taken, &shown, (SfPoint){ x, area->y }, 4 * self->unit, places,
                 G_N_ELEMENTS (places));
}

void
sf_draw_marks (const SfPainter *self, const SfFigure *figure)
{
  static const SfPoint around[] = { { 0, -1 }, { 0, 1 }, { -1, -1 }, { 1, -1 }, { 1, 1 },
                                    { -1, 1 }, { 1, 0 }, { -1, 0 },  { 0, -3 }, { 0, 3 } };
  g_autoptr (GArray) taken = g_array_new (FALSE, FALSE, sizeof (cairo_rectangle_t));
  double radius = MARK_RADIUS * self->unit;

  if (figure->x.setting && isfinite (self->look->cursor))
    draw_rule (self, figure, taken, &(SfSeries){ .style = SF_STYLE (BLUE, 1.4, SOLID, NONE) },
               self->look->cursor);
  for (guint k = 0; k < figure->series->len; k++) {
    const SfSeries *series = figure->series->pdata[k];
    SfPoint place = series->kind == SF_SERIES_MARK
                        ? sf_frame_to_page (&self->frame, sf_series_at (series, 0))
                        : (SfPoint){ NAN, NAN };

    if (series->kind == SF_SERIES_LINE && series->style.marker != SF_MARKER_NONE)
      draw_points (self, series);
    if (sf_frame_contains (&self->frame, place)) {
      cairo_rectangle_t box = square_around (place, radius);

      sf_draw_marker (self, series->style, place,
                      series->style.marker == SF_MARKER_SQUARE ? 0.85 * radius : radius);
      g_array_append_val (taken, box);
    }
  }
  for (guint k = 0; k < figure->series->len; k++) {
    const SfSeries *series = figure->series->pdata[k];

    if (series->kind == SF_SERIES_RULE)
      draw_rule (self, figure, taken, series, sf_series_at (series, 0).x);
    if (series->kind != SF_SERIES_MARK || !series->text)
      continue;

    SfPoint place = sf_frame_to_page (&self->frame, sf_series_at (series, 0));

    if (sf_frame_contains (&self->frame, place))
      place_label (self, figure, taken, series, place, 1.5 * radius, around, G_N_ELEMENTS (around));
  }
}
