#include "render/space.h"

#include "render/plot.h"
#include "render/text.h"

/* More dots than this would make a vector file unwieldy. */
#define MOST_VECTOR_DOTS 20000
#define DOTS_PER_FILL 64

void
sf_set_projection (SfPainter *self, const SfScene *scene)
{
  SfFrame *frame = &self->frame;
  cairo_rectangle_t *area = &frame->area;
  double em = self->look->font_size;

  frame->camera = self->look->zoom.camera.zoom > 0 ? self->look->zoom.camera : scene->camera;
  *area = (cairo_rectangle_t){ 0, area->y, self->look->width,
                               fmin (area->height + 3 * em, self->look->height - area->y) };

  double a = frame->camera.azimuth * G_PI / 180, e = frame->camera.elevation * G_PI / 180;
  double width = fmax (area->width - 6.5 * em, 1), height = fmax (area->height - 3.6 * em, 1);
  double scale = frame->camera.zoom *
                 fmin (width / (2 * G_SQRT2), height / (2 * (G_SQRT2 * fabs (sin (e)) + cos (e))));
  SfPoint turned[] = { { scale * cos (a), scale * sin (a) * sin (e) },
                       { scale * sin (a), -scale * cos (a) * sin (e) },
                       { 0, -scale * cos (e) } };
  SfPoint flat[] = { { width / 2, 0 }, { 0, -height / 2 }, { 0, 0 } };

  frame->middle = (SfPoint){ area->width / 2 + 1.9 * em, area->y + height / 2 };
  memcpy (frame->steps, scene->n_axes == 3 ? turned : flat, sizeof flat);
}

static SfPoint
project (const SfFrame *frame, SfPlace3 place)
{
  SfPoint page = frame->middle;

  for (int k = 0; k < 3; k++)
    page = (SfPoint){ page.x + place.at[k] * frame->steps[k].x,
                      page.y + place.at[k] * frame->steps[k].y };
  return page;
}

/* The flat figure's y axis points up. */
static void
add_place (const SfFrame *frame, SfSeries *series, SfPlace3 place)
{
  SfPoint page = project (frame, place);

  sf_series_add (series, page.x, -page.y);
}

/* A line along one axis, through `place`. */
static void
add_edge (const SfFrame *frame, SfSeries *series, SfPlace3 place, guint axis)
{
  for (int end = -1; end <= 1; end += 2) {
    place.at[axis] = end;
    add_place (frame, series, place);
  }
  sf_series_break (series);
}

/* The corner where the three walls meet that face the viewer from behind. */
static SfPlace3
find_far_corner (const SfFrame *frame)
{
  double a = frame->camera.azimuth * G_PI / 180;

  return (SfPlace3){ { sin (a) > 0 ? -1 : 1, cos (a) > 0 ? 1 : -1,
                       frame->camera.elevation >= 0 ? -1 : 1 } };
}

/* The middle of the edge that bears the ticks of an axis: on the outline, in front or on the left.
 */
static SfPlace3
find_tick_edge (const SfFrame *frame, const SfScene *scene, guint axis)
{
  SfPlace3 far = find_far_corner (frame), left = { { far.at[0], -far.at[1], 0 } }, place = far;

  if (scene->n_axes == 2)
    return (SfPlace3){ { axis == 0 ? 0 : -1, axis == 0 ? -1 : 0, 0 } };
  if (axis == 2)
    return project (frame, left).x < frame->middle.x ? left
                                                     : (SfPlace3){ { -far.at[0], far.at[1], 0 } };
  place.at[1 - axis] *= -1;
  place.at[axis] = 0;
  return place;
}

static SfPoint
draw_label (const SfPainter *self, const char *markup, double scale, SfPoint anchor,
            SfPoint outward, double gap)
{
  SfPoint size;
  g_autoptr (PangoLayout) layout = sf_lay_out_text (self, markup, scale, &size);
  double reach = gap + (fabs (outward.x) * size.x + fabs (outward.y) * size.y) / 2;

  const cairo_rectangle_t *area = &self->frame.area;

  /* A magnified box reaches beyond its room, and the labels out there are left off. */
  if (self->frame.camera.zoom > 1 &&
      (!sf_frame_contains (&self->frame, anchor) ||
       anchor.y + reach * outward.y + size.y / 2 > area->y + area->height))
    return (SfPoint){ 0 };
  sf_draw_text (self, layout,
                (SfPoint){ CLAMP (anchor.x + reach * outward.x - size.x / 2, 1,
                                  self->look->width - size.x - 1),
                           anchor.y + reach * outward.y - size.y / 2 },
                SF_COLOUR_FOREGROUND, FALSE);
  return size;
}

/* Labels an axis, and adds its grid lines on the far walls. */
static void
draw_axis (const SfPainter *self, const SfScene *scene, guint axis, SfSeries *grid)
{
  const SfFrame *frame = &self->frame;
  SfScale scale = sf_scale_new (&(SfFigure){ .x = scene->axes[axis] }, FALSE, (SfRange){ 0 });
  SfPlace3 edge = find_tick_edge (frame, scene, axis), far = find_far_corner (frame);
  SfPoint along = frame->steps[axis], middle = project (frame, edge);
  double em = self->look->font_size, length = hypot (along.x, along.y), depth = 0;

  if (length < 1.5 * em)
    return;

  double side =
      (middle.x - frame->middle.x) * along.y - (middle.y - frame->middle.y) * along.x > 0 ? 1 : -1;
  SfPoint outward = { side * along.y / length, -side * along.x / length };
  SfTicks ticks;

  sf_scale_get_ticks (&scale, length / ((scene->n_axes == 3 ? 2.2 : 1.7) * em), &ticks);
  for (guint k = 0; k < ticks.count; k++) {
    const char *label = ticks.labels[k].text;

    far.at[axis] = edge.at[axis] = 2 * ticks.units[k] - 1;
    for (guint other = 0; other < scene->n_axes; other++)
      if (other != axis && !self->look->omits_grid)
        add_edge (frame, grid, far, other);
    if (scene->n_axes == 3 && fabs (edge.at[axis]) > 0.93)
      continue;

    SfPoint size =
        draw_label (self, label, SF_SMALL_TEXT, project (frame, edge), outward, 0.35 * em);

    depth = fmax (depth, fabs (outward.x) * size.x + fabs (outward.y) * size.y);
  }
  if (scene->n_axes == 2 && axis == 1)
    sf_draw_centred_text (self, scene->axes[axis].label, 1,
                          (SfPoint){ fmax (middle.x - depth - 2.1 * em, 0), middle.y }, TRUE);
  else
    draw_label (self, scene->axes[axis].label, 1, middle, outward, 0.6 * em + depth);
}

static gboolean
plot_flat (const SfPainter *self, SfFigure *flat, GError **error)
{
  SfPainter page = *self;
  const cairo_rectangle_t *area = &self->frame.area;

  flat->is_bare = TRUE;
  page.frame.x = (SfScale){ area->x, area->x + area->width, FALSE };
  page.frame.y = (SfScale){ -area->y - area->height, -area->y, FALSE };
  return sf_plot (&page, flat, error);
}

static gboolean
draw_box (const SfPainter *self, const SfScene *scene, GError **error)
{
  g_autoptr (SfFigure) flat = sf_figure_new ("", "");
  SfSeries *grid =
      sf_figure_add (flat, SF_SERIES_LINE, SF_STYLE (SHADE, 0.8, SOLID, NONE), "grid", NULL);
  SfSeries *edges =
      sf_figure_add (flat, SF_SERIES_LINE, SF_STYLE (MUTED, 0.9, SOLID, NONE), "box", NULL);

  for (guint axis = 0; axis < scene->n_axes; axis++) {
    draw_axis (self, scene, axis, grid);
    for (guint flipped = 0; flipped < 3; flipped++) {
      SfPlace3 corner = find_far_corner (&self->frame);

      corner.at[flipped] *= -1;
      add_edge (&self->frame, edges, corner, axis);
    }
  }
  return plot_flat (self, flat, error);
}

static void
draw_cloud (const SfPainter *self, GBytes *cloud)
{
  gsize size;
  const gint16 *points = g_bytes_get_data (cloud, &size);
  gsize count = size / (3 * sizeof (gint16));
  gboolean thinned =
      count > MOST_VECTOR_DOTS &&
      cairo_surface_get_type (cairo_get_target (self->cr)) != CAIRO_SURFACE_TYPE_IMAGE;
  double side = (thinned ? 1.7 : 1.2) * self->unit;

  sf_painter_set_colour (self, SF_COLOUR_BLUE, (thinned ? 2 : 1) * SF_CLOUD_ALPHA);
  for (gsize i = 0; i < (thinned ? MOST_VECTOR_DOTS : count); i++, points += 3) {
    SfPoint page = project (&self->frame, (SfPlace3){ { (double) points[0] / SF_CLOUD_WALL,
                                                        (double) points[1] / SF_CLOUD_WALL,
                                                        (double) points[2] / SF_CLOUD_WALL } });

    if (MAX (points[0], MAX (points[1], points[2])) <= SF_CLOUD_WALL &&
        sf_frame_contains (&self->frame, page))
      cairo_rectangle (self->cr, page.x - side / 2, page.y - side / 2, side, side);
    if (i % DOTS_PER_FILL == 0)
      cairo_fill (self->cr);
  }
  cairo_fill (self->cr);
}

/* A surface as one band for each pair of neighbouring rows. */
static void
add_strips (const SfFrame *frame, const SfScene *scene, const SfPart *part, SfSeries *strips)
{
  const SfPlace3 *places = (const void *) part->places->data;

  for (guint i = 0; i + part->columns < part->places->len; i++) {
    add_place (frame, strips, sf_scene_to_box (scene, places[i]));
    add_place (frame, strips, sf_scene_to_box (scene, places[i + part->columns]));
    if ((i + 1) % part->columns == 0) {
      sf_series_add (strips, NAN, NAN);
      sf_series_add (strips, NAN, NAN);
    }
  }
}

gboolean
sf_draw_scene (const SfPainter *self, const SfScene *scene, GError **error)
{
  g_autoptr (SfFigure) flat = sf_figure_new ("", "");
  const SfFrame *frame = &self->frame;

  if (!draw_box (self, scene, error))
    return FALSE;
  if (self->look->omits_parts)
    return TRUE;
  if (scene->cloud)
    draw_cloud (self, scene->cloud);
  for (guint k = 0; k < scene->parts->len; k++) {
    const SfPart *part = scene->parts->pdata[k];
    g_autoptr (GArray) places = sf_scene_trace (scene, part);
    SfSeries *line = sf_figure_add (
        flat, SF_SERIES_LINE, (SfStyle){ .colour = part->style.colour, .width = part->style.width },
        part->name, NULL);
    SfSeries *strips = sf_figure_add (flat, SF_SERIES_BAND, part->style, part->name, NULL);

    for (guint i = 0; i < places->len; i++)
      add_place (frame, line, g_array_index (places, SfPlace3, i));
    if (part->kind == SF_PART_SURFACE)
      add_strips (frame, scene, part, strips);
  }
  if (!plot_flat (self, flat, error))
    return FALSE;
  for (guint k = 0; k < scene->parts->len; k++) {
    const SfPart *part = scene->parts->pdata[k];

    if (part->kind != SF_PART_MARKS)
      continue;
    for (guint i = 0; i < part->places->len; i++) {
      SfPoint page =
          project (frame, sf_scene_to_box (scene, g_array_index (part->places, SfPlace3, i)));

      if (sf_frame_contains (frame, page))
        sf_draw_marker (self, part->style, page, 4.2 * self->unit);
    }
  }
  return TRUE;
}
