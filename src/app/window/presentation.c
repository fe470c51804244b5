#include "app/window/presentation.h"

#include "app/editor/controls.h"
#include "app/editor/sidebar.h"
#include "app/equations/equation-band.h"
#include "app/widgets/accessibility.h"
#include "app/widgets/dialogs.h"
#include "app/widgets/widgets.h"
#include "base/number.h"

/* A key moves the healing time by about this share of the sweep or, without one, of the larger of
 * the healing time and δ: enough to be seen, and little enough to follow. */
#define STEP_OF_SWEEP 0.025
#define STEP_WITHOUT_SWEEP 0.1

/* So that there is a step even where both are zero. */
#define LEAST_STEP 1e-9

typedef struct {
  SfPresentationParts parts;
  gboolean has_shown_hint;
  GtkWidget *equations;          /* the strip above the plots; NULL until the first presentation */
  GtkWidget *band, *band_switch; /* in that strip */
} Presentation;

static gboolean
is_presenting (const Presentation *self)
{
  return gtk_widget_has_css_class (GTK_WIDGET (self->parts.window), "presenting");
}

static void
arrange_parts (const SfPresentationParts *parts, gboolean presenting)
{
  gtk_widget_set_visible (parts->header, !presenting);
  gtk_widget_set_visible (parts->sidebar, !presenting);
  gtk_widget_set_visible (GTK_WIDGET (parts->controls_box), presenting);
  sf_widget_unparent_children (GTK_WIDGET (parts->controls_box));
}

static void
show_band (Presentation *self, gboolean is_shown)
{
  const char *name = is_shown ? _ ("Hide the equations (E)") : _ ("Show the equations (E)");

  gtk_widget_set_visible (self->band, is_shown);
  g_object_set (self->band_switch, "icon-name", is_shown ? "pan-up-symbolic" : "pan-down-symbolic",
                "tooltip-text", name, "hexpand", !is_shown, NULL);
  sf_accessibility_set_name (self->band_switch, name);
}

static void
toggle_band (Presentation *self)
{
  show_band (self, !gtk_widget_get_visible (self->band));
}

/* The plots stand in the same box as the sliders, and the equations go above them. */
static void
add_equations (Presentation *self)
{
  GtkWidget *column = gtk_widget_get_parent (GTK_WIDGET (self->parts.controls_box));

  self->equations = gtk_box_new (GTK_ORIENTATION_HORIZONTAL, 0);
  self->band = sf_equation_band_new (sf_sidebar_get_equations (SF_SIDEBAR (self->parts.sidebar)));
  self->band_switch = g_object_new (GTK_TYPE_BUTTON, "name", "band-switch", "has-frame", FALSE,
                                    "halign", GTK_ALIGN_END, "valign", GTK_ALIGN_START, NULL);
  g_signal_connect_swapped (self->band_switch, "clicked", G_CALLBACK (toggle_band), self);
  gtk_widget_add_css_class (self->equations, "presentation-equations");
  gtk_widget_set_hexpand (self->band, TRUE);
  gtk_box_append (GTK_BOX (self->equations), self->band);
  gtk_box_append (GTK_BOX (self->equations), self->band_switch);
  gtk_box_prepend (GTK_BOX (column), self->equations);
  g_object_bind_property (self->parts.controls_box, "visible", self->equations, "visible",
                          G_BINDING_SYNC_CREATE);
  show_band (self, TRUE);
}

static void
begin (Presentation *self)
{
  const SfPresentationParts *parts = &self->parts;
  SfControls *controls = g_object_new (SF_TYPE_CONTROLS, "hexpand", TRUE, NULL);

  gtk_widget_add_css_class (GTK_WIDGET (parts->window), "presenting");
  gtk_window_fullscreen (parts->window);
  arrange_parts (parts, TRUE);
  sf_show_toast (parts->window,
                 self->has_shown_hint
                     ? ""
                     : _ ("Arrow keys step. E hides the equations. Esc ends the presentation."));
  self->has_shown_hint = TRUE;

  gtk_box_append (parts->controls_box, GTK_WIDGET (controls));
  sf_controls_bind (controls, parts->session, TRUE);
  if (!self->equations)
    add_equations (self);
  sf_lesson_bar_highlight_controls (parts->lesson);
}

static void
end (const Presentation *self)
{
  const SfPresentationParts *parts = &self->parts;

  gtk_widget_remove_css_class (GTK_WIDGET (parts->window), "presenting");
  gtk_window_unfullscreen (parts->window);
  arrange_parts (parts, FALSE);
  sf_show_toast (parts->window, "");
}

static void
toggle (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  if (is_presenting (self))
    end (self);
  else
    begin (self);
}

static double
choose_step (const SfSettings *settings)
{
  double step = settings->sweep.count > 0
                    ? STEP_OF_SWEEP * sf_sweep_last (&settings->sweep)
                    : STEP_WITHOUT_SWEEP * fmax (settings->tskip, fabs (settings->delta));

  return sf_nice_step (fmax (step, LEAST_STEP));
}

static void
step_healing_time (SfSession *session, int direction)
{
  const SfDocument *document = sf_session_get_document (session);

  if (!document || !isfinite (document->settings.tskip))
    return;

  double step = choose_step (&document->settings);
  double tskip = sf_round_to_step (document->settings.tskip + direction * step, step);

  sf_session_set_setting (session, "tskip", sf_number_exact (fmax (tskip, 0)).text, session);
}

static void
take_step (const Presentation *self, int direction)
{
  if (!sf_lesson_bar_step (self->parts.lesson, direction))
    step_healing_time (self->parts.session, direction);
}

static gboolean
on_key (Presentation *self, guint key, guint code, GdkModifierType modifiers)
{
  /* In an entry, the arrows move the cursor, and E starts an exponent. */
  gboolean is_typing = GTK_IS_TEXT (gtk_window_get_focus (self->parts.window));

  if (!is_presenting (self))
    return FALSE;

  switch (key) {
  case GDK_KEY_Escape:
    end (self);
    return TRUE;
  case GDK_KEY_Page_Down:
  case GDK_KEY_Page_Up:
    take_step (self, key == GDK_KEY_Page_Down ? 1 : -1);
    return TRUE;
  case GDK_KEY_Right:
  case GDK_KEY_Left:
    if (is_typing)
      return FALSE;
    take_step (self, key == GDK_KEY_Right ? 1 : -1);
    return TRUE;
  case GDK_KEY_e:
  case GDK_KEY_E:
    if (is_typing || modifiers & (GDK_CONTROL_MASK | GDK_ALT_MASK))
      return FALSE;
    toggle_band (self);
    return TRUE;
  default:
    return FALSE;
  }
}

void
sf_presentation_bind (const SfPresentationParts *parts)
{
  static const GActionEntry action = { .name = "present", .activate = toggle };
  Presentation *self = g_new0 (Presentation, 1);
  GtkEventController *keys = gtk_event_controller_key_new ();

  self->parts = *parts;
  g_object_set_data_full (G_OBJECT (parts->window), "sf-presentation", self, g_free);
  g_action_map_add_action_entries (G_ACTION_MAP (parts->window), &action, 1, self);
  gtk_event_controller_set_propagation_phase (keys, GTK_PHASE_CAPTURE);
  g_signal_connect_swapped (keys, "key-pressed", G_CALLBACK (on_key), self);
  gtk_widget_add_controller (GTK_WIDGET (parts->window), keys);
}
