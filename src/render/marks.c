#include "render/marks.h"

#include "render/text.h"

#define POINT_RADIUS 2.2
#define MARK_RADIUS 4.2

/* In widths of a thin line: the way along a curve to its first arrowhead and between two, the least
 * distance between any, and the shortest curve that has room for one. */
#define FIRST_ARROWHEAD 45
#define ARROWHEAD_SPACING 150
#define ARROWHEAD_CLEARANCE 50
#define SHORTEST_ARROW 30

/* In the same unit. An arrowhead is longer than this by twice the width of its line. */
#define ARROWHEAD_LENGTH 7

/* What a place for a label costs, per unit of area. Chosen by eye: only their order has a reason.
 * Leaving the axes is worst, then covering a label or a mark, then touching a heavy curve. */
#define COST_OUTSIDE 20
#define COST_OVERLAP 10
#define COST_CURVE 0.5

/* Far below the others, so that it only decides ties, for the place that comes first. */
#define COST_PER_RANK 1e-3

/* Labels keep off curves that are wider than this, and off trajectories. */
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

/* A point of a curve on the page. */
typedef struct {
  SfPoint place;
  double way; /* along the curve */
} Waypoint;

/* `from` is the index of a point before it, and is moved on to the last of those. */
static SfPoint
find_place (const GArray *path, double way, guint *from)
{
  const Waypoint *points = (const void *) path->data;

  while (*from + 2 < path->len && points[*from + 1].way < way)
    ++*from;

  const Waypoint *a = &points[*from], *b = a + 1;
  double share = (way - a->way) / (b->way - a->way);

  return (SfPoint){ a->place.x + share * (b->place.x - a->place.x),
                    a->place.y + share * (b->place.y - a->place.y) };
}

static gboolean
has_room (const SfPainter *self, const GArray *tips, SfPoint tip)
{
  for (guint k = 0; k < tips->len; k++) {
    SfPoint other = g_array_index (tips, SfPoint, k);

    if (hypot (other.x - tip.x, other.y - tip.y) < ARROWHEAD_CLEARANCE * self->unit)
      return FALSE;
  }
  return sf_frame_contains (&self->frame, tip);
}

/* Along one unbroken `path` of Waypoint. `tips` holds those of the heads that are drawn already. */
static void
draw_arrowheads_along (const SfPainter *self, const GArray *path, double size, GArray *tips)
{
  /* The tip, a barb, the notch and the other barb: back from the tip, and across. */
  static const SfPoint outline[] = { { 0, 0 }, { 1, 0.42 }, { 0.75, 0 }, { 1, -0.42 } };
  double length = path->len > 1 ? g_array_index (path, Waypoint, path->len - 1).way : 0;
  double first = fmin (FIRST_ARROWHEAD * self->unit, (length + size) / 2);
  double spacing = ARROWHEAD_SPACING * self->unit;
  guint from = 0;

  if (length < SHORTEST_ARROW * self->unit)
    return;
  for (guint k = 0; first + k * spacing < length; k++) {
    SfPoint tail = find_place (path, first + k * spacing - size, &from);
    SfPoint tip = find_place (path, first + k * spacing, &from);
    double chord = hypot (tail.x - tip.x, tail.y - tip.y);
    SfPoint back = { (tail.x - tip.x) * size / chord, (tail.y - tip.y) * size / chord };

    /* Where the curve turns sharply within a head's length, it has no direction to show. */
    if (!(chord > size / G_SQRT2) || !has_room (self, tips, tip))
      continue;
    cairo_new_path (self->cr);
    for (gsize i = 0; i < G_N_ELEMENTS (outline); i++)
      cairo_line_to (self->cr, tip.x + outline[i].x * back.x - outline[i].y * back.y,
                     tip.y + outline[i].x * back.y + outline[i].y * back.x);
    cairo_fill (self->cr);
    g_array_append_val (tips, tip);
  }
}

/* They follow the curve on the page, and so suit any zoom and any scale of the axes. */
static void
draw_arrowheads (const SfPainter *self, const SfSeries *series, GArray *tips)
{
  g_autoptr (GArray) path = g_array_new (FALSE, FALSE, sizeof (Waypoint));
  const cairo_rectangle_t *area = &self->frame.area;
  double size = (ARROWHEAD_LENGTH + 2 * series->style.width) * self->unit;
  Waypoint last = { { NAN, NAN }, 0 };

  sf_painter_set_colour (self, series->style.colour, 1);
  for (guint i = 0; i < series->points->len; i++) {
    SfPoint place = sf_frame_to_page (&self->frame, sf_series_at (series, i));
    double step = hypot (place.x - last.place.x, place.y - last.place.y);
    gboolean is_joined =
        step < area->width + area->height && sf_segment_crosses (last.place, place, area);

    if (!is_joined) {
      draw_arrowheads_along (self, path, size, tips);
      g_array_set_size (path, 0);
    }
    last = (Waypoint){ place, is_joined ? last.way + step : 0 };
    g_array_append_val (path, last);
  }
  draw_arrowheads_along (self, path, size, tips);
}

static gboolean
curve_crosses (const SfPainter *self, const SfSeries *series, const cairo_rectangle_t *box)
{
  SfPoint last = { NAN, NAN };

  for (guint i = 0; i < series->points->len; i++) {
    SfPoint point = sf_frame_to_page (&self->frame, sf_series_at (series, i));

    if (sf_segment_crosses (sf_point_is_finite (last) ? last : point, point, box))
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

    if (series->kind == SF_SERIES_LINE &&
        (series->style.width > HEAVY_WIDTH || series->has_arrowheads) &&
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

static void
draw_on_lines (const SfPainter *self, const SfFigure *figure)
{
  g_autoptr (GArray) tips = g_array_new (FALSE, FALSE, sizeof (SfPoint));

  for (guint k = 0; k < figure->series->len; k++) {
    const SfSeries *series = figure->series->pdata[k];

    if (series->has_arrowheads && series->style.width > 0)
      draw_arrowheads (self, series, tips);
    if (series->kind == SF_SERIES_LINE && series->style.marker != SF_MARKER_NONE)
      draw_points (self, series);
  }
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
  draw_on_lines (self, figure);
  for (guint k = 0; k < figure->series->len; k++) {
    const SfSeries *series = figure->series->pdata[k];
    SfPoint place = series->kind == SF_SERIES_MARK
                        ? sf_frame_to_page (&self->frame, sf_series_at (series, 0))
                        : (SfPoint){ NAN, NAN };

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
