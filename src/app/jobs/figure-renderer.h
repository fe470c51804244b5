/* Draws figures into textures, off the main thread. */
#pragma once

#include "render/render.h"

#include <gtk/gtk.h>

typedef struct {
  SfFigure *figure;
  SfLook look;
  int scale;                /* pixels to a unit */
  GdkTexture *texture;      /* NULL after an error */
  cairo_surface_t *surface; /* with the same pixels */
  SfFrame frame;
  GError *error;
} SfPicture;

/* Draws one that has a texture. */
void sf_picture_snapshot (const SfPicture *self, GtkWidget *widget, GtkSnapshot *snapshot);

typedef struct SfFigureRenderer SfFigureRenderer;
typedef void (*SfFigureRendererFunc) (gpointer data);

/* `on_ready` is called whenever there is a new picture. */
SfFigureRenderer *sf_figure_renderer_new (SfFigureRendererFunc on_ready, gpointer data);
void sf_figure_renderer_free (SfFigureRenderer *self);

/* A picture that is being drawn is finished first; of the requests meanwhile only the last counts.
 */
void sf_figure_renderer_request (SfFigureRenderer *self, SfFigure *figure, const SfLook *look,
                                 int scale);
void sf_figure_renderer_clear (SfFigureRenderer *self);

/* The newest, or NULL. */
const SfPicture *sf_figure_renderer_get_picture (const SfFigureRenderer *self);
gboolean sf_figure_renderer_is_busy (const SfFigureRenderer *self);
