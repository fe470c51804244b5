#include "app/plot/run-controls.h"

#include "app/widgets/widgets.h"

/* The time left is no more exact than this, and would only flicker: above so many seconds it is
 * given in minutes, or in steps of five seconds. */
#define MINUTES_ABOVE 90
#define FIVES_ABOVE 20

struct _SfRunControls {
  GtkBox parent_instance;

  GtkLabel *remaining;
  GtkToggleButton *pause;
  GtkWidget *stop, *resume;

  SfRunner *runner;
  GtkProgressBar *bar;
};

G_DEFINE_FINAL_TYPE (SfRunControls, sf_run_controls, GTK_TYPE_BOX)

void
sf_run_controls_bind (SfRunControls *self, SfRunner *runner, GtkProgressBar *bar)
{
  self->runner = runner;
  self->bar = bar;
}

static char *
format_time_left (double seconds)
{
  if (seconds > MINUTES_ABOVE)
    return g_strdup_printf (_ ("about %.0f min left"), round (seconds / 60));
  return g_strdup_printf (_ ("about %.0f s left"),
                          seconds > FIVES_ABOVE ? 5 * round (seconds / 5) : ceil (seconds));
}

void
sf_run_controls_update (SfRunControls *self, gboolean is_slow, gboolean computes_pins)
{
  const SfResult *result = sf_runner_get_result (self->runner);
  double left = sf_runner_get_time_left (self->runner);
  gboolean paused = sf_runner_is_paused (self->runner);
  gboolean is_long = is_slow || paused || isfinite (left);
  gboolean shows_draft = is_long && result && result->has_draft_figure;
  g_autoptr (GString) text = g_string_new (shows_draft ? _ ("Draft") : "");

  if (paused || isfinite (left)) {
    g_autofree char *state = paused ? g_strdup (_ ("Paused")) : format_time_left (left);

    g_string_append_printf (text, "%s%s", shows_draft ? " · " : "", state);
  }
  if (text->len == 0 && computes_pins)
    g_string_assign (text, _ ("Computing pins…"));
  sf_label_update (self->remaining, text->str);
  gtk_widget_set_visible (GTK_WIDGET (self->remaining), text->len > 0);
  gtk_widget_set_visible (GTK_WIDGET (self->pause), is_long);
  gtk_toggle_button_set_active (self->pause, paused);
  gtk_widget_set_visible (self->stop, is_long);
  gtk_widget_set_visible (self->resume, sf_runner_is_stopped (self->runner));
  gtk_widget_set_visible (GTK_WIDGET (self->bar), is_long);
  if (is_long)
    gtk_progress_bar_set_fraction (self->bar, result && !result->complete ? result->progress : 0);
}

static void
on_pause_toggled (SfRunControls *self)
{
  sf_runner_set_paused (self->runner, gtk_toggle_button_get_active (self->pause));
}

static void
stop (SfRunControls *self)
{
  sf_runner_stop (self->runner);
}

static void
resume (SfRunControls *self)
{
  sf_runner_restart (self->runner);
}

static void
sf_run_controls_class_init (SfRunControlsClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("run-controls"));
  gtk_widget_class_bind_template_child (widget_class, SfRunControls, remaining);
  gtk_widget_class_bind_template_child (widget_class, SfRunControls, pause);
  gtk_widget_class_bind_template_child (widget_class, SfRunControls, stop);
  gtk_widget_class_bind_template_child (widget_class, SfRunControls, resume);
  gtk_widget_class_bind_template_callback (widget_class, on_pause_toggled);
  gtk_widget_class_bind_template_callback (widget_class, stop);
  gtk_widget_class_bind_template_callback (widget_class, resume);
}

static void
sf_run_controls_init (SfRunControls *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
