#include "app/window/thumbnails.h"

#include "app/plot/views.h"

#include <adwaita.h>

/* A document owns its Thumbnail under this key. */
#define THUMBNAIL "sf-thumbnail"

/* In pixels. The axes of such a figure are about twice the size of a thumbnail on the screen. */
#define FIGURE_WIDTH 350
#define FIGURE_HEIGHT 240
#define FONT_SIZE 14
#define FRAME_INSET 2 /* so much is cut off with the frame of the axes */

struct _SfThumbnails {
  GObject parent_instance;
  SfDocumentList *documents;
  GtkStack *views;
  SfOpenDocument *in_panels; /* the document whose figures the panels hold, or NULL */
  SfFigureRenderer *renderer;
  SfOpenDocument *being_drawn; /* or NULL */
};

G_DEFINE_FINAL_TYPE (SfThumbnails, sf_thumbnails, G_TYPE_OBJECT)

static guint changed_signal;

typedef struct {
  SfFigure *figure; /* NULL for a built-in model */
  SfZoom zoom;
  GdkTexture *texture;
  gboolean is_current; /* the texture is of that figure, and in the present style */
} Thumbnail;

static void
thumbnail_free (gpointer data)
{
  Thumbnail *thumbnail = data;

  g_clear_pointer (&thumbnail->figure, sf_figure_unref);
  g_clear_object (&thumbnail->texture);
  g_free (thumbnail);
}

static Thumbnail *
get_thumbnail (SfOpenDocument *document)
{
  if (!g_object_get_data (G_OBJECT (document), THUMBNAIL))
    g_object_set_data_full (G_OBJECT (document), THUMBNAIL, g_new0 (Thumbnail, 1), thumbnail_free);
  return g_object_get_data (G_OBJECT (document), THUMBNAIL);
}

static gboolean
is_dark (void)
{
  return adw_style_manager_get_dark (adw_style_manager_get_default ());
}

static void
draw_next (SfThumbnails *self)
{
  for (guint i = 0; i < sf_document_list_count (self->documents) && !self->being_drawn; i++) {
    SfOpenDocument *document = sf_document_list_get (self->documents, i);
    Thumbnail *thumbnail = get_thumbnail (document);

    if (!thumbnail->figure || thumbnail->is_current)
      continue;
    thumbnail->is_current = TRUE;
    self->being_drawn = g_object_ref (document);
    sf_figure_renderer_request (self->renderer, thumbnail->figure,
                                &(SfLook){ .width = FIGURE_WIDTH,
                                           .height = FIGURE_HEIGHT,
                                           .font_size = FONT_SIZE,
                                           .theme = is_dark () ? SF_THEME_DARK : SF_THEME_LIGHT,
                                           .zoom = thumbnail->zoom,
                                           .cursor = NAN,
                                           .omits_legend = TRUE,
                                           .omits_grid = TRUE },
                                1);
  }
}

/* The inside of the axes, or NULL if they have none. */
static GdkTexture *
crop_to_axes (const SfPicture *picture)
{
  const cairo_rectangle_t *area = &picture->frame.area;
  GdkRectangle inside = { (int) area->x + FRAME_INSET, (int) area->y + FRAME_INSET,
                          (int) area->width - 2 * FRAME_INSET,
                          (int) area->height - 2 * FRAME_INSET };

  if (!picture->texture ||
      !gdk_rectangle_intersect (&inside, &(GdkRectangle){ 0, 0, FIGURE_WIDTH, FIGURE_HEIGHT },
                                &inside))
    return NULL;

  gsize stride = (gsize) cairo_image_surface_get_stride (picture->surface);
  gsize start = (gsize) inside.y * stride + (gsize) inside.x * sizeof (guint32);
  g_autoptr (GBytes) bytes = g_bytes_new (cairo_image_surface_get_data (picture->surface) + start,
                                          FIGURE_HEIGHT * stride - start);

  return gdk_memory_texture_new (inside.width, inside.height, GDK_MEMORY_DEFAULT, bytes, stride);
}

static void
on_drawn (gpointer data)
{
  SfThumbnails *self = data;
  Thumbnail *thumbnail = get_thumbnail (self->being_drawn);

  g_clear_object (&thumbnail->texture);
  thumbnail->texture = crop_to_axes (sf_figure_renderer_get_picture (self->renderer));
  g_clear_object (&self->being_drawn);
  draw_next (self);
  g_signal_emit (self, changed_signal, 0);
}

/* NULL if no panel has anything worth showing. */
static const SfPicture *
find_picture (SfThumbnails *self)
{
  g_autoptr (GPtrArray) panels = sf_views_get_panels (self->views);

  for (guint i = 0; i < panels->len; i++) {
    const SfPicture *picture = sf_canvas_get_picture (sf_panel_get_canvas (panels->pdata[i]));

    if (picture && sf_figure_has_picture (picture->figure))
      return picture;
  }
  return NULL;
}

void
sf_thumbnails_update (SfThumbnails *self)
{
  const SfPicture *picture = find_picture (self);

  if (!picture || !self->in_panels || sf_document_list_get_group (self->documents, self->in_panels))
    return;

  Thumbnail *thumbnail = get_thumbnail (self->in_panels);

  g_clear_pointer (&thumbnail->figure, sf_figure_unref);
  thumbnail->figure = sf_figure_ref (picture->figure);
  thumbnail->zoom = picture->look.zoom;
  thumbnail->is_current = FALSE;
  draw_next (self);
}

static GdkTexture *
load_built_in (const char *name)
{
  g_autofree char *path = g_strdup_printf (SF_RESOURCE_PREFIX "/thumbnails/%s-%s.png", name,
                                           is_dark () ? "dark" : "light");
  g_autoptr (GBytes) bytes = g_resources_lookup_data (path, G_RESOURCE_LOOKUP_FLAGS_NONE, NULL);

  return bytes ? gdk_texture_new_from_bytes (bytes, NULL) : NULL;
}

GdkTexture *
sf_thumbnails_get (SfThumbnails *self, SfOpenDocument *document)
{
  Thumbnail *thumbnail = get_thumbnail (document);

  if (!thumbnail->is_current && sf_document_list_get_group (self->documents, document)) {
    g_clear_object (&thumbnail->texture);
    thumbnail->texture = load_built_in (sf_open_document_get_name (document));
    thumbnail->is_current = TRUE;
  }
  return thumbnail->texture;
}

static void
on_switched (SfThumbnails *self)
{
  sf_thumbnails_update (self);
  g_set_object (&self->in_panels, sf_document_list_get_shown (self->documents));
}

static void
on_style_changed (SfThumbnails *self)
{
  for (guint i = 0; i < sf_document_list_count (self->documents); i++)
    get_thumbnail (sf_document_list_get (self->documents, i))->is_current = FALSE;
  draw_next (self);
  g_signal_emit (self, changed_signal, 0);
}

SfThumbnails *
sf_thumbnails_new (SfDocumentList *documents, GtkStack *views)
{
  SfThumbnails *self = g_object_new (SF_TYPE_THUMBNAILS, NULL);

  self->documents = g_object_ref (documents);
  self->views = views;
  g_signal_connect_object (sf_document_list_get_session (documents), "switched",
                           G_CALLBACK (on_switched), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (adw_style_manager_get_default (), "notify::dark",
                           G_CALLBACK (on_style_changed), self, G_CONNECT_SWAPPED);
  return self;
}

static void
sf_thumbnails_finalize (GObject *object)
{
  SfThumbnails *self = SF_THUMBNAILS (object);

  sf_figure_renderer_free (self->renderer);
  g_clear_object (&self->being_drawn);
  g_clear_object (&self->in_panels);
  g_object_unref (self->documents);
  G_OBJECT_CLASS (sf_thumbnails_parent_class)->finalize (object);
}

static void
sf_thumbnails_class_init (SfThumbnailsClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = sf_thumbnails_finalize;
  changed_signal = g_signal_new ("changed", SF_TYPE_THUMBNAILS, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                 NULL, G_TYPE_NONE, 0);
}

static void
sf_thumbnails_init (SfThumbnails *self)
{
  self->renderer = sf_figure_renderer_new (on_drawn, self);
}
