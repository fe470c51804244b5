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

static gboolean
is_choice (const Control *control)
{
  return control->setting && control->setting->choices;
}

static void
add_quantities (GArray *controls, const SfQuantities *quantities)
{
  for (guint i = 0; i < quantities->n && i < MOST_SLIDERS; i++) {
    Control control = { .name = quantities->names[i], .value = quantities->values[i] };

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
  Control control = { .name = general->name, .setting = key };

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
  /* They are all settings of the equation-free methods, which need a lifting. */
  if (document->model->coords.n == 0)
    return;
  for (const SfSettingKey *key = sf_setting_keys; key->name; key++) {
    Control control = { .name = key->name, .setting = key };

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
  Control control = { .name = "preset", .setting = key };

  *key = (SfSettingKey){ .name = "preset",
                         .placeholder = g_intern_string (words),
                         .help = N_ ("the named set of values to use"),
                         .symbol = N_ ("Set"),
                         .choices = g_intern_string (titles) };
  for (guint i = 0; document->model->sets[i]; i++)
    if (sf_name_equal (document->model->sets[i], document->settings.preset))
      control.value = i + 1;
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
keep_presented (GArray *controls, const SfDocument *document)
{
  for (guint i = controls->len; i > 0; i--)
    if (!sf_list_contains (document->settings.present,
                           g_array_index (controls, Control, i - 1).name))
      g_array_remove_index (controls, i - 1);
}

/* All that the rows depend on but their values, as text. */
static char *
describe_layout (const GArray *controls, const SfDocument *document)
{
  GString *layout = g_string_new (NULL);

  for (guint i = 0; i < controls->len; i++) {
    const Control *control = &g_array_index (controls, Control, i);
    SfSliderRange given = sf_document_get_given_slider (document, control->name);

    g_string_append_printf (layout, "%s %a %a %d %s\n", control->name, given.range.low,
                            given.range.high, given.logarithmic,
                            is_choice (control) ? control->setting->choices : "");
  }
  return g_string_free (layout, FALSE);
}

static void
make_rows (SfControls *self, const GArray *controls, const SfDocument *document)
{
  g_autoptr (GtkSizeGroup) slider_labels = gtk_size_group_new (GTK_SIZE_GROUP_HORIZONTAL);
  g_autoptr (GtkSizeGroup) choice_labels = gtk_size_group_new (GTK_SIZE_GROUP_HORIZONTAL);

  sf_widget_unparent_children (GTK_WIDGET (self));
  for (guint i = 0; i < controls->len; i++) {
    const Control *control = &g_array_index (controls, Control, i);

    if (is_choice (control))
      gtk_widget_set_parent (sf_choice_row_new (self->session, control->setting, choice_labels),
                             GTK_WIDGET (self));
    else
      add_slider (self, document, control, slider_labels);
  }
}

static void
show_values (SfControls *self, const GArray *controls)
{
  GtkWidget *row = gtk_widget_get_first_child (GTK_WIDGET (self));

  for (guint i = 0; i < controls->len; i++) {
    const Control *control = &g_array_index (controls, Control, i);

    if (is_choice (control))
      sf_choice_row_select (row, (guint) control->value);
    else
      sf_slider_set_value (SF_SLIDER (row), control->value);
    row = gtk_widget_get_next_sibling (row);
  }
}

static void
on_checked (SfControls *self)
{
  const SfDocument *document = sf_session_get_document (self->session);

  if (!document || (sf_session_get_error (self->session) && self->layout))
    return;

  SfSettingKey preset, stepper;
  g_autoptr (GArray) controls = list_controls (document, &preset, &stepper);

  if (self->is_presentation)
    keep_presented (controls, document);
  gtk_widget_set_visible (GTK_WIDGET (self), controls->len > 0);

  g_autofree char *layout = describe_layout (controls, document);

  if (g_strcmp0 (layout, self->layout) != 0) {
    g_free (self->layout);
    self->layout = g_steal_pointer (&layout);
    make_rows (self, controls, document);
  }
  show_values (self, controls);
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
