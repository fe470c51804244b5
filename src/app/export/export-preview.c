#include "app/export/export-preview.h"

#include <adwaita.h>

#define PLAYER "sf-player"

typedef struct {
  GtkPicture *picture;
  GArray *frames;
  guint next;
  guint timeout;
} Player;

static void
player_free (gpointer data)
{
  Player *self = data;

  g_clear_handle_id (&self->timeout, g_source_remove);
  g_array_unref (self->frames);
  g_free (self);
}

static gboolean
show_next (gpointer data)
{
  Player *self = data;
  const SfPreviewFrame *frame = &g_array_index (self->frames, SfPreviewFrame, self->next);

  gtk_picture_set_paintable (self->picture, GDK_PAINTABLE (frame->texture));
  self->next = (self->next + 1) % self->frames->len;
  self->timeout = self->frames->len > 1 && adw_get_enable_animations (GTK_WIDGET (self->picture))
                      ? g_timeout_add (frame->milliseconds, show_next, self)
                      : 0;
  return G_SOURCE_REMOVE;
}

void
sf_export_preview_show (GtkPicture *picture, SfExportJob *job)
{
  Player *self = job ? g_new (Player, 1) : NULL;

  g_object_set_data_full (G_OBJECT (picture), PLAYER, self, job ? player_free : NULL);
  if (!job)
    return;
  *self = (Player){ .picture = picture, .frames = g_array_ref (job->frames) };
  show_next (self);
}
