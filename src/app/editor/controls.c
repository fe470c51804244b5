#include "app/editor/controls.h"

#include "app/editor/choice-row.h"
#include "app/widgets/slider.h"
#include "app/widgets/widgets.h"
#include "base/names.h"
#include "base/number.h"
#include "steppers/table.h"

/* Beyond this, parameters are changed in the editor. */
#define MOST_SLIDERS 60

typedef struct {
  const char *name;
  const SfSettingKey *setting; /* NULL for a parameter or a coordinate */
  double value;
} Control;

struct _SfControls {
  GtkWidget parent_instance;
  SfSession *session;
  gboolean is_presentation;
  char *layout; /* the names and ranges that the sliders were made for */
};

G_DEFINE_FINAL_TYPE (SfControls, sf_controls, GTK_TYPE_WIDGET)

static void
add_quantities (GArray *controls, const SfQuantities *quantities)
{
  for (guint i = 0; i < quantities->n && i < MOST_SLIDERS; i++) {
    Control control = { quantities->names[i], NULL, quantities->values[i] };

    g_array_append_val (controls, control);
  }
}

/* The list of steppers offers those that can run the model, so its key is made here. */
static Control
make_stepper_control (const SfDocument *document, const SfSettingKey *general, SfSettingKey *key)
{
  g_autoptr (GPtrArray) steppers = sf_steppers_list_suitable (document->model);
  g_autoptr (GString) words = g_string_new (NULL);
  g_autoptr (GString) titles = g_string_new (NULL);
  Control control = { general->name, key, 0 };

  for (guint i = 0; i < steppers->len; i++) {
    const SfStepper *stepper = steppers->pdata[i];

    g_string_append_printf (words, "%s%s", i > 0 ? "|" : "", stepper->name);
    g_string_append_printf (titles, "%s%s", i > 0 ? "|" : "", _ (stepper->title));
    if (stepper == sf_steppers_choose (document->model, &document->settings))
      control.value = i;
  }
  *key = *general;
  key->placeholder = g_intern_string (words->str);
  key->choices = g_intern_string (titles->str);
  return control;
}

static void
add_settings (GArray *controls, const SfDocument *document, gboolean choices, SfSettingKey *stepper)
{
  for (const SfSettingKey *key = sf_setting_keys; key->name && document->model->coords.n > 0;
       key++) {
    Control control = { key->name, key, 0 };

    if (!key->symbol || choices != sf_setting_is_choice (key) ||
        !sf_setting_applies (key, document))
      continue;
    if (key->scope == SF_SCOPE_SEVERAL_STEPPERS)
      control = make_stepper_control (document, key, stepper);
    else if (choices)
      control.value = G_STRUCT_MEMBER (int, &document->settings, key->offset);
    else
      control.value = G_STRUCT_MEMBER (double, &document->settings, key->offset);
    g_array_append_val (controls, control);
  }
}

/* The choices of `preset` come from the model, so its key is made here. */
static void
add_sets (GArray *controls, const SfDocument *document, SfSettingKey *key)
{
  g_autofree char *names = g_strjoinv ("|", document->model->sets);
  g_autofree char *words = g_strconcat ("none|", names, NULL);
  g_autofree char *titles = g_strconcat (_ ("None"), "|", names, NULL);
  Control control = { "preset", key, 0 };

  *key = (SfSettingKey){ "preset", g_intern_string (words), N_ ("the named set of values to use"),
                         .symbol = N_ ("Set"), .choices = g_intern_string (titles) };
  for (guint i = 0; document->model->sets[i]; i++)
    control.value =
        sf_name_equal (document->model->sets[i], document->settings.preset) ? i + 1 : control.value;
  if (*names)
    g_array_append_val (controls, control);
}

static GArray *
list_controls (const SfDocument *document, SfSettingKey *preset, SfSettingKey *stepper)
{
  GArray *controls = g_array_new (FALSE, FALSE, sizeof (Control));

  add_sets (controls, document, preset);
  add_settings (controls, document, TRUE, stepper);
  add_quantities (controls, &document->model->coords);
  add_settings (controls, document, FALSE, stepper);
  add_quantities (controls, &document->model->parameters);
  return controls;
}

static void
on_changed (SfControls *self, double value, GtkWidget *slider)
{
  const char *name = gtk_widget_get_name (slider);
  const SfSettingKey *setting = g_object_get_data (G_OBJECT (slider), "setting");

  if (setting)
    sf_session_set_setting (
        self->session, name,
        sf_number_exact (sf_setting_is_whole (setting) ? round (value) : value).text, slider);
  else
    sf_session_set_value (self->session, name, value, slider);
}

static void
add_slider (SfControls *self, const SfDocument *document, const Control *control,
            GtkSizeGroup *labels)
{
  SfSlider *slider = g_object_new (SF_TYPE_SLIDER, NULL);
  const SfSettingKey *setting = control->setting;
  g_autofree char *markup = setting ? g_strdup (setting->symbol) : sf_name_markup (control->name);

  sf_slider_set_label (slider, control->name, markup, setting ? _ (setting->help) : NULL);
  sf_slider_set_range (slider,
                       setting && sf_range_is_set (setting->decades)
                           ? (SfSliderRange){ setting->decades, TRUE }
                           : sf_document_get_slider (document, control->name, control->value));
  if (setting)
    sf_slider_set_least (slider, setting->least);
  gtk_size_group_add_widget (labels, sf_slider_get_label (slider));
  g_object_set_data (G_OBJECT (slider), "setting", (gpointer) setting);
  g_signal_connect_object (slider, "changed", G_CALLBACK (on_changed), self, G_CONNECT_SWAPPED);
  gtk_widget_set_parent (GTK_WIDGET (slider), GTK_WIDGET (self));
}

static void
on_checked (SfControls *self)
{
  const SfDocument *document = sf_session_get_document (self->session);

  if (!document || (sf_session_get_error (self->session) && self->layout))
    return;

  SfSettingKey preset, stepper = { .choices = "" };
  g_autoptr (GArray) controls = list_controls (document, &preset, &stepper);
  g_autoptr (GString) layout = g_string_append (g_string_new (preset.choices), stepper.choices);

  for (guint i = controls->len; self->is_presentation && i-- > 0;)
    if (!sf_list_contains (document->settings.present, g_array_index (controls, Control, i).name))
      g_array_remove_index (controls, i);
  gtk_widget_set_visible (GTK_WIDGET (self), controls->len > 0);
  for (guint i = 0; i < controls->len; i++) {
    const char *name = g_array_index (controls, Control, i).name;
    SfSliderRange given = sf_document_get_slider (document, name, 0);

    g_string_append_printf (layout, "%s %a %a %d\n", name, given.range.low, given.range.high,
                            given.logarithmic);
  }

  if (g_strcmp0 (layout->str, self->layout) != 0) {
    g_autoptr (GtkSizeGroup) labels = gtk_size_group_new (GTK_SIZE_GROUP_HORIZONTAL);

    g_free (self->layout);
    self->layout = g_strdup (layout->str);
    sf_widget_unparent_children (GTK_WIDGET (self));
    g_autoptr (GtkSizeGroup) headings = gtk_size_group_new (GTK_SIZE_GROUP_HORIZONTAL);

    for (guint i = 0; i < controls->len; i++) {
      const Control *control = &g_array_index (controls, Control, i);

      if (control->setting && control->setting->choices)
        gtk_widget_set_parent (sf_choice_row_new (self->session, control->setting, headings),
                               GTK_WIDGET (self));
      else
        add_slider (self, document, control, labels);
    }
  }

  GtkWidget *slider = gtk_widget_get_first_child (GTK_WIDGET (self));

  for (guint i = 0; i < controls->len; i++, slider = gtk_widget_get_next_sibling (slider))
    if (SF_IS_SLIDER (slider))
      sf_slider_set_value (SF_SLIDER (slider), g_array_index (controls, Control, i).value);
    else
      sf_choice_row_select (slider, (guint) g_array_index (controls, Control, i).value);
}

static void
on_switched (SfControls *self)
{
  for (GtkWidget *slider = gtk_widget_get_first_child (GTK_WIDGET (self)); slider;
       slider = gtk_widget_get_next_sibling (slider))
    g_signal_handlers_disconnect_by_data (slider, self);
  sf_widget_unparent_children (GTK_WIDGET (self));
  g_clear_pointer (&self->layout, g_free);
}

void
sf_controls_bind (SfControls *self, SfSession *session, gboolean presentation)
{
  self->session = g_object_ref (session);
  self->is_presentation = presentation;
  on_checked (self);
  g_signal_connect_object (session, "switched", G_CALLBACK (on_switched), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (session, "checked", G_CALLBACK (on_checked), self, G_CONNECT_SWAPPED);
}

static void
sf_controls_dispose (GObject *object)
{
  SfControls *self = SF_CONTROLS (object);

  on_switched (self);
  g_clear_object (&self->session);
  G_OBJECT_CLASS (sf_controls_parent_class)->dispose (object);
}

static void
sf_controls_class_init (SfControlsClass *klass)
{
  G_OBJECT_CLASS (klass)->dispose = sf_controls_dispose;
  gtk_widget_class_set_layout_manager_type (GTK_WIDGET_CLASS (klass), GTK_TYPE_BOX_LAYOUT);
}

static void
sf_controls_init (SfControls *self)
{
  g_object_set (gtk_widget_get_layout_manager (GTK_WIDGET (self)), "orientation",
                GTK_ORIENTATION_VERTICAL, "spacing", 2, NULL);
}
