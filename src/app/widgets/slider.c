#include "app/widgets/slider.h"

#include "app/widgets/accessibility.h"
#include "app/widgets/dialogs.h"
#include "app/widgets/widgets.h"
#include "base/names.h"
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

struct _SfSlider {
  GtkWidget parent_instance;
  GtkLabel *label;
  GtkRange *scale;
  GtkEditable *entry;
  SfSliderRange range;
  double value;
  double least;
  gboolean updating;
};

G_DEFINE_FINAL_TYPE (SfSlider, sf_slider, GTK_TYPE_WIDGET)

static guint changed_signal;

static double
to_position (SfSlider *self, double value)
{
  return self->range.logarithmic ? log10 (fmax (value, self->range.range.low)) : value;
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
  if (!g_str_equal (gtk_editable_get_text (self->entry), text.text))
    gtk_editable_set_text (self->entry, text.text);
  gtk_widget_remove_css_class (GTK_WIDGET (self->entry), "error");
  sf_widget_update_tooltip (GTK_WIDGET (self->entry),
                            strlen (text.text) > SHOWN_DIGITS ? text.text : NULL);
  self->updating = FALSE;
}

static void
choose (SfSlider *self, double value)
{
  gboolean changed = value != self->value;

  self->value = value;
  show_value (self);
  if (changed)
    g_signal_emit (self, changed_signal, 0, value);
}

double
sf_slider_round (SfSlider *self, double value)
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
  if (self->range.logarithmic && self->least == 0 && position <= to_position (self, 0))
    choose (self, 0);
  else
    choose (self, sf_slider_round (self, self->range.logarithmic ? pow (10, position) : position));
}

static void
on_typed (SfSlider *self)
{
  g_autoptr (GError) error = NULL;
  double value;

  if (sf_number_parse (gtk_editable_get_text (self->entry), &value, &error) && value < self->least)
    sf_fail (&error, SF_ERROR_INPUT, _ ("This cannot be less than %g."), self->least);
  if (!error) {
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

  if (sf_number_parse (gtk_editable_get_text (self->entry), &value, NULL) && value >= self->least)
    choose (self, value);
  else
    show_value (self);
}

void
sf_slider_set_label (SfSlider *self, const char *name, const char *markup, const char *meaning)
{
  g_autofree char *exact = g_strdup_printf (_ ("Exact value of %s"), meaning ? meaning : name);

  gtk_widget_set_name (GTK_WIDGET (self), name);

  /* Pango cannot shorten a text that ends in a subscript. */
  gtk_label_set_ellipsize (self->label,
                           strstr (markup, "<sub>") ? PANGO_ELLIPSIZE_NONE : PANGO_ELLIPSIZE_END);
  gtk_label_set_markup (self->label, markup);
  gtk_widget_set_tooltip_text (GTK_WIDGET (self->label), meaning ? meaning : name);
  sf_accessibility_set_name (self->scale, meaning ? meaning : name);
  sf_accessibility_set_name (self->entry, exact);
}

GtkWidget *
sf_slider_get_label (SfSlider *self)
{
  return GTK_WIDGET (self->label);
}

void
sf_slider_set_range (SfSlider *self, SfSliderRange range)
{
  if (!sf_range_is_set (range.range))
    return;
  self->range = range;
  if (!range.logarithmic || self->value != 0)
    self->value = CLAMP (self->value, range.range.low, range.range.high);
  show_value (self);
}

SfSliderRange
sf_slider_get_range (SfSlider *self)
{
  return self->range;
}

void
sf_slider_set_least (SfSlider *self, double least)
{
  self->least = least;
}

void
sf_slider_set_value (SfSlider *self, double value)
{
  if (value == self->value || !isfinite (value))
    return;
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
  G_OBJECT_CLASS (sf_slider_parent_class)->dispose (object);
}

static void
sf_slider_class_init (SfSliderClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = sf_slider_dispose;
  changed_signal = g_signal_new ("changed", SF_TYPE_SLIDER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                 G_TYPE_NONE, 1, G_TYPE_DOUBLE);
  gtk_widget_class_set_css_name (widget_class, "number");
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("slider"));
  gtk_widget_class_bind_template_child (widget_class, SfSlider, label);
  gtk_widget_class_bind_template_child (widget_class, SfSlider, scale);
  gtk_widget_class_bind_template_child (widget_class, SfSlider, entry);
  gtk_widget_class_bind_template_callback (widget_class, on_slid);
  gtk_widget_class_bind_template_callback (widget_class, on_typed);
  gtk_widget_class_bind_template_callback (widget_class, on_leave);
}

static void
sf_slider_init (SfSlider *self)
{
  self->least = -INFINITY;
  self->range.range = (SfRange){ 0, 1 };
  gtk_widget_init_template (GTK_WIDGET (self));
  g_signal_connect_object (gtk_range_get_adjustment (self->scale), "value-changed",
                           G_CALLBACK (update_accessible_value), self,
                           G_CONNECT_SWAPPED | G_CONNECT_AFTER);
  show_value (self);
}
