#include "app/plot/canvas.h"

#include "app/plot/gl-scene.h"
#include "app/widgets/widgets.h"
#include "base/number.h"

#include <adwaita.h>

#define DIMMED_OPACITY 0.45
#define HOVER_OPACITY 0.07f
#define SNAP_DISTANCE 14 /* pixels from a curve within which its values are shown */

/* A large plot is probably seen from further away. Its text has the window's size where its shorter
 * side is this many pixels, and follows that side within limits that keep it legible. */
#define USUAL_SIDE 560
#define LEAST_FONT_SCALE 0.88
#define MOST_FONT_SCALE 1.25

/* SfLook's weight for high contrast and for presenting. */
#define BOLD_WEIGHT 0.35

/* Rounding must not hide a cursor at the very end of its axis. */
#define AXIS_END_TOLERANCE 1e-9

struct _SfCanvas {
  GtkWidget parent_instance;
  SfFigureRenderer *renderer;
  SfFigure *figure;
  const char *title;
  gboolean has_parts;
  SfZoom zoom;
  GtkWidget *gl; /* made for the first scene */
  gboolean lacks_gl;
  double cursor;
  SfPoint pointer;
  gboolean dimmed;
  SfLook requested;
  double font_size;
};

G_DEFINE_FINAL_TYPE (SfCanvas, sf_canvas, GTK_TYPE_WIDGET)

static double
get_font_size (GtkWidget *widget)
{
  PangoContext *context = gtk_widget_get_pango_context (widget);
  const PangoFontDescription *font = pango_context_get_font_description (context);
  double size = (double) pango_font_description_get_size (font) / PANGO_SCALE;

  return pango_font_description_get_size_is_absolute (font) ? size : size * 96 / 72;
}

static void
repaint (SfCanvas *self)
{
  GtkWidget *widget = GTK_WIDGET (self);
  double width = gtk_widget_get_width (widget), height = gtk_widget_get_height (widget);

  GtkRoot *root = gtk_widget_get_root (widget);
  gboolean is_bold = adw_style_manager_get_high_contrast (adw_style_manager_get_default ()) ||
                     (root && gtk_widget_has_css_class (GTK_WIDGET (root), "presenting"));

  double font_scale = CLAMP (fmin (width, height) / USUAL_SIDE, LEAST_FONT_SCALE, MOST_FONT_SCALE);

  /* Sizes are whole, since Pango keeps the fonts of each. */
  self->requested = (SfLook){ .width = width,
                              .height = height,
                              .font_size = round (get_font_size (widget) * font_scale),
                              .theme = adw_style_manager_get_dark (adw_style_manager_get_default ())
                                           ? SF_THEME_DARK
                                           : SF_THEME_LIGHT,
                              .title = self->title,
                              .keeps_legend_room = TRUE,
                              .zoom = self->zoom,
                              .cursor = NAN,
                              .weight = is_bold ? BOLD_WEIGHT : 0,
                              .omits_parts = !self->lacks_gl };
  if (self->figure && width > 0 && height > 0)
    sf_figure_renderer_request (self->renderer, self->figure, &self->requested,
                                gtk_widget_get_scale_factor (widget));
}

void
sf_canvas_enable_parts (SfCanvas *self)
{
  self->has_parts = TRUE;
}

GdkRectangle
sf_canvas_get_part_bounds (SfCanvas *self, SfCanvasPart part)
{
  const SfPicture *picture = sf_canvas_get_picture (self);

  if (!self->has_parts || !picture || !picture->texture ||
      (picture->figure->scene && part <= SF_CANVAS_Y_AXIS))
    return (GdkRectangle){ 0 };

  const cairo_rectangle_t *area = &picture->frame.area;
  int left = (int) area->x, top = (int) area->y, width = (int) area->width,
      bottom = (int) (area->y + area->height);
  int legend = (int) picture->frame.legend_top;

  return (GdkRectangle[]){
    [SF_CANVAS_X_AXIS] = { left, bottom, width, legend - bottom },
    [SF_CANVAS_Y_AXIS] = { 0, top, left, bottom - top },
    [SF_CANVAS_TITLE] = { left, 0, width, top },
    [SF_CANVAS_LEGEND] = { 0, legend, (int) picture->look.width,
                           (int) picture->look.height - legend },
    [SF_CANVAS_NO_PART] = { 0 },
  }[part];
}

SfCanvasPart
sf_canvas_find_part (SfCanvas *self, SfPoint page)
{
  for (SfCanvasPart part = 0; sf_point_is_finite (page) && part < SF_CANVAS_NO_PART; part++) {
    GdkRectangle bounds = sf_canvas_get_part_bounds (self, part);

    if (gdk_rectangle_contains_point (&bounds, (int) page.x, (int) page.y))
      return part;
  }
  return SF_CANVAS_NO_PART;
}

void
sf_canvas_set_title (SfCanvas *self, const char *title)
{
  self->title = title;
}

const char *
sf_canvas_get_title (SfCanvas *self)
{
  return self->title;
}

void
sf_canvas_set_figure (SfCanvas *self, SfFigure *figure)
{
  if (figure == self->figure)
    return;
  g_clear_pointer (&self->figure, sf_figure_unref);
  self->figure = figure ? sf_figure_ref (figure) : NULL;
  if (figure)
    repaint (self);
  else {
    sf_figure_renderer_clear (self->renderer);
    if (self->gl)
      sf_gl_scene_show (SF_GL_SCENE (self->gl), NULL);
    gtk_widget_queue_draw (GTK_WIDGET (self));
  }
}

SfFigure *
sf_canvas_get_figure (SfCanvas *self)
{
  return self->figure;
}

const SfPicture *
sf_canvas_get_picture (SfCanvas *self)
{
  return sf_figure_renderer_get_picture (self->renderer);
}

gboolean
sf_canvas_is_painting (SfCanvas *self)
{
  return sf_figure_renderer_is_busy (self->renderer);
}

void
sf_canvas_set_cursor (SfCanvas *self, double value)
{
  if (value != self->cursor && self->figure && self->figure->x.setting)
    gtk_widget_queue_draw (GTK_WIDGET (self));
  self->cursor = value;
}

double
sf_canvas_get_cursor (SfCanvas *self)
{
  return self->cursor;
}

void
sf_canvas_set_dimmed (SfCanvas *self, gboolean dimmed)
{
  if (dimmed != self->dimmed)
    gtk_widget_queue_draw (GTK_WIDGET (self));
  self->dimmed = dimmed;
}

SfZoom
sf_canvas_get_zoom (SfCanvas *self)
{
  return self->zoom;
}

void
sf_canvas_set_zoom (SfCanvas *self, SfZoom zoom)
{
  self->zoom = zoom;
  repaint (self);
  g_signal_emit_by_name (self, "view-changed");
}

void
sf_canvas_set_pointer (SfCanvas *self, SfPoint page)
{
  self->pointer = page;
  gtk_widget_queue_draw (GTK_WIDGET (self));
}

static GdkRGBA
get_colour (const SfPicture *picture, SfColour colour)
{
  SfRgb rgb = sf_theme_colour (picture->look.theme, colour);

  return (GdkRGBA){ (float) rgb.red, (float) rgb.green, (float) rgb.blue, 1 };
}

static void
fill (GtkSnapshot *snapshot, GdkRGBA colour, double x, double y, double width, double height,
      double radius)
{
  GskRoundedRect shape;

  gsk_rounded_rect_init_from_rect (
      &shape, &GRAPHENE_RECT_INIT ((float) x, (float) y, (float) width, (float) height),
      (float) radius);
  gtk_snapshot_push_rounded_clip (snapshot, &shape);
  gtk_snapshot_append_color (snapshot, &colour, &shape.bounds);
  gtk_snapshot_pop (snapshot);
}

static void
draw_cursor (SfCanvas *self, const SfPicture *picture, GtkSnapshot *snapshot)
{
  const cairo_rectangle_t *area = &picture->frame.area;
  double unit = sf_scale_to_unit (&picture->frame.x, self->cursor),
         x = round (area->x + unit * area->width);
  GdkRGBA colour = get_colour (picture, SF_COLOUR_BLUE);

  if (!picture->figure->x.setting ||
      !(unit >= -AXIS_END_TOLERANCE && unit <= 1 + AXIS_END_TOLERANCE))
    return;
  fill (snapshot, colour, x - 1, area->y, 2, area->height, 0);
  fill (snapshot, colour, x - 5, area->y + area->height - 17, 10, 20, 5);
}

static void
draw_hovered_part (SfCanvas *self, const SfPicture *picture, GtkSnapshot *snapshot)
{
  GdkRectangle bounds = sf_canvas_get_part_bounds (self, sf_canvas_find_part (self, self->pointer));
  GdkRGBA colour = get_colour (picture, SF_COLOUR_FOREGROUND);

  colour.alpha = HOVER_OPACITY;
  if (bounds.width > 4 && bounds.height > 4)
    fill (snapshot, colour, bounds.x + 2, bounds.y + 2, bounds.width - 4, bounds.height - 4, 6);
}

static gboolean
has_exact_values (const SfFigure *figure, const SfSeries *series)
{
  if (series->is_guide)
    return FALSE;

  /* A portrait's curves are everywhere, and only as exact as a drawing. */
  if (series->kind == SF_SERIES_LINE)
    return !figure->is_portrait;
  return series->kind == SF_SERIES_MARK;
}

/* The point of a curve next to the pointer, if one is near. */
static const SfSeries *
find_nearest (const SfPicture *picture, SfPoint pointer, SfPoint *data)
{
  const SfSeries *nearest = NULL;
  double least = SNAP_DISTANCE;

  for (guint k = 0; k < picture->figure->series->len; k++) {
    const SfSeries *series = picture->figure->series->pdata[k];

    if (!has_exact_values (picture->figure, series))
      continue;
    for (guint i = 0; i < series->points->len; i++) {
      SfPoint page = sf_frame_to_page (&picture->frame, sf_series_at (series, i));
      double distance = hypot (page.x - pointer.x, page.y - pointer.y);

      if (distance < least) {
        least = distance;
        nearest = series;
        *data = sf_series_at (series, i);
      }
    }
  }
  return nearest;
}

/* With as many digits as the width of a pixel allows, or one more for a computed point. */
static SfNumberText
format_position (const SfScale *scale, double value, double pixels, gboolean computed)
{
  double pixel =
      fabs (sf_scale_from_unit (scale, sf_scale_to_unit (scale, value) + 1 / pixels) - value);
  double digits =
      floor (log10 (fabs (value))) - floor (log10 (pixel)) + 1 + (computed && !scale->logarithmic);

  return sf_number_markup (digits >= 1 ? value : 0,
                           (int) fmin (fmax (digits, scale->logarithmic ? 2 : 1), 15));
}

static const char *
get_name (const SfSeries *series)
{
  if (series->explanation)
    return series->explanation;
  return series->text ? series->text : series->label;
}

static void
draw_values (SfCanvas *self, const SfPicture *picture, GtkSnapshot *snapshot)
{
  const SfFrame *frame = &picture->frame;
  SfPoint data = sf_frame_to_data (frame, self->pointer);
  const SfSeries *series = find_nearest (picture, self->pointer, &data);
  const char *name = series ? get_name (series) : NULL;
  g_autofree char *markup = g_strdup_printf (
      "<small>%s%s%s = %s\n%s = %s</small>", name ? name : "", name ? "\n" : "",
      picture->figure->x.label,
      format_position (&frame->x, data.x, frame->area.width, series != NULL).text,
      picture->figure->y.label,
      format_position (&frame->y, data.y, frame->area.height, series != NULL).text);
  g_autoptr (PangoLayout) layout = gtk_widget_create_pango_layout (GTK_WIDGET (self), NULL);
  SfPoint page = sf_frame_to_page (frame, data);
  int width, height;

  pango_layout_set_markup (layout, markup, -1);
  pango_layout_get_pixel_size (layout, &width, &height);

  double x = round (self->pointer.x + width + 30 < picture->look.width
                        ? self->pointer.x + 20
                        : fmax (self->pointer.x - width - 20, 8));
  double y = round (self->pointer.y - height - 20 > 0 ? self->pointer.y - height - 14
                                                      : self->pointer.y + 24);

  if (series)
    fill (snapshot, get_colour (picture, series->style.colour), page.x - 4.5, page.y - 4.5, 9, 9,
          4.5);
  fill (snapshot, (GdkRGBA){ 0.08f, 0.08f, 0.09f, 0.85f }, x - 7, y - 4, width + 14, height + 8, 6);
  gtk_snapshot_save (snapshot);
  gtk_snapshot_translate (snapshot, &GRAPHENE_POINT_INIT ((float) x, (float) y));
  gtk_snapshot_append_layout (snapshot, layout, &(GdkRGBA){ 1, 1, 1, 1 });
  gtk_snapshot_restore (snapshot);
}

static void
sf_canvas_snapshot (GtkWidget *widget, GtkSnapshot *snapshot)
{
  SfCanvas *self = SF_CANVAS (widget);
  const SfPicture *picture = sf_figure_renderer_get_picture (self->renderer);

  if (!picture || !picture->texture)
    return;

  GdkRGBA dimming = get_colour (picture, SF_COLOUR_BACKGROUND);
  graphene_rect_t bounds =
      GRAPHENE_RECT_INIT (0, 0, (float) picture->look.width, (float) picture->look.height);

  dimming.alpha = (float) (1 - DIMMED_OPACITY);
  sf_picture_snapshot (picture, widget, snapshot);
  if (self->gl)
    gtk_widget_snapshot_child (widget, self->gl, snapshot);
  if (self->dimmed)
    gtk_snapshot_append_color (snapshot, &dimming, &bounds);
  draw_hovered_part (self, picture, snapshot);
  draw_cursor (self, picture, snapshot);
  if (!self->dimmed && !picture->figure->scene &&
      sf_frame_contains (&picture->frame, self->pointer))
    draw_values (self, picture, snapshot);
}

static void
sf_canvas_size_allocate (GtkWidget *widget, int width, int height, int baseline)
{
  SfCanvas *self = SF_CANVAS (widget);

  if (self->gl && gtk_widget_get_visible (self->gl)) {
    gtk_widget_measure (self->gl, GTK_ORIENTATION_HORIZONTAL, -1, NULL, NULL, NULL, NULL);
    gtk_widget_allocate (self->gl, width, height, -1, NULL);
  }
  for (GtkWidget *child = gtk_widget_get_first_child (widget); child;
       child = gtk_widget_get_next_sibling (child))
    if (GTK_IS_POPOVER (child))
      gtk_popover_present (GTK_POPOVER (child));
  if (width != self->requested.width || height != self->requested.height)
    repaint (self);
}

static void
sf_canvas_css_changed (GtkWidget *widget, GtkCssStyleChange *change)
{
  SfCanvas *self = SF_CANVAS (widget);

  GTK_WIDGET_CLASS (sf_canvas_parent_class)->css_changed (widget, change);

  double size = get_font_size (widget);
  if (size != self->font_size)
    repaint (self);
  self->font_size = size;
}

static void
on_gl_failed (SfCanvas *self)
{
  self->lacks_gl = TRUE;
  repaint (self);
}

static void
on_painted (gpointer data)
{
  SfCanvas *self = data;
  const SfPicture *picture = sf_figure_renderer_get_picture (self->renderer);
  gboolean needs_gl = picture->figure->scene && picture->texture && picture->look.omits_parts;

  if (needs_gl && !self->gl) {
    self->gl = g_object_new (SF_TYPE_GL_SCENE, NULL);
    g_signal_connect_swapped (self->gl, "failed", G_CALLBACK (on_gl_failed), self);
    gtk_widget_set_parent (self->gl, GTK_WIDGET (self));
  }
  if (self->gl)
    sf_gl_scene_show (SF_GL_SCENE (self->gl), needs_gl ? picture : NULL);

  gtk_widget_queue_draw (GTK_WIDGET (self));
  g_signal_emit_by_name (self, "painted");
}

static void
sf_canvas_dispose (GObject *object)
{
  SfCanvas *self = SF_CANVAS (object);

  sf_figure_renderer_clear (self->renderer);
  self->gl = NULL;
  sf_widget_unparent_children (GTK_WIDGET (self));
  G_OBJECT_CLASS (sf_canvas_parent_class)->dispose (object);
}

static void
sf_canvas_finalize (GObject *object)
{
  SfCanvas *self = SF_CANVAS (object);

  sf_figure_renderer_free (self->renderer);
  g_clear_pointer (&self->figure, sf_figure_unref);
  G_OBJECT_CLASS (sf_canvas_parent_class)->finalize (object);
}

static void
sf_canvas_class_init (SfCanvasClass *klass)
{
  static const struct {
    const char *name;
    guint n_values;
  } signals[] = { { "painted", 0 },
                  { "view-changed", 0 },
                  { "cursor-moved", 1 },
                  { "handle-moved", 2 },
                  { "point-chosen", 2 } };
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = sf_canvas_dispose;
  G_OBJECT_CLASS (klass)->finalize = sf_canvas_finalize;
  widget_class->snapshot = sf_canvas_snapshot;
  widget_class->size_allocate = sf_canvas_size_allocate;
  widget_class->css_changed = sf_canvas_css_changed;
  gtk_widget_class_set_css_name (widget_class, "canvas");
  gtk_widget_class_set_accessible_role (widget_class, GTK_ACCESSIBLE_ROLE_IMG);
  for (gsize i = 0; i < G_N_ELEMENTS (signals); i++)
    g_signal_new (signals[i].name, SF_TYPE_CANVAS, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                  G_TYPE_NONE, signals[i].n_values, G_TYPE_DOUBLE, G_TYPE_DOUBLE);
  g_signal_new ("part-chosen", SF_TYPE_CANVAS, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                1, G_TYPE_UINT);
}

static void
sf_canvas_init (SfCanvas *self)
{
  self->renderer = sf_figure_renderer_new (on_painted, self);
  self->cursor = NAN;
  self->pointer = (SfPoint){ NAN, NAN };
  gtk_widget_set_focusable (GTK_WIDGET (self), TRUE);
  gtk_widget_set_overflow (GTK_WIDGET (self), GTK_OVERFLOW_HIDDEN);
  g_signal_connect_object (adw_style_manager_get_default (), "notify::dark", G_CALLBACK (repaint),
                           self, G_CONNECT_SWAPPED);
  g_signal_connect_object (adw_style_manager_get_default (), "notify::high-contrast",
                           G_CALLBACK (repaint), self, G_CONNECT_SWAPPED);
  g_signal_connect (self, "notify::scale-factor", G_CALLBACK (repaint), NULL);
}
