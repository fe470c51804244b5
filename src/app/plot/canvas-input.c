#include "app/plot/canvas-input.h"

#include "base/number.h"

#define GRAB_DISTANCE 11 /* pixels from the handle or the cursor within which a drag takes that */
#define CLICK_DISTANCE 4 /* pixels that a press may move and still be a click */
#define ZOOM_STEP 1.25   /* for a key, or a notch of the wheel */
#define PAN_STEP 0.1     /* of the view, for a key */
#define TURN_DEGREES 150 /* for a drag across a scene */
#define PIXELS_PER_NOTCH 30 /* of scrolling on a touchpad */

/* A camera is written into the document, with no more digits than can be seen. */
#define ANGLE_STEP 0.1
#define ZOOM_DIGITS 3

/* Zooming stops where ticks could no longer be told apart in doubles, and far enough from overflow
 * and underflow for the products of drawing. */
#define LEAST_RELATIVE_WIDTH 1e-10
#define LEAST_WIDTH 1e-99
#define LARGEST_VALUE 1e99

typedef enum {
  GRAB_NOTHING,
  GRAB_VIEW,
  GRAB_CURSOR,
  GRAB_HANDLE,
  GRAB_PART,
} Grab;

static const char *const pointer_shapes[] = {
  [GRAB_NOTHING] = NULL,  [GRAB_VIEW] = "crosshair", [GRAB_CURSOR] = "ew-resize",
  [GRAB_HANDLE] = "move", [GRAB_PART] = "pointer",
};

typedef struct {
  SfCanvas *canvas;
  Grab grab;
  gboolean moved;
  SfPoint start;
  SfFrame frame; /* when the gesture began */
  SfPoint pointer;
} Input;

/* The frame that the view calls for, which the picture may not have caught up with. */
static gboolean
get_frame (const Input *self, SfFrame *frame)
{
  const SfPicture *picture = sf_canvas_get_picture (self->canvas);
  SfZoom zoom = sf_canvas_get_zoom (self->canvas);

  if (!picture)
    return FALSE;
  *frame = (SfFrame){ .area = picture->frame.area,
                      .x = sf_scale_new (picture->figure, FALSE, zoom.x),
                      .y = sf_scale_new (picture->figure, TRUE, zoom.y),
                      .camera = zoom.camera };
  if (picture->figure->scene && frame->camera.zoom == 0)
    frame->camera = picture->figure->scene->camera;
  return TRUE;
}

static gboolean
can_be_shown (SfRange range)
{
  return fmax (fabs (range.low), fabs (range.high)) < LARGEST_VALUE &&
         range.high - range.low > LEAST_RELATIVE_WIDTH * fabs (range.high) + LEAST_WIDTH;
}

static void
turn_camera (const Input *self, const SfFrame *frame, double zoom, SfPoint shift)
{
  double azimuth = frame->camera.azimuth - TURN_DEGREES * shift.x / frame->area.width;
  double elevation = frame->camera.elevation + TURN_DEGREES * shift.y / frame->area.height;
  SfZoom view = { 0 };

  view.camera.azimuth = sf_round_to_step (remainder (azimuth, 360), ANGLE_STEP);
  view.camera.elevation = sf_round_to_step (CLAMP (elevation, -90, 90), ANGLE_STEP);
  view.camera.zoom = sf_round_to_digits (
      CLAMP (frame->camera.zoom * zoom, SF_LEAST_MAGNIFICATION, SF_MOST_MAGNIFICATION),
      ZOOM_DIGITS);
  sf_canvas_set_zoom (self->canvas, view);
}

/* Shows the frame magnified about `centre` and then shifted, both in page coordinates. */
static void
transform_view (const Input *self, const SfFrame *frame, SfPoint centre, double zoom, SfPoint shift)
{
  if (frame->camera.zoom > 0) {
    turn_camera (self, frame, zoom, shift);
    return;
  }

  const cairo_rectangle_t *area = &frame->area;
  SfPoint low = sf_frame_to_data (
      frame, (SfPoint){ centre.x + (area->x - centre.x) / zoom - shift.x,
                        centre.y + (area->y + area->height - centre.y) / zoom - shift.y });
  SfPoint high = sf_frame_to_data (
      frame, (SfPoint){ centre.x + (area->x + area->width - centre.x) / zoom - shift.x,
                        centre.y + (area->y - centre.y) / zoom - shift.y });
  SfZoom view = { .x = { low.x, high.x }, .y = { low.y, high.y } };

  if (can_be_shown (view.x) && can_be_shown (view.y))
    sf_canvas_set_zoom (self->canvas, (SfZoom){ .x = sf_scale_round_range (&frame->x, view.x),
                                                .y = sf_scale_round_range (&frame->y, view.y) });
}

static Grab
find_grab (const Input *self, SfPoint page)
{
  const SfPicture *picture = sf_canvas_get_picture (self->canvas);

  if (!picture || !picture->texture)
    return GRAB_NOTHING;

  const cairo_rectangle_t *area = &picture->frame.area;
  SfPoint handle = sf_frame_to_page (&picture->frame, picture->figure->handle.place);
  double cursor =
      sf_frame_to_page (&picture->frame, (SfPoint){ sf_canvas_get_cursor (self->canvas), 1 }).x;

  if (picture->figure->handle.d > 0 && hypot (handle.x - page.x, handle.y - page.y) < GRAB_DISTANCE)
    return GRAB_HANDLE;
  if (picture->figure->x.setting && fabs (cursor - page.x) < GRAB_DISTANCE && page.y >= area->y &&
      page.y <= area->y + area->height + 4)
    return GRAB_CURSOR;
  if (sf_canvas_find_part (self->canvas, page) != SF_CANVAS_NO_PART)
    return GRAB_PART;
  return sf_frame_contains (&picture->frame, page) ? GRAB_VIEW : GRAB_NOTHING;
}

static void
move_cursor (const Input *self, double x)
{
  const SfFrame *frame = &self->frame;
  double value =
      sf_scale_from_unit (&frame->x, CLAMP ((x - frame->area.x) / frame->area.width, 0, 1));

  g_signal_emit_by_name (
      self->canvas, "cursor-moved",
      sf_round_to_step (value,
                        sf_nice_step (sf_frame_get_pixel (frame, (SfPoint){ value, 1 }).x / 2)));
}

static void
choose (const Input *self, SfPoint page)
{
  const SfPicture *picture = sf_canvas_get_picture (self->canvas);
  SfPoint data = sf_frame_to_data (&self->frame, page);

  if (picture && picture->figure->x.setting)
    move_cursor (self, page.x);
  else if (picture)
    g_signal_emit_by_name (self->canvas, "point-chosen", data.x, data.y);
}

static void
on_drag_begin (Input *self, double x, double y)
{
  self->start = (SfPoint){ x, y };
  self->grab = get_frame (self, &self->frame) ? find_grab (self, self->start) : GRAB_NOTHING;
  self->moved = FALSE;
  gtk_widget_grab_focus (GTK_WIDGET (self->canvas));
}

static void
on_drag_update (Input *self, double dx, double dy)
{
  SfPoint page = { self->start.x + dx, self->start.y + dy },
          data = sf_frame_to_data (&self->frame, page);

  if (!self->moved && hypot (dx, dy) < CLICK_DISTANCE)
    return;

  /* Ranges that follow the handle would slide away under the pointer. */
  if (!self->moved && self->grab == GRAB_HANDLE)
    transform_view (self, &self->frame, page, 1, (SfPoint){ 0 });
  self->moved = TRUE;
  if (self->grab == GRAB_VIEW)
    transform_view (self, &self->frame, page, 1, (SfPoint){ dx, dy });
  else if (self->grab == GRAB_CURSOR)
    move_cursor (self, page.x);
  else if (self->grab == GRAB_HANDLE)
    g_signal_emit_by_name (self->canvas, "handle-moved", data.x, data.y);
}

static void
on_drag_end (Input *self)
{
  if (!self->moved && self->grab == GRAB_VIEW)
    choose (self, self->start);
  if (!self->moved && self->grab == GRAB_PART)
    g_signal_emit_by_name (self->canvas, "part-chosen",
                           sf_canvas_find_part (self->canvas, self->start));
  self->grab = GRAB_NOTHING;
}

static void
on_motion (Input *self, double x, double y)
{
  self->pointer = (SfPoint){ x, y };

  Grab grab = self->grab != GRAB_NOTHING ? self->grab : find_grab (self, self->pointer);

  sf_canvas_set_pointer (self->canvas,
                         self->grab == GRAB_NOTHING ? self->pointer : (SfPoint){ NAN, NAN });
  gtk_widget_set_cursor_from_name (GTK_WIDGET (self->canvas), pointer_shapes[grab]);
}

static void
on_leave (Input *self)
{
  sf_canvas_set_pointer (self->canvas, (SfPoint){ NAN, NAN });
}

static gboolean
on_scroll (Input *self, double dx, double dy, GtkEventControllerScroll *controller)
{
  double notches = gtk_event_controller_scroll_get_unit (controller) == GDK_SCROLL_UNIT_WHEEL
                       ? dy
                       : dy / PIXELS_PER_NOTCH;
  SfFrame frame;

  if (!get_frame (self, &frame) || !sf_frame_contains (&frame, self->pointer))
    return FALSE;
  transform_view (self, &frame, self->pointer, pow (ZOOM_STEP, -notches), (SfPoint){ 0 });
  return TRUE;
}

static void
on_pinch_begin (Input *self)
{
  self->grab = GRAB_NOTHING;
  get_frame (self, &self->frame);
}

static void
on_pinch (Input *self, double scale, GtkGesture *gesture)
{
  SfPoint centre;

  if (sf_canvas_get_picture (self->canvas) &&
      gtk_gesture_get_bounding_box_center (gesture, &centre.x, &centre.y))
    transform_view (self, &self->frame, centre, scale, (SfPoint){ 0 });
}

static gboolean
on_key (Input *self, guint key, guint code, GdkModifierType modifiers)
{
  if (modifiers & (GDK_CONTROL_MASK | GDK_ALT_MASK) || !get_frame (self, &self->frame))
    return FALSE;

  const cairo_rectangle_t *area = &self->frame.area;
  SfPoint centre = { area->x + area->width / 2, area->y + area->height / 2 };
  SfPoint shift = { PAN_STEP * area->width * ((key == GDK_KEY_Left) - (key == GDK_KEY_Right)),
                    PAN_STEP * area->height * ((key == GDK_KEY_Up) - (key == GDK_KEY_Down)) };
  int zoom = (key == GDK_KEY_plus || key == GDK_KEY_equal || key == GDK_KEY_KP_Add) -
             (key == GDK_KEY_minus || key == GDK_KEY_KP_Subtract);

  if (zoom != 0 || shift.x != 0 || shift.y != 0)
    transform_view (self, &self->frame, centre, pow (ZOOM_STEP, zoom), shift);
  else if (key == GDK_KEY_0 || key == GDK_KEY_Home)
    sf_canvas_set_zoom (self->canvas, (SfZoom){ 0 });
  else if (key == GDK_KEY_x || key == GDK_KEY_y)
    g_signal_emit_by_name (self->canvas, "part-chosen",
                           key == GDK_KEY_x ? SF_CANVAS_X_AXIS : SF_CANVAS_Y_AXIS);
  else if (key == GDK_KEY_Return || key == GDK_KEY_KP_Enter)
    choose (self, centre);
  else
    return FALSE;
  return TRUE;
}

void
sf_canvas_add_input (SfCanvas *canvas)
{
  Input *self = g_new0 (Input, 1);
  GtkEventController *drag = GTK_EVENT_CONTROLLER (gtk_gesture_drag_new ());
  GtkEventController *pinch = GTK_EVENT_CONTROLLER (gtk_gesture_zoom_new ());
  GtkEventController *motion = gtk_event_controller_motion_new ();
  GtkEventController *scroll =
      gtk_event_controller_scroll_new (GTK_EVENT_CONTROLLER_SCROLL_VERTICAL);
  GtkEventController *keys = gtk_event_controller_key_new ();
  GtkEventController *controllers[] = { drag, pinch, motion, scroll, keys };

  self->canvas = canvas;
  g_object_set_data_full (G_OBJECT (canvas), "sf-input", self, g_free);
  g_signal_connect_swapped (drag, "drag-begin", G_CALLBACK (on_drag_begin), self);
  g_signal_connect_swapped (drag, "drag-update", G_CALLBACK (on_drag_update), self);
  g_signal_connect_swapped (drag, "drag-end", G_CALLBACK (on_drag_end), self);
  g_signal_connect_swapped (pinch, "begin", G_CALLBACK (on_pinch_begin), self);
  g_signal_connect_swapped (pinch, "scale-changed", G_CALLBACK (on_pinch), self);
  g_signal_connect_swapped (motion, "motion", G_CALLBACK (on_motion), self);
  g_signal_connect_swapped (motion, "leave", G_CALLBACK (on_leave), self);
  g_signal_connect_swapped (scroll, "scroll", G_CALLBACK (on_scroll), self);
  g_signal_connect_swapped (keys, "key-pressed", G_CALLBACK (on_key), self);
  for (gsize i = 0; i < G_N_ELEMENTS (controllers); i++)
    gtk_widget_add_controller (GTK_WIDGET (canvas), controllers[i]);
}
