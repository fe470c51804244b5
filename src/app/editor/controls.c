#include "app/editor/controls.h"

#include "app/editor/choice-row.h"
#include "app/editor/fix-buttons.h"
#include "app/widgets/slider.h"
#include "app/widgets/widgets.h"
#include "base/names.h"
#include "base/number.h"
#include "document/sliders.h"
#include "steppers/table.h"

/* Beyond this, parameters are changed in the editor. */
#define MOST_SLIDERS 60

/* Under these keys a slider keeps its setting, and what its range was chosen for. */
#define SETTING "sf-setting"
#define FITTED_TO "sf-fitted-to"

typedef struct {
  const char *name;
  const char *description;
  const char *group;           /* the heading that it stands under */
  const SfSettingKey *setting; /* NULL for a parameter or a coordinate */
  double value;
} Control;

struct _SfControls {
  GtkWidget parent_instance;
  SfSession *session;
  gboolean is_presentation;
  char *layout;    /* the controls that the rows were made for */
  GPtrArray *rows; /* one for each of them */
  GtkLabel *warning;
  SfFixButtons *fixes;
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
    Control control = { .name = quantities->names[i],
                        .description = quantities->descriptions[i],
                        .value = quantities->values[i] };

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

/* The help of the command line is too long to stand beside a slider. */
static const char *
describe_setting (const SfSettingKey *key, const SfDocument *document)
{
  static const char *const descriptions[][2] = {
    { "delta", N_ ("length of the step") },
    { "perturbation", N_ ("error added to each run") },
    { "particles", N_ ("number of particles") },
    { "step", N_ ("their time step") },
  };

  if (document->model->simulator && g_str_equal (key->name, "particles"))
    return N_ ("number of seeds");
  for (gsize i = 0; i < G_N_ELEMENTS (descriptions); i++)
    if (g_str_equal (key->name, descriptions[i][0]))
      return descriptions[i][1];
  return key->help;
}

static void
add_settings (GArray *controls, const SfDocument *document, gboolean choices, SfSettingKey *stepper)
{
  /* They are all settings of the equation-free methods, which need a lifting. */
  if (document->model->coords.n == 0)
    return;
  for (const SfSettingKey *key = sf_setting_keys; key->name; key++) {
    Control control = { .name = key->name,
                        .description = describe_setting (key, document),
                        .setting = key };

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

/* Of the controls that have none yet. */
static void
set_group (GArray *controls, const char *group)
{
  for (guint i = controls->len; i > 0 && !g_array_index (controls, Control, i - 1).group; i--)
    g_array_index (controls, Control, i - 1).group = group;
}

static GArray *
list_controls (const SfDocument *document, SfSettingKey *preset, SfSettingKey *stepper)
{
  GArray *controls = g_array_new (FALSE, FALSE, sizeof (Control));

  add_quantities (controls, &document->model->coords);
  set_group (controls, _ ("The Point"));
  add_settings (controls, document, FALSE, stepper);
  add_settings (controls, document, TRUE, stepper);
  set_group (controls, _ ("The Step"));
  add_sets (controls, document, preset);
  add_quantities (controls, &document->model->parameters);
  set_group (controls, _ ("The Model"));
  return controls;
}

static void
on_changed (SfControls *self, double value, SfSlider *slider)
{
  const char *name = gtk_widget_get_name (GTK_WIDGET (slider));

  if (g_object_get_data (G_OBJECT (slider), SETTING))
    sf_session_set_setting (self->session, name, sf_number_exact (value).text,
                            sf_slider_get_source (slider));
  else
    sf_session_set_value (self->session, name, value, sf_slider_get_source (slider));
}

static void
on_range_chosen (SfControls *self, const SfSliderRange *range, GtkWidget *slider)
{
  g_autofree char *text = sf_sliders_write_range (sf_session_get_text (self->session),
                                                  gtk_widget_get_name (slider), *range);

  sf_open_document_set_text (sf_session_get_open_document (self->session), text, slider);
}

static GtkWidget *
make_slider (SfControls *self, const Control *control, GtkSizeGroup *labels)
{
  SfSlider *slider = g_object_new (SF_TYPE_SLIDER, NULL);
  const SfSettingKey *setting = control->setting;
  g_autofree char *markup = setting ? g_strdup (setting->symbol) : sf_name_markup (control->name);

  sf_slider_bind (slider, self->session, setting);
  sf_slider_set_label (slider, control->name, markup, setting ? _ (setting->help) : NULL);
  if (self->is_presentation) {
    sf_slider_use_one_line (slider);
    gtk_size_group_add_widget (labels, gtk_widget_get_parent (sf_slider_get_label (slider)));
  } else
    sf_widget_ignore_wheel (GTK_WIDGET (slider));
  g_object_set_data (G_OBJECT (slider), SETTING, (gpointer) setting);
  g_signal_connect_object (slider, "changed", G_CALLBACK (on_changed), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (slider, "range-chosen", G_CALLBACK (on_range_chosen), self,
                           G_CONNECT_SWAPPED);
  return GTK_WIDGET (slider);
}

/* An automatic range follows a value that is typed into the text, but not one that is slid. */
static void
fit_range (SfControls *self, SfSlider *slider, const SfDocument *document, const Control *control)
{
  SfSliderRange given = sf_document_get_given_slider (document, control->name);
  gboolean is_given = sf_range_is_set (given.range);
  g_autofree char *basis =
      g_strdup_printf ("%a %a %d %a", given.range.low, given.range.high, given.logarithmic,
                       sf_session_get_start_value (self->session, control->name));

  if (g_strcmp0 (basis, g_object_get_data (G_OBJECT (slider), FITTED_TO)) == 0)
    return;
  g_object_set_data_full (G_OBJECT (slider), FITTED_TO, g_steal_pointer (&basis), g_free);
  if (!is_given && control->setting && sf_range_is_set (control->setting->decades))
    sf_slider_set_range (
        slider,
        (SfSliderRange){
            sf_setting_get_decades (control->setting, document->model->simulator != NULL), TRUE },
        FALSE);
  else
    sf_slider_set_range (slider, sf_document_get_slider (document, control->name, control->value),
                         is_given);
}

static void
keep_presented (GArray *controls, const SfDocument *document)
{
  for (guint i = controls->len; i > 0; i--)
    if (!sf_list_contains (document->settings.present,
                           g_array_index (controls, Control, i - 1).name))
      g_array_remove_index (controls, i - 1);
}

/* Which rows there are, as text. */
static char *
describe_layout (const GArray *controls)
{
  GString *layout = g_string_new (NULL);

  for (guint i = 0; i < controls->len; i++) {
    const Control *control = &g_array_index (controls, Control, i);

    g_string_append_printf (layout, "%s %s %s\n", control->group, control->name,
                            is_choice (control) ? control->setting->choices : "");
  }
  return g_string_free (layout, FALSE);
}

/* An entry that loses the focus as it goes must not write into the next text. */
static void
remove_rows (SfControls *self)
{
  for (guint i = 0; i < self->rows->len; i++)
    g_signal_handlers_disconnect_by_data (self->rows->pdata[i], self);
  g_ptr_array_set_size (self->rows, 0);
  sf_widget_unparent_children (GTK_WIDGET (self));
  g_clear_pointer (&self->layout, g_free);
}

static GtkLabel *
add_label (SfControls *self, const char *text, const char *size, const char *style)
{
  GtkWidget *label = g_object_new (GTK_TYPE_LABEL, "label", text, "xalign", 0.0, "wrap", TRUE,
                                   "wrap-mode", PANGO_WRAP_WORD_CHAR, "max-width-chars", 1, NULL);

  gtk_widget_set_css_classes (label, (const char *[]){ size, style, NULL });
  gtk_widget_set_parent (label, GTK_WIDGET (self));
  return GTK_LABEL (label);
}

static void
make_rows (SfControls *self, const GArray *controls)
{
  g_autoptr (GtkSizeGroup) slider_labels = gtk_size_group_new (GTK_SIZE_GROUP_HORIZONTAL);
  g_autoptr (GtkSizeGroup) choice_labels = gtk_size_group_new (GTK_SIZE_GROUP_HORIZONTAL);

  for (guint i = 0; i < controls->len; i++) {
    const Control *control = &g_array_index (controls, Control, i);
    GtkWidget *row = is_choice (control)
                         ? sf_choice_row_new (self->session, control->setting, choice_labels)
                         : make_slider (self, control, slider_labels);

    if (!self->is_presentation && (i == 0 || control->group != control[-1].group))
      add_label (self, control->group, "caption-heading", "slider-group");
    gtk_widget_set_parent (row, GTK_WIDGET (self));
    g_ptr_array_add (self->rows, row);
  }
  self->warning = add_label (self, "", "caption", "warning");
  self->fixes = g_object_new (SF_TYPE_FIX_BUTTONS, NULL);
  gtk_widget_set_parent (GTK_WIDGET (self->fixes), GTK_WIDGET (self));
}

static void
show_values (SfControls *self, const GArray *controls, const SfDocument *document)
{
  for (guint i = 0; i < controls->len; i++) {
    const Control *control = &g_array_index (controls, Control, i);
    gpointer row = self->rows->pdata[i];

    if (is_choice (control)) {
      sf_choice_row_select (row, (guint) control->value);
      continue;
    }
    sf_slider_set_description (row, *control->description ? _ (control->description) : "");
    sf_slider_set_value (row, control->value);
    fit_range (self, row, document, control);
  }
}

/* The first about [sliders], which has no editor of its own; or NULL. */
static const GError *
find_warning (const SfDocument *document)
{
  SfSections sections;

  if (document->warnings->len == 0)
    return NULL;
  sf_sections_split (&sections, document->text, NULL);

  g_autoptr (GArray) entries = sf_section_read_entries (&sections, SF_SECTION_SLIDERS, NULL);

  for (guint i = 0; i < document->warnings->len; i++)
    for (guint k = 0; k < entries->len; k++)
      if (sf_error_get_span (document->warnings->pdata[i]).line ==
          g_array_index (entries, SfEntry, k).key_span.line)
        return document->warnings->pdata[i];
  return NULL;
}

static void
show_warning (SfControls *self, const SfDocument *document)
{
  const GError *warning = self->is_presentation ? NULL : find_warning (document);

  sf_label_update (self->warning, warning ? warning->message : "");
  gtk_widget_set_visible (GTK_WIDGET (self->warning), warning != NULL);
  sf_fix_buttons_show (self->fixes, self->session, warning);
}

static void
on_checked (SfControls *self)
{
  const SfDocument *document = sf_session_get_document (self->session);

  /* While a mistake is typed all stays, or the editors would jump. Only the fixes are outdated. */
  if (self->layout)
    gtk_widget_set_sensitive (GTK_WIDGET (self->fixes), !sf_session_get_error (self->session));
  if (!document || (sf_session_get_error (self->session) && self->layout))
    return;

  SfSettingKey preset, stepper;
  g_autoptr (GArray) controls = list_controls (document, &preset, &stepper);

  if (self->is_presentation)
    keep_presented (controls, document);
  gtk_widget_set_visible (GTK_WIDGET (self), controls->len > 0);

  g_autofree char *layout = describe_layout (controls);

  if (g_strcmp0 (layout, self->layout) != 0) {
    remove_rows (self);
    make_rows (self, controls);
    self->layout = g_steal_pointer (&layout);
  }
  show_values (self, controls, document);
  show_warning (self, document);
}

void
sf_controls_bind (SfControls *self, SfSession *session, gboolean presentation)
{
  self->session = g_object_ref (session);
  self->is_presentation = presentation;
  on_checked (self);
  g_signal_connect_object (session, "switched", G_CALLBACK (remove_rows), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (session, "checked", G_CALLBACK (on_checked), self, G_CONNECT_SWAPPED);
}

static void
sf_controls_dispose (GObject *object)
{
  SfControls *self = SF_CONTROLS (object);

  if (self->rows)
    remove_rows (self);
  g_clear_pointer (&self->rows, g_ptr_array_unref);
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
                GTK_ORIENTATION_VERTICAL, "spacing", 4, NULL);
  self->rows = g_ptr_array_new ();
}
