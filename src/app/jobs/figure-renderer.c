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
  g_clear_pointer (&picture->surface, cairo_surface_destroy);
  g_clear_error (&picture->error);
}

static void
picture_unref (gpointer picture)
{
  g_atomic_rc_box_release_full (picture, picture_clear);
}

/* It shares the surface's pixels, all of which are opaque. */
static GdkTexture *
make_texture (cairo_surface_t *surface)
{
  int height = cairo_image_surface_get_height (surface);
  gsize stride = (gsize) cairo_image_surface_get_stride (surface);
  g_autoptr (GBytes) bytes = g_bytes_new_with_free_func (
      cairo_image_surface_get_data (surface), stride * (gsize) height,
      (GDestroyNotify) cairo_surface_destroy, cairo_surface_reference (surface));

  return gdk_memory_texture_new (cairo_image_surface_get_width (surface), height,
                                 GDK_MEMORY_DEFAULT, bytes, stride);
}

static void
paint (SfWorker *worker, gpointer data, GCancellable *cancellable)
{
  SfPicture *picture = data;
  cairo_surface_t *surface =
      cairo_image_surface_create (CAIRO_FORMAT_ARGB32, picture->scale * (int) picture->look.width,
                                  picture->scale * (int) picture->look.height);
  cairo_t *cr = cairo_create (surface);

  cairo_scale (cr, picture->scale, picture->scale);
  if (sf_render (cr, picture->figure, &picture->look, &picture->frame, &picture->error) &&
      cairo_surface_status (surface) == CAIRO_STATUS_SUCCESS) {
    cairo_surface_flush (surface);
    picture->texture = make_texture (surface);
    picture->surface = cairo_surface_reference (surface);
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

/* GTK 4.8's software renderer converts all of a texture for every frame, but copies a surface as
 * it is. Its other renderers keep a texture, and would upload a surface each time. */
void
sf_picture_snapshot (const SfPicture *self, GtkWidget *widget, GtkSnapshot *snapshot)
{
  graphene_rect_t bounds =
      GRAPHENE_RECT_INIT (0, 0, (float) self->look.width, (float) self->look.height);

  if (!GSK_IS_CAIRO_RENDERER (gtk_native_get_renderer (gtk_widget_get_native (widget)))) {
    gtk_snapshot_append_texture (snapshot, self->texture, &bounds);
    return;
  }

  cairo_t *cr = gtk_snapshot_append_cairo (snapshot, &bounds);

  cairo_scale (cr, 1.0 / self->scale, 1.0 / self->scale);
  cairo_set_source_surface (cr, self->surface, 0, 0);
  cairo_paint (cr);
  cairo_destroy (cr);
}

gboolean
sf_figure_renderer_is_busy (const SfFigureRenderer *self)
{
  return self->busy;
}
