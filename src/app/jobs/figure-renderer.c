#include "app/jobs/figure-renderer.h"

#include "app/jobs/worker.h"

struct SfFigureRenderer {
  SfWorker *worker;
  SfFigureRendererFunc on_ready;
  gpointer data;
  SfPicture *shown;
  SfPicture *next;
  gboolean busy;
};

static void
picture_clear (gpointer data)
{
  SfPicture *picture = data;

  sf_figure_unref (picture->figure);
  g_clear_object (&picture->texture);
  g_clear_error (&picture->error);
}

static void
picture_unref (gpointer picture)
{
  g_atomic_rc_box_release_full (picture, picture_clear);
}

/* Three bytes to a pixel: GTK 4.8's software renderer converts that in one pass for every frame,
 * where it would take cairo's own format through floating point. */
static GdkTexture *
make_texture (cairo_surface_t *surface)
{
  gsize width = (gsize) cairo_image_surface_get_width (surface),
        height = (gsize) cairo_image_surface_get_height (surface);
  guint8 *pixels = g_new (guint8, 3 * width * height);

  for (gsize y = 0; y < height; y++) {
    const guint32 *row = (const void *) (cairo_image_surface_get_data (surface) +
                                         y * (gsize) cairo_image_surface_get_stride (surface));

    for (gsize x = 0; x < width; x++)
      for (gsize k = 0; k < 3; k++)
        pixels[3 * (y * width + x) + k] = (guint8) (row[x] >> (16 - 8 * k));
  }

  g_autoptr (GBytes) bytes = g_bytes_new_take (pixels, 3 * width * height);

  return pixels ? gdk_memory_texture_new ((int) width, (int) height, GDK_MEMORY_R8G8B8, bytes,
                                          3 * width)
                : NULL;
}

static void
paint (SfWorker *worker, gpointer data, GCancellable *cancellable)
{
  SfPicture *picture = data;
  cairo_surface_t *surface =
      cairo_image_surface_create (CAIRO_FORMAT_RGB24, picture->scale * (int) picture->look.width,
                                  picture->scale * (int) picture->look.height);
  cairo_t *cr = cairo_create (surface);

  cairo_scale (cr, picture->scale, picture->scale);
  if (sf_render (cr, picture->figure, &picture->look, &picture->frame, &picture->error)) {
    cairo_surface_flush (surface);
    picture->texture = make_texture (surface);
  }
  cairo_destroy (cr);
  cairo_surface_destroy (surface);
  sf_worker_post (worker, g_atomic_rc_box_acquire (picture));
}

static void
start_next (SfFigureRenderer *self)
{
  self->busy = self->next != NULL;
  if (self->next)
    sf_worker_submit (self->worker, paint, g_steal_pointer (&self->next), picture_unref);
}

static void
on_painted (gpointer message, gpointer data)
{
  SfFigureRenderer *self = data;

  g_clear_pointer (&self->shown, picture_unref);
  self->shown = g_atomic_rc_box_acquire (message);
  start_next (self);
  self->on_ready (self->data);
}

SfFigureRenderer *
sf_figure_renderer_new (SfFigureRendererFunc on_ready, gpointer data)
{
  SfFigureRenderer *self = g_new (SfFigureRenderer, 1);

  *self = (SfFigureRenderer){ .worker = sf_worker_new ("sf-paint", on_painted, picture_unref, self),
                              .on_ready = on_ready,
                              .data = data };
  return self;
}

void
sf_figure_renderer_clear (SfFigureRenderer *self)
{
  sf_worker_cancel (self->worker);
  g_clear_pointer (&self->shown, picture_unref);
  g_clear_pointer (&self->next, picture_unref);
  self->busy = FALSE;
}

void
sf_figure_renderer_free (SfFigureRenderer *self)
{
  sf_figure_renderer_clear (self);
  sf_worker_free (self->worker);
  g_free (self);
}

void
sf_figure_renderer_request (SfFigureRenderer *self, SfFigure *figure, const SfLook *look, int scale)
{
  g_return_if_fail (figure != NULL);
  g_return_if_fail (look->width > 0 && look->height > 0 && scale > 0);

  g_clear_pointer (&self->next, picture_unref);
  self->next = g_atomic_rc_box_new (SfPicture);
  *self->next = (SfPicture){ .figure = sf_figure_ref (figure), .look = *look, .scale = scale };
  if (!self->busy)
    start_next (self);
}

const SfPicture *
sf_figure_renderer_get_picture (const SfFigureRenderer *self)
{
  return self->shown;
}

gboolean
sf_figure_renderer_is_busy (const SfFigureRenderer *self)
{
  return self->busy;
}
