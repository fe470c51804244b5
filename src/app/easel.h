/* Draws figures into textures, off the main thread. */
#pragma once

#include "render/render.h"

#include <gtk/gtk.h>

typedef struct {
  SfFigure *figure;
  SfLook look;
  int scale;           /* pixels to a unit */
  GdkTexture *texture; /* NULL after an error */

  SfFrame frame;
  GError *error;
} SfPicture;

typedef struct SfEasel SfEasel;
typedef void (*SfEaselFunc) (gpointer data);

/* `on_ready` is called whenever there is a new picture. */
SfEasel *sf_easel_new (SfEaselFunc on_ready, gpointer data);
void sf_easel_free (SfEasel *self);

/* A picture that is being drawn is finished first; of the requests meanwhile only the last counts.
 */
void sf_easel_request (SfEasel *self, SfFigure *figure, const SfLook *look, int scale);
void sf_easel_clear (SfEasel *self);

/* The newest, or NULL. */
const SfPicture *sf_easel_get_picture (const SfEasel *self);
gboolean sf_easel_is_busy (const SfEasel *self);
