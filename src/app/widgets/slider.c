#include "app/widgets/slider.h"

#include "app/widgets/accessibility.h"
#include "app/widgets/dialogs.h"
#include "app/widgets/play-button.h"
#include "app/widgets/slider-popover.h"
#include "app/widgets/widgets.h"
#include "base/number.h"

/* A drag rounds to a step of about this part of the range: finer than a pixel of a usual slider.
 * Arrow and page keys move by several such steps. */
#define STEPS 700
#define ARROW_STEPS 5
#define PAGE_STEPS 50

/* A logarithmic slider rounds to three digits, and to four where its step is below this many
 * decades. */
#define FINE_DECADES 0.002

/* As many as the entry has room for. */
#define SHOWN_DIGITS 7

/* The range does not grow to take in more, so that its width cannot overflow. */
#define LARGEST_VALUE 1e100

/* Either end on the button for the range gets an exponent if it is longer. */
#define END_DIGITS 6

/* The characters of a description that leave most of one line to the slider. */
#define ONE_LINE_DESCRIPTION 36

struct _SfSlider {
  GtkWidget parent_instance;
  GtkWidget *heading;
  GtkLabel *label, *description, *ends;
  GtkToggleButton *play;
  GtkRange *scale;
  GtkEditable *entry;
  GtkMenuButton *options;
  SfSliderPopover *popover; /* NULL until it is first opened */
  SfSession *session;
  SfSliderRange range;
  gboolean is_range_given;
  double value;
  SfRange limits;
  gboolean is_whole;
  gboolean updating;
  SfPlayback *playback; /* that of `play` */
  gboolean starts_slowly;
};

G_DEFINE_FINAL_TYPE (SfSlider, sf_slider, GTK_TYPE_WIDGET)

static guint changed_signal, range_chosen_signal;

static double
to_position (SfSlider *self, double value)
{
  return self->range.logarithmic ? log10 (fmax (value, self->range.range.low)) : value;
}

static double
from_position (SfSlider *self, double position)
{
  return self->range.logarithmic ? pow (10, position) : position;
}

static double
get_step (SfSlider *self)
{
  return sf_nice_step (
      (to_position (self, self->range.range.high) - to_position (self, self->range.range.low)) /
      STEPS);
}

/* The scale itself would tell a screen reader its position, which may be a logarithm. */
static void
update_accessible_value (SfSlider *self)
{
  gtk_accessible_update_property (
      GTK_ACCESSIBLE (self->scale), GTK_ACCESSIBLE_PROPERTY_VALUE_MIN,
      fmin (self->range.range.low, self->value), GTK_ACCESSIBLE_PROPERTY_VALUE_MAX,
      self->range.range.high, GTK_ACCESSIBLE_PROPERTY_VALUE_NOW, self->value,
      GTK_ACCESSIBLE_PROPERTY_VALUE_TEXT, sf_number_brief (self->value, SHOWN_DIGITS).text, -1);
}

static void
show_range (SfSlider *self)
{
  g_autofree char *ends =
      g_strconcat (sf_number_brief (self->range.range.low, END_DIGITS).text, "…",
                   sf_number_brief (self->range.range.high, END_DIGITS).text, NULL);

  sf_label_update (self->ends, ends);
  sf_accessibility_set_description (gtk_widget_get_first_child (GTK_WIDGET (self->options)), ends);
  if (self->popover)
    sf_slider_popover_show_range (self->popover, self->range, self->is_range_given);
}

static void
show_value (SfSlider *self)
{
  SfRange *range = &self->range.range;
  SfNumberText text = sf_number_brief (self->value, SHOWN_DIGITS);

  /* A logarithmic slider shows zero at its low end. */
  if (self->value < 0)
    self->range.logarithmic = FALSE;
  if (fabs (self->value) < LARGEST_VALUE && (self->value > 0 || !self->range.logarithmic))
    *range = sf_range_include (*range, self->value);

  double step = get_step (self);

  self->updating = TRUE;
  gtk_adjustment_configure (gtk_range_get_adjustment (self->scale), to_position (self, self->value),
                            to_position (self, range->low), to_position (self, range->high),
                            ARROW_STEPS * step, PAGE_STEPS * step, 0);
  update_accessible_value (self);
  show_range (self);
  if (!g_str_equal (gtk_editable_get_text (self->entry), text.text))
    gtk_editable_set_text (self->entry, text.text);
  gtk_widget_remove_css_class (GTK_WIDGET (self->entry), "error");
  sf_widget_update_tooltip (GTK_WIDGET (self->entry),
                            strlen (text.text) > SHOWN_DIGITS ? text.text : NULL);
  self->updating = FALSE;
}

static void
stop (SfSlider *self)
{
  gtk_toggle_button_set_active (self->play, FALSE);
}

static void
choose (SfSlider *self, double value)
{
  value = CLAMP (self->is_whole ? round (value) : value, self->limits.low, self->limits.high);

  gboolean changed = value != self->value;

  self->value = value;
  show_value (self);
  if (changed)
    g_signal_emit (self, changed_signal, 0, value);
}

static double
round_to_step (SfSlider *self, double value)
{
  double rounded = self->range.logarithmic
                       ? sf_round_to_digits (value, get_step (self) < FINE_DECADES ? 4 : 3)
                       : sf_round_to_step (value, get_step (self));

  return CLAMP (rounded, self->range.range.low, self->range.range.high);
}

static void
on_slid (SfSlider *self)
{
  double position = gtk_range_get_value (self->scale);

  if (self->updating)
    return;
  stop (self);
  if (self->range.logarithmic && self->limits.low == 0 && position <= to_position (self, 0))
    choose (self, 0);
  else
    choose (self, round_to_step (self, from_position (self, position)));
}

static void
on_typed (SfSlider *self)
{
  g_autoptr (GError) error = NULL;
  double value;

  stop (self);
  if (sf_slider_parse_value (gtk_editable_get_text (self->entry), self->limits, &value, &error)) {
    choose (self, value);
    return;
  }

  g_autofree char *markup = g_markup_escape_text (error->message, -1);

  gtk_widget_add_css_class (GTK_WIDGET (self->entry), "error");
  sf_widget_update_tooltip (GTK_WIDGET (self->entry), markup);
  sf_show_toast (self, error->message);
}

/* An entry must not go on showing a number that is not in force. */
static void
on_leave (SfSlider *self)
{
  double value;

  if (sf_slider_parse_value (gtk_editable_get_text (self->entry), self->limits, &value, NULL))
    choose (self, value);
  else
    show_value (self);
}

/* The value moves into a range that the user chooses. */
static void
on_range_chosen (SfSlider *self, const SfSliderRange *chosen)
{
  gboolean is_off = chosen->logarithmic && self->limits.low == 0 && self->value == 0;

  stop (self);
  g_signal_emit (self, range_chosen_signal, 0, chosen);
  if (!sf_range_is_set (chosen->range))
    return;
  self->range = *chosen;
  choose (self, is_off ? 0 : CLAMP (self->value, chosen->range.low, chosen->range.high));
}

static void
make_popover (GtkMenuButton *button, gpointer data)
{
  SfSlider *self = data;

  if (self->popover)
    return;
  self->popover = sf_slider_popover_new (self->playback, self->limits);
  show_range (self);
  g_signal_connect_object (self->popover, "range-chosen", G_CALLBACK (on_range_chosen), self,
                           G_CONNECT_SWAPPED);
  gtk_menu_button_set_popover (button, GTK_WIDGET (self->popover));
}

/* The position is this power of the share of the time that has passed. */
static double
get_easing (const SfSlider *self)
{
  return self->starts_slowly && !self->range.logarithmic ? 2 : 1;
}

static void
on_played (SfSlider *self)
{
  SfRange range = self->range.range;
  double low = to_position (self, range.low), length = to_position (self, range.high) - low;
  double position = low + length * pow (self->playback->share, get_easing (self));

  choose (self, self->playback->share < 1 ? round_to_step (self, from_position (self, position))
                                          : range.high);
}

static void
on_play_toggled (SfSlider *self)
{
  double low = to_position (self, self->range.range.low);
  double share =
      (to_position (self, self->value) - low) / (to_position (self, self->range.range.high) - low);

  sf_playback_start (self->playback, pow (share, 1 / get_easing (self)));
}

void
sf_slider_bind (SfSlider *self, SfSession *session, const SfSettingKey *setting)
{
  self->session = g_object_ref (session);
  if (setting) {
    self->limits = (SfRange){ setting->least, setting->most };
    self->is_whole = sf_setting_is_whole (setting);
  }
  sf_play_button_bind (SF_PLAY_BUTTON (self->play), session);
}

void
sf_slider_set_playing (SfSlider *self, gboolean playing)
{
  gtk_toggle_button_set_active (self->play, playing && gtk_widget_get_mapped (GTK_WIDGET (self)));
}

gboolean
sf_slider_is_playing (SfSlider *self)
{
  return gtk_toggle_button_get_active (self->play);
}

void
sf_slider_play_as_time (SfSlider *self)
{
  self->playback->mode = SF_PLAY_ONCE;
  self->starts_slowly = TRUE;
  gtk_widget_remove_css_class (GTK_WIDGET (self->play), "flat");
}

gconstpointer
sf_slider_get_source (SfSlider *self)
{
  return sf_slider_is_playing (self) ? (gconstpointer) self->session : self;
}

void
sf_slider_set_label (SfSlider *self, const char *name, const char *markup, const char *meaning)
{
  const char *spoken = meaning ? meaning : name;
  g_autofree char *exact = g_strdup_printf (_ ("Exact value of %s"), spoken);
  g_autofree char *play = g_strdup_printf (_ ("Play through the values of %s"), spoken);
  g_autofree char *options = g_strdup_printf (_ ("Range and animation of %s"), spoken);

  gtk_widget_set_name (GTK_WIDGET (self), name);

  sf_label_set_short_markup (self->label, markup);
  gtk_widget_set_tooltip_text (GTK_WIDGET (self->label), spoken);
  sf_accessibility_set_name (self->scale, spoken);
  sf_accessibility_set_name (self->entry, exact);
  sf_accessibility_set_name (self->play, play);
  sf_accessibility_set_name (self->options, options);
}

void
sf_slider_set_description (SfSlider *self, const char *description)
{
  if (g_str_equal (gtk_label_get_text (self->description), description))
    return;
  gtk_label_set_text (self->description, description);
  gtk_widget_set_visible (GTK_WIDGET (self->description), *description != '\0');
  gtk_widget_set_tooltip_text (GTK_WIDGET (self->description), description);
  sf_accessibility_set_description (self->scale, description);
}

void
sf_slider_use_one_line (SfSlider *self)
{
  GtkLayoutManager *grid = gtk_widget_get_layout_manager (GTK_WIDGET (self));
  gpointer parts[] = { self->play, self->heading, self->scale, self->entry, self->options };

  for (int k = 0; k < (int) G_N_ELEMENTS (parts); k++)
    g_object_set (gtk_layout_manager_get_layout_child (grid, parts[k]), "row", 0, "column", k,
                  "column-span", 1, NULL);
  g_object_set (self->description, "hexpand", FALSE, "wrap", FALSE, "lines", 1, "max-width-chars",
                ONE_LINE_DESCRIPTION, NULL);
  gtk_widget_remove_css_class (GTK_WIDGET (self), "two-lines");
}

GtkWidget *
sf_slider_get_label (SfSlider *self)
{
  return GTK_WIDGET (self->label);
}

void
sf_slider_set_range (SfSlider *self, SfSliderRange range, gboolean is_given)
{
  if (!sf_range_is_set (range.range))
    return;
  self->range = range;
  self->is_range_given = is_given;
  show_value (self);
}

SfSliderRange
sf_slider_get_range (SfSlider *self)
{
  return self->range;
}

void
sf_slider_set_value (SfSlider *self, double value)
{
  if (value == self->value || !isfinite (value))
    return;
  stop (self);
  self->value = value;
  show_value (self);
}

double
sf_slider_get_value (SfSlider *self)
{
  return self->value;
}

static void
sf_slider_dispose (GObject *object)
{
  sf_widget_unparent_children (GTK_WIDGET (object));
  g_clear_object (&SF_SLIDER (object)->session);
  G_OBJECT_CLASS (sf_slider_parent_class)->dispose (object);
}

static void
sf_slider_class_init (SfSliderClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = sf_slider_dispose;
  changed_signal = g_signal_new ("changed", SF_TYPE_SLIDER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                 G_TYPE_NONE, 1, G_TYPE_DOUBLE);
  range_chosen_signal = g_signal_new ("range-chosen", SF_TYPE_SLIDER, G_SIGNAL_RUN_LAST, 0, NULL,
                                      NULL, NULL, G_TYPE_NONE, 1, G_TYPE_POINTER);
  g_type_ensure (SF_TYPE_PLAY_BUTTON);
  gtk_widget_class_set_css_name (widget_class, "number");
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("slider"));
  gtk_widget_class_bind_template_child (widget_class, SfSlider, label);
  gtk_widget_class_bind_template_child (widget_class, SfSlider, scale);
  gtk_widget_class_bind_template_child (widget_class, SfSlider, entry);
  gtk_widget_class_bind_template_child (widget_class, SfSlider, heading);
  gtk_widget_class_bind_template_child (widget_class, SfSlider, description);
  gtk_widget_class_bind_template_child (widget_class, SfSlider, play);
  gtk_widget_class_bind_template_child (widget_class, SfSlider, options);
  gtk_widget_class_bind_template_child (widget_class, SfSlider, ends);
  gtk_widget_class_bind_template_callback (widget_class, stop);
  gtk_widget_class_bind_template_callback (widget_class, on_play_toggled);
  gtk_widget_class_bind_template_callback (widget_class, on_played);
  gtk_widget_class_bind_template_callback (widget_class, on_slid);
  gtk_widget_class_bind_template_callback (widget_class, on_typed);
  gtk_widget_class_bind_template_callback (widget_class, on_leave);
}

static void
sf_slider_init (SfSlider *self)
{
  self->limits = (SfRange){ -INFINITY, INFINITY };
  self->range.range = (SfRange){ 0, 1 };
  gtk_widget_init_template (GTK_WIDGET (self));
  self->playback = sf_play_button_get_playback (SF_PLAY_BUTTON (self->play));
  gtk_menu_button_set_create_popup_func (self->options, make_popover, self, NULL);
  g_signal_connect_object (gtk_range_get_adjustment (self->scale), "value-changed",
                           G_CALLBACK (update_accessible_value), self,
                           G_CONNECT_SWAPPED | G_CONNECT_AFTER);
  show_value (self);
}
