#include "app/window/presentation.h"

#include "app/editor/controls.h"
#include "app/widgets/widgets.h"
#include "base/number.h"

/* The keys move the healing time by this share of the sweep. */
#define STRIDE 0.05

typedef struct {
  SfWindow *window;
  GtkWidget *hidden[4];
  GtkBox *controls_box;
  SfLessonBar *lesson;
  gboolean has_shown_hint;
} Presentation;

static gboolean
is_on (const Presentation *self)
{
  return gtk_widget_has_css_class (GTK_WIDGET (self->window), "presenting");
}

static void
toggle (GSimpleAction *action, GVariant *parameter, gpointer data)
{
  Presentation *self = data;
  gboolean on = !is_on (self);

  (on ? gtk_widget_add_css_class : gtk_widget_remove_css_class) (GTK_WIDGET (self->window),
                                                                 "presenting");
  (on ? gtk_window_fullscreen : gtk_window_unfullscreen) (GTK_WINDOW (self->window));
  for (GtkWidget *const *widget = self->hidden; *widget; widget++)
    gtk_widget_set_visible (*widget, !on);
  gtk_widget_set_visible (GTK_WIDGET (self->controls_box), on);
  sf_widget_unparent_children (GTK_WIDGET (self->controls_box));
  sf_window_show_toast (self->window, on && !self->has_shown_hint
                                          ? _ ("Arrow keys step. Esc ends the presentation.")
                                          : NULL);
  self->has_shown_hint = TRUE;
  if (!on)
    return;

  SfControls *controls = g_object_new (SF_TYPE_CONTROLS, "hexpand", TRUE, NULL);

  gtk_box_append (self->controls_box, GTK_WIDGET (controls));
  sf_controls_bind (controls, sf_window_get_session (self->window), TRUE);
  sf_lesson_bar_highlight_controls (self->lesson);
}

static void
step_healing_time (SfSession *session, int direction)
{
  const SfDocument *document = sf_session_get_document (session);

  if (!document || !isfinite (document->settings.tskip))
    return;

  const SfSettings *settings = &document->settings;
  double step = sf_nice_step (fmax (settings->sweep.count
                                        ? 0.5 * STRIDE * sf_sweep_last (&settings->sweep)
                                        : 0.1 * fmax (settings->tskip, fabs (settings->delta)),
                                    1e-9));

  sf_session_set_setting (
      session, "tskip",
      sf_number_exact (fmax (sf_round_to_step (settings->tskip + direction * step, step), 0)).text,
      session);
}

static gboolean
on_key (Presentation *self, guint key)
{
  int direction = (key == GDK_KEY_Right || key == GDK_KEY_Page_Down) -
                  (key == GDK_KEY_Left || key == GDK_KEY_Page_Up);

  if (!is_on (self) || (direction == 0 && key != GDK_KEY_Escape) ||
      (direction != 0 && GTK_IS_TEXT (gtk_window_get_focus (GTK_WINDOW (self->window))) &&
       key != GDK_KEY_Page_Down && key != GDK_KEY_Page_Up))
    return FALSE;
  if (direction == 0)
    toggle (NULL, NULL, self);
  else if (!sf_lesson_bar_step (self->lesson, direction))
    step_healing_time (sf_window_get_session (self->window), direction);
  return TRUE;
}

void
sf_presentation_bind (SfWindow *window, GtkWidget *const *hidden, GtkBox *controls_box,
                      SfLessonBar *lesson)
{
  Presentation *self = g_memdup2 (
      &(Presentation){ .window = window, .controls_box = controls_box, .lesson = lesson },
      sizeof (Presentation));
  GtkEventController *keys = gtk_event_controller_key_new ();

  for (gsize i = 0; i + 1 < G_N_ELEMENTS (self->hidden) && hidden[i]; i++)
    self->hidden[i] = hidden[i];
  g_object_set_data_full (G_OBJECT (window), "sf-presentation", self, g_free);
  g_action_map_add_action_entries (
      G_ACTION_MAP (window), &(GActionEntry){ .name = "present", .activate = toggle }, 1, self);
  gtk_event_controller_set_propagation_phase (keys, GTK_PHASE_CAPTURE);
  g_signal_connect_swapped (keys, "key-pressed", G_CALLBACK (on_key), self);
  gtk_widget_add_controller (GTK_WIDGET (window), keys);
}
