#include "app/widgets/play-button.h"

/* From one end to the other, unless the user chooses otherwise: slow enough for plots to follow. */
#define PLAY_SECONDS 12

/* A frame that is later than this does not make the play jump. */
#define LONGEST_FRAME_SECONDS 0.1

#define NO_EDIT G_MAXINT64

struct _SfPlayButton {
  GtkToggleButton parent_instance;
  SfPlayback playback;
  guint tick;
  gint64 last_frame; /* its time; 0 before the first */
  gint64 first_edit; /* the frame in which the text changed after its last check, or NO_EDIT */
};

G_DEFINE_FINAL_TYPE (SfPlayButton, sf_play_button, GTK_TYPE_TOGGLE_BUTTON)

static guint moved_signal;

static void
stop (gpointer self)
{
  gtk_toggle_button_set_active (self, FALSE);
}

/* It waits while the text is checked, or a slow check would never end, and a change from elsewhere
 * would be written over. Sliders that play together all move in one frame. */
static gboolean
on_tick (GtkWidget *widget, GdkFrameClock *clock, gpointer data)
{
  SfPlayButton *self = SF_PLAY_BUTTON (widget);
  gint64 now = gdk_frame_clock_get_frame_time (clock);
  double seconds = self->last_frame ? (double) (now - self->last_frame) / G_USEC_PER_SEC : 0;
  gboolean goes_on = sf_playback_advance (&self->playback, fmin (seconds, LONGEST_FRAME_SECONDS));

  self->last_frame = now;
  if (self->first_edit < gdk_frame_clock_get_frame_counter (clock))
    return G_SOURCE_CONTINUE;
  g_signal_emit (self, moved_signal, 0);
  if (!goes_on)
    stop (self);
  return G_SOURCE_CONTINUE;
}

static void
sf_play_button_toggled (GtkToggleButton *button)
{
  SfPlayButton *self = SF_PLAY_BUTTON (button);
  GtkWidget *widget = GTK_WIDGET (button);
  gboolean playing = gtk_toggle_button_get_active (button);

  gtk_button_set_icon_name (GTK_BUTTON (button), playing ? "media-playback-pause-symbolic"
                                                         : "media-playback-start-symbolic");
  gtk_widget_set_tooltip_text (widget, playing ? _ ("Pause") : _ ("Play"));
  if (self->tick)
    gtk_widget_remove_tick_callback (widget, self->tick);
  self->tick = playing ? gtk_widget_add_tick_callback (widget, on_tick, NULL, NULL) : 0;
  self->last_frame = 0;
}

static void
on_edited (SfPlayButton *self)
{
  GdkFrameClock *clock = gtk_widget_get_frame_clock (GTK_WIDGET (self));

  if (clock)
    self->first_edit = MIN (self->first_edit, gdk_frame_clock_get_frame_counter (clock));
}

static void
on_checked (SfPlayButton *self, SfSession *session)
{
  self->first_edit = NO_EDIT;
  if (sf_session_get_error (session))
    stop (self);
}

void
sf_play_button_bind (SfPlayButton *self, SfSession *session)
{
  g_signal_connect_object (session, "switched", G_CALLBACK (stop), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (session, "edited", G_CALLBACK (on_edited), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (session, "checked", G_CALLBACK (on_checked), self, G_CONNECT_SWAPPED);
}

SfPlayback *
sf_play_button_get_playback (SfPlayButton *self)
{
  return &self->playback;
}

/* No one could stop it there. */
static void
sf_play_button_unmap (GtkWidget *widget)
{
  stop (widget);
  GTK_WIDGET_CLASS (sf_play_button_parent_class)->unmap (widget);
}

static void
sf_play_button_class_init (SfPlayButtonClass *klass)
{
  GTK_WIDGET_CLASS (klass)->unmap = sf_play_button_unmap;
  GTK_TOGGLE_BUTTON_CLASS (klass)->toggled = sf_play_button_toggled;
  moved_signal = g_signal_new ("moved", SF_TYPE_PLAY_BUTTON, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                               G_TYPE_NONE, 0);
}

static void
sf_play_button_init (SfPlayButton *self)
{
  self->playback = (SfPlayback){ .mode = SF_PLAY_BACK_AND_FORTH, .seconds = PLAY_SECONDS };
  self->first_edit = NO_EDIT;
  sf_play_button_toggled (GTK_TOGGLE_BUTTON (self));
}
