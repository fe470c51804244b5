#include "app/widgets/slider-popover.h"

#include "app/widgets/accessibility.h"
#include "app/widgets/widgets.h"
#include "base/number.h"
#include "document/sliders.h"

/* A range that reaches down to zero gets so many decades when it is made logarithmic. */
#define DECADES 3

/* As many as an entry has room for. */
#define SHOWN_DIGITS 8

struct _SfSliderPopover {
  GtkPopover parent_instance;
  GtkEditable *low, *high;
  GtkLabel *message;
  GtkCheckButton *logarithmic;
  GtkWidget *automatic;
  GtkCheckButton *once, *loop, *back_and_forth;
  GtkSpinButton *seconds;
  SfPlayback *playback;
  SfRange limits;
  SfSliderRange shown;
  gboolean updating;
};

G_DEFINE_FINAL_TYPE (SfSliderPopover, sf_slider_popover, GTK_TYPE_POPOVER)

static guint range_chosen_signal;

gboolean
sf_slider_parse_value (const char *text, SfRange limits, double *value, GError **error)
{
  if (!sf_number_parse (text, value, error))
    return FALSE;
  if (*value < limits.low)
    return sf_fail (error, SF_ERROR_INPUT, _ ("This cannot be less than %g."), limits.low);
  if (*value > limits.high)
    return sf_fail (error, SF_ERROR_INPUT, _ ("This cannot be more than %g."), limits.high);
  return TRUE;
}

static void
show_problem (SfSliderPopover *self, GtkEditable *culprit, const char *message)
{
  GtkEditable *entries[] = { self->low, self->high };

  for (gsize k = 0; k < G_N_ELEMENTS (entries); k++) {
    if (entries[k] == culprit)
      gtk_widget_add_css_class (GTK_WIDGET (entries[k]), "error");
    else
      gtk_widget_remove_css_class (GTK_WIDGET (entries[k]), "error");
    sf_accessibility_set_description (entries[k], entries[k] == culprit ? message : NULL);
  }
  sf_label_update (self->message, message);
  gtk_widget_set_visible (GTK_WIDGET (self->message), culprit != NULL);
}

/* An entry that is right already keeps its selection. */
static void
show_number (GtkEditable *entry, double value)
{
  SfNumberText number = sf_number_brief (value, SHOWN_DIGITS);

  if (!g_str_equal (gtk_editable_get_text (entry), number.text))
    gtk_editable_set_text (entry, number.text);
}

static void
show_range_in_force (SfSliderPopover *self)
{
  self->updating = TRUE;
  show_number (self->low, self->shown.range.low);
  show_number (self->high, self->shown.range.high);
  gtk_check_button_set_active (self->logarithmic, self->shown.logarithmic);
  show_problem (self, NULL, "");
  self->updating = FALSE;
}

void
sf_slider_popover_show_range (SfSliderPopover *self, SfSliderRange range, gboolean is_given)
{
  gtk_widget_set_sensitive (self->automatic, is_given);
  if (sf_slider_range_equal (range, self->shown))
    return;
  self->shown = range;
  show_range_in_force (self);
}

static gboolean
read_end (SfSliderPopover *self, GtkEditable *entry, double *value)
{
  SfRange limits = { fmax (self->limits.low, -SF_LARGEST_SETTING),
                     fmin (self->limits.high, SF_LARGEST_SETTING) };
  g_autoptr (GError) error = NULL;

  if (!sf_slider_parse_value (gtk_editable_get_text (entry), limits, value, &error))
    show_problem (self, entry, error->message);
  return error == NULL;
}

/* Ends that do not go together stay in their entries, since the other may be typed next. */
static void
on_range_typed (SfSliderPopover *self)
{
  SfSliderRange chosen = { .logarithmic = gtk_check_button_get_active (self->logarithmic) };

  if (self->updating || !read_end (self, self->low, &chosen.range.low) ||
      !read_end (self, self->high, &chosen.range.high))
    return;
  if (!sf_range_is_set (chosen.range))
    show_problem (self, self->high, _ ("The range must end above its start."));
  else if (chosen.logarithmic && chosen.range.low <= 0)
    show_problem (self, self->low, _ ("A logarithmic slider needs a positive range."));
  else {
    show_problem (self, NULL, "");
    if (!sf_slider_range_equal (chosen, self->shown))
      g_signal_emit (self, range_chosen_signal, 0, &chosen);
  }
}

static void
on_scale_toggled (SfSliderPopover *self)
{
  SfRange range = self->shown.range;

  if (!self->updating && gtk_check_button_get_active (self->logarithmic) && range.low <= 0 &&
      range.high > 0)
    show_number (self->low, sf_round_to_digits (range.high * pow (10, -DECADES), 1));
  on_range_typed (self);
}

/* The button is about to be disabled, and the focus must stay in the popover. */
static void
on_automatic (SfSliderPopover *self)
{
  gtk_widget_grab_focus (GTK_WIDGET (self->logarithmic));
  g_signal_emit (self, range_chosen_signal, 0, &(SfSliderRange){ 0 });
}

static GtkCheckButton *
get_mode_button (const SfSliderPopover *self, SfPlayMode mode)
{
  GtkCheckButton *buttons[SF_N_PLAY_MODES] = { [SF_PLAY_ONCE] = self->once,
                                               [SF_PLAY_LOOP] = self->loop,
                                               [SF_PLAY_BACK_AND_FORTH] = self->back_and_forth };

  return buttons[mode];
}

static void
on_playback_changed (SfSliderPopover *self)
{
  if (!self->playback)
    return;
  for (SfPlayMode mode = 0; mode < SF_N_PLAY_MODES; mode++)
    if (gtk_check_button_get_active (get_mode_button (self, mode)))
      self->playback->mode = mode;
  self->playback->seconds = gtk_spin_button_get_value (self->seconds);
}

SfSliderPopover *
sf_slider_popover_new (SfPlayback *playback, SfRange limits)
{
  SfSliderPopover *self = g_object_new (SF_TYPE_SLIDER_POPOVER, NULL);

  gtk_check_button_set_active (get_mode_button (self, playback->mode), TRUE);
  gtk_spin_button_set_value (self->seconds, playback->seconds);
  self->playback = playback;
  self->limits = limits;
  return self;
}

static void
sf_slider_popover_class_init (SfSliderPopoverClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  range_chosen_signal = g_signal_new ("range-chosen", SF_TYPE_SLIDER_POPOVER, G_SIGNAL_RUN_LAST, 0,
                                      NULL, NULL, NULL, G_TYPE_NONE, 1, G_TYPE_POINTER);
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("slider-popover"));
  gtk_widget_class_bind_template_child (widget_class, SfSliderPopover, low);
  gtk_widget_class_bind_template_child (widget_class, SfSliderPopover, high);
  gtk_widget_class_bind_template_child (widget_class, SfSliderPopover, message);
  gtk_widget_class_bind_template_child (widget_class, SfSliderPopover, logarithmic);
  gtk_widget_class_bind_template_child (widget_class, SfSliderPopover, automatic);
  gtk_widget_class_bind_template_child (widget_class, SfSliderPopover, once);
  gtk_widget_class_bind_template_child (widget_class, SfSliderPopover, loop);
  gtk_widget_class_bind_template_child (widget_class, SfSliderPopover, back_and_forth);
  gtk_widget_class_bind_template_child (widget_class, SfSliderPopover, seconds);
  gtk_widget_class_bind_template_callback (widget_class, show_range_in_force);
  gtk_widget_class_bind_template_callback (widget_class, on_range_typed);
  gtk_widget_class_bind_template_callback (widget_class, on_scale_toggled);
  gtk_widget_class_bind_template_callback (widget_class, on_automatic);
  gtk_widget_class_bind_template_callback (widget_class, on_playback_changed);
}

static void
sf_slider_popover_init (SfSliderPopover *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
