#include "app/export/export-form.h"

#include "app/export/animation-rows.h"
#include "app/widgets/saved-state.h"
#include "app/widgets/widgets.h"
#include "base/number.h"
#include "document/edit.h"

struct _SfExportForm {
  GtkWidget parent_instance;

  AdwComboRow *figure, *format, *unit, *theme, *preset;
  GtkSpinButton *width, *height, *dpi, *font_size, *frames, *duration;
  GtkSwitch *legend, *grid, *cursor, *embed, *editable;
  GtkBox *texts;
  GtkWidget *file, *style, *appearance, *animation;
  GtkWidget *dpi_row, *cursor_row, *embed_row, *editable_row, *span_row, *frames_row, *duration_row;
  SfAnimationRows rows;

  GPtrArray *panels;
  SfExport kept; /* the resolutions and the frames of the formats that are not shown */
  SfUnit shown_unit;
  gboolean is_setting; /* several rows at once */
  gboolean is_touched;
};

G_DEFINE_FINAL_TYPE (SfExportForm, sf_export_form, GTK_TYPE_WIDGET)

typedef struct {
  const char *id; /* in the template, and in the stored dictionary */
  const char *property;
} Row;

static const Row format_rows[] = { { "format", "selected" }, { NULL, NULL } };

/* In the order in which to restore them. */
static const Row remembered_rows[] = {
  { "figure", "selected" }, { "format", "selected" }, { "theme", "selected" },
  { "dpi", "value" },       { "preset", "selected" }, { "unit", "selected" },
  { "width", "value" },     { "height", "value" },    { "font_size", "value" },
  { "legend", "active" },   { "grid", "active" },     { "cursor", "active" },
  { "embed", "active" },    { "editable", "active" }, { NULL, NULL },
};

guint
sf_export_form_get_panels (SfExportForm *self, guint *count)
{
  guint choice = adw_combo_row_get_selected (self->figure);

  *count = choice < self->panels->len ? 1 : self->panels->len;
  return choice < self->panels->len ? choice : 0;
}

SfExport
sf_export_form_get_options (SfExportForm *self)
{
  guint theme = adw_combo_row_get_selected (self->theme), count,
        first = sf_export_form_get_panels (self, &count);
  SfExport options = self->kept;

  options.width = (SfLength){ gtk_spin_button_get_value (self->width), self->shown_unit };
  options.height = (SfLength){ gtk_spin_button_get_value (self->height), self->shown_unit };
  *(options.format == SF_FORMAT_GIF ? &options.gif_dpi : &options.dpi) =
      gtk_spin_button_get_value (self->dpi);
  options.font_size = gtk_spin_button_get_value (self->font_size);
  options.theme = theme > SF_THEME_GREY ? SF_THEME_LIGHT : theme;
  options.transparent = theme > SF_THEME_GREY;
  options.embeds = gtk_switch_get_active (self->embed);
  options.marks_cursor = gtk_switch_get_active (self->cursor);
  options.has_legend = gtk_switch_get_active (self->legend);
  options.has_grid = gtk_switch_get_active (self->grid);
  options.has_editable_text = gtk_switch_get_active (self->editable);
  options.only = count < self->panels->len ? sf_panel_get_name (self->panels->pdata[first]) : "";
  options.frames = gtk_spin_button_get_value (self->frames);
  options.duration = gtk_spin_button_get_value (self->duration);
  sf_animation_rows_read (&self->rows, &options, NULL);
  return options;
}

gboolean
sf_export_form_check (SfExportForm *self, GError **error)
{
  SfExport options = sf_export_form_get_options (self);

  return !gtk_widget_get_visible (self->span_row) ||
         sf_animation_rows_read (&self->rows, &options, error);
}

void
sf_export_form_show_span (SfExportForm *self, SfRange span)
{
  sf_animation_rows_show_span (&self->rows, span);
}

GtkBox *
sf_export_form_get_texts_box (SfExportForm *self)
{
  return self->texts;
}

gboolean
sf_export_form_is_touched (SfExportForm *self)
{
  return self->is_touched;
}

/* Only those rows show that the format has a use for. */
static void
arrange_rows (SfExportForm *self, const SfExport *options)
{
  gboolean is_gif = options->format == SF_FORMAT_GIF,
           is_animated = is_gif || sf_export_count_frames (options) > 1;
  gboolean is_drawn = options->format != SF_FORMAT_CSV;
  GtkWidget *drawn[] = { self->style, GTK_WIDGET (self->texts), self->appearance, self->animation };

  for (gsize i = 0; i < G_N_ELEMENTS (drawn); i++)
    gtk_widget_set_visible (drawn[i], is_drawn);
  gtk_widget_set_visible (self->embed_row,
                          options->format == SF_FORMAT_PNG || options->format == SF_FORMAT_SVG);
  gtk_widget_set_visible (self->editable_row, options->format == SF_FORMAT_SVG);
  gtk_widget_set_visible (self->cursor_row,
                          !is_animated || !g_str_equal (options->animated, "tskip"));
  gtk_widget_set_visible (self->dpi_row, options->format == SF_FORMAT_PNG || is_gif ||
                                             self->shown_unit == SF_UNIT_PIXEL);
  gtk_widget_set_visible (GTK_WIDGET (self->rows.animated), is_animated);
  gtk_widget_set_visible (self->span_row, is_animated);
  gtk_widget_set_visible (self->duration_row, is_gif);
  adw_action_row_set_subtitle (ADW_ACTION_ROW (self->frames_row),
                               is_gif ? "" : _ ("More than one makes numbered files"));
  if (gtk_widget_get_prev_sibling (self->animation) != (is_gif ? self->file : self->appearance))
    gtk_widget_insert_after (self->animation, GTK_WIDGET (self),
                             is_gif ? self->file : self->appearance);
}

static void
on_changed (SfExportForm *self)
{
  if (!self->panels || self->is_setting)
    return;

  SfExport options = sf_export_form_get_options (self);

  self->is_touched = TRUE;
  arrange_rows (self, &options);
  g_signal_emit_by_name (self, "changed");
}

/* A GIF has a resolution and a number of frames of its own. */
static void
on_format_chosen (SfExportForm *self)
{
  if (!self->panels)
    return;

  gboolean was_setting = self->is_setting;
  double gif_frames = self->kept.format == SF_FORMAT_GIF ? gtk_spin_button_get_value (self->frames)
                                                         : self->kept.frames;

  self->kept = sf_export_form_get_options (self);
  self->kept.format = adw_combo_row_get_selected (self->format);
  self->kept.frames = gif_frames;

  SfExport shown = sf_export_for_format (&self->kept, self->kept.format);

  self->is_setting = TRUE;
  gtk_spin_button_set_value (self->dpi, sf_export_get_dpi (&shown));
  gtk_spin_button_set_value (self->frames, sf_export_count_frames (&shown));
  self->is_setting = was_setting;
  on_changed (self);
}

static void
on_animated_chosen (SfExportForm *self)
{
  if (self->panels && !self->is_setting)
    sf_animation_rows_clear_span (&self->rows);
  on_changed (self);
}

static void
on_size_changed (SfExportForm *self)
{
  if (self->panels && !self->is_setting)
    adw_combo_row_set_selected (self->preset, 0);
  on_changed (self);
}

static void
set_size (SfExportForm *self, SfExport size)
{
  const SfLength lengths[] = { size.width, size.height };
  GtkSpinButton *sides[] = { self->width, self->height };
  gboolean was_setting = self->is_setting;
  SfUnit unit = self->shown_unit = adw_combo_row_get_selected (self->unit);
  double dpi = gtk_spin_button_get_value (self->dpi), step = unit == SF_UNIT_INCH ? 0.01 : 1;

  self->is_setting = TRUE;
  for (gsize i = 0; i < G_N_ELEMENTS (sides); i++) {
    double value =
        sf_length_to_inches (lengths[i], dpi) / sf_length_to_inches ((SfLength){ 1, unit }, dpi);

    gtk_spin_button_set_digits (
        sides[i], unit == SF_UNIT_INCH || lengths[i].value != floor (lengths[i].value) ? 2 : 0);
    gtk_spin_button_set_increments (sides[i], unit == SF_UNIT_MILLIMETRE ? 1 : 10 * step,
                                    100 * step);
    gtk_spin_button_set_value (sides[i], lengths[i].unit == unit ? lengths[i].value
                                                                 : sf_round_to_step (value, step));
  }
  gtk_spin_button_set_value (self->font_size, size.font_size);
  self->is_setting = was_setting;
  on_changed (self);
}

static void
on_preset_chosen (SfExportForm *self)
{
  SfExport size = sf_export_default ();
  guint count;

  if (!self->panels || adw_combo_row_get_selected (self->preset) == 0)
    return;
  sf_export_form_get_panels (self, &count);
  sf_export_set_size (&size, adw_combo_row_get_selected (self->preset) - 1, count);
  set_size (self, size);
}

static void
on_unit_chosen (SfExportForm *self)
{
  if (self->panels)
    set_size (self, sf_export_form_get_options (self));
}

static GObject *
get_row (SfExportForm *self, const char *name)
{
  return gtk_widget_get_template_child (GTK_WIDGET (self), SF_TYPE_EXPORT_FORM, name);
}

static const GVariantType *
get_variant_type (const GValue *value)
{
  if (G_VALUE_HOLDS_UINT (value))
    return G_VARIANT_TYPE_UINT32;
  if (G_VALUE_HOLDS_DOUBLE (value))
    return G_VARIANT_TYPE_DOUBLE;
  if (G_VALUE_HOLDS_BOOLEAN (value))
    return G_VARIANT_TYPE_BOOLEAN;
  return G_VARIANT_TYPE_STRING;
}

static GVariant *
read_rows (SfExportForm *self, const Row *rows)
{
  g_auto (GVariantDict) choices = G_VARIANT_DICT_INIT (NULL);

  for (; rows->id; rows++) {
    g_auto (GValue) value = G_VALUE_INIT;

    g_object_get_property (get_row (self, rows->id), rows->property, &value);

    g_autoptr (GVariant) choice = g_dbus_gvalue_to_gvariant (&value, get_variant_type (&value));

    g_variant_dict_insert_value (&choices, rows->id, choice);
  }
  return g_variant_ref_sink (g_variant_dict_end (&choices));
}

static gboolean
offers (GObject *row, GVariant *choice)
{
  if (!ADW_IS_COMBO_ROW (row))
    return TRUE;
  return g_variant_get_uint32 (choice) <
         g_list_model_get_n_items (adw_combo_row_get_model (ADW_COMBO_ROW (row)));
}

/* A choice that is missing, or that this form does not offer, is passed over. */
static void
restore_rows (SfExportForm *self, const Row *rows, GVariant *choices)
{
  if (!choices)
    return;

  g_autoptr (GVariant) present = read_rows (self, rows);

  for (; rows->id; rows++) {
    GObject *row = get_row (self, rows->id);
    g_autoptr (GVariant) own = g_variant_lookup_value (present, rows->id, NULL);
    g_autoptr (GVariant) choice =
        g_variant_lookup_value (choices, rows->id, g_variant_get_type (own));
    g_auto (GValue) value = G_VALUE_INIT;

    if (!choice || !offers (row, choice))
      continue;
    g_dbus_gvariant_to_gvalue (choice, &value);
    g_object_set_property (row, rows->property, &value);
  }
}

static void
on_figure_chosen (SfExportForm *self)
{
  if (!self->panels || self->is_setting)
    return;

  SfExport options = sf_export_form_get_options (self), usual = sf_export_default ();

  if (adw_combo_row_get_selected (self->figure) == self->panels->len &&
      options.width.value == usual.width.value && options.height.value == usual.height.value)
    adw_combo_row_set_selected (self->preset, 1 + SF_SIZE_PAGE);
  on_preset_chosen (self);
  on_changed (self);
}

void
sf_export_form_remember (SfExportForm *self)
{
  g_autoptr (GVariant) choices = read_rows (self, remembered_rows);

  sf_saved_state_set_export (choices);
}

static gboolean
is_same_length (SfLength a, SfLength b)
{
  return a.unit == b.unit && a.value == b.value;
}

static void
choose_preset (SfExportForm *self, const SfExport *options)
{
  guint count;

  sf_export_form_get_panels (self, &count);
  for (SfSize size = 0; size < SF_N_SIZES; size++) {
    SfExport preset = *options;

    sf_export_set_size (&preset, size, count);
    if (is_same_length (preset.width, options->width) &&
        is_same_length (preset.height, options->height) && preset.font_size == options->font_size)
      adw_combo_row_set_selected (self->preset, 1 + size);
  }
}

static void
show_options (SfExportForm *self, const SfExport *options)
{
  self->kept = *options;
  gtk_spin_button_set_value (self->dpi, options->dpi);
  gtk_spin_button_set_value (self->duration, options->duration);
  adw_combo_row_set_selected (self->unit, options->width.unit);
  set_size (self, *options);
  adw_combo_row_set_selected (self->theme,
                              options->transparent ? SF_THEME_GREY + 1 : options->theme);
  gtk_switch_set_active (self->legend, options->has_legend);
  gtk_switch_set_active (self->grid, options->has_grid);
  gtk_switch_set_active (self->cursor, options->marks_cursor);
  gtk_switch_set_active (self->embed, options->embeds);
  gtk_switch_set_active (self->editable, options->has_editable_text);
}

/* The index of the panel with this name, or else the number of panels. */
static guint
find_panel (const GPtrArray *panels, const char *name)
{
  guint index = 0;

  while (index < panels->len && !g_str_equal (sf_panel_get_name (panels->pdata[index]), name))
    index++;
  return index;
}

static void
start_from_document (SfExportForm *self, const SfExport *stored, GVariant *choices)
{
  adw_combo_row_set_selected (self->figure,
                              self->panels->len > 1 ? find_panel (self->panels, stored->only) : 0);
  choose_preset (self, stored);
  restore_rows (self, format_rows, choices);
}

static void
start_from_last_export (SfExportForm *self, GVariant *choices)
{
  restore_rows (self, remembered_rows, choices);
  for (guint k = 0; k < self->panels->len; k++)
    if (gtk_widget_get_focus_child (self->panels->pdata[k]) &&
        adw_combo_row_get_selected (self->figure) < self->panels->len)
      adw_combo_row_set_selected (self->figure, k);
  on_preset_chosen (self);
}

void
sf_export_form_start (SfExportForm *self, GPtrArray *panels)
{
  const SfDocument *document = sf_session_get_document (sf_panel_get_session (panels->pdata[0]));
  g_autofree char *section = sf_edit_get_section (document->text, SF_SECTION_FIGURE);
  g_autoptr (GtkStringList) list = gtk_string_list_new (NULL);
  g_autoptr (GVariant) choices = sf_saved_state_get_export ();

  for (guint k = 0; k < panels->len; k++)
    gtk_string_list_append (list, _ (sf_panel_get_study (panels->pdata[k])->title));
  if (panels->len > 1)
    gtk_string_list_append (list, _ ("Both Panels"));
  adw_combo_row_set_model (self->figure, G_LIST_MODEL (list));
  sf_animation_rows_start (&self->rows, document);
  self->panels = g_ptr_array_ref (panels);
  self->is_setting = TRUE;
  gtk_spin_button_set_value (self->frames, 1);
  show_options (self, &document->figure);
  if (*section)
    start_from_document (self, &document->figure, choices);
  else
    start_from_last_export (self, choices);
  self->is_setting = FALSE;
  on_changed (self);
  self->is_touched = FALSE;
  gtk_widget_grab_focus (GTK_WIDGET (self->figure));
}

static void
sf_export_form_dispose (GObject *object)
{
  SfExportForm *self = SF_EXPORT_FORM (object);

  g_clear_pointer (&self->panels, g_ptr_array_unref);
  g_clear_pointer (&self->rows.names, g_strfreev);
  sf_widget_unparent_children (GTK_WIDGET (object));
  G_OBJECT_CLASS (sf_export_form_parent_class)->dispose (object);
}

static void
sf_export_form_class_init (SfExportFormClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = sf_export_form_dispose;
  g_signal_new ("changed", SF_TYPE_EXPORT_FORM, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                0);
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("export-form"));
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, figure);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, format);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, unit);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, theme);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, preset);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, width);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, height);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, dpi);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, font_size);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, frames);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, duration);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, editable);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, texts);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, file);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, style);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, animation);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, editable_row);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, span_row);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, frames_row);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, duration_row);
  gtk_widget_class_bind_template_child_full (widget_class, "animated", FALSE,
                                             G_STRUCT_OFFSET (SfExportForm, rows.animated));
  gtk_widget_class_bind_template_child_full (widget_class, "low", FALSE,
                                             G_STRUCT_OFFSET (SfExportForm, rows.low));
  gtk_widget_class_bind_template_child_full (widget_class, "high", FALSE,
                                             G_STRUCT_OFFSET (SfExportForm, rows.high));
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, legend);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, grid);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, cursor);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, embed);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, appearance);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, dpi_row);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, cursor_row);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, embed_row);
  gtk_widget_class_bind_template_callback (widget_class, on_changed);
  gtk_widget_class_bind_template_callback (widget_class, on_size_changed);
  gtk_widget_class_bind_template_callback (widget_class, on_preset_chosen);
  gtk_widget_class_bind_template_callback (widget_class, on_figure_chosen);
  gtk_widget_class_bind_template_callback (widget_class, on_unit_chosen);
  gtk_widget_class_bind_template_callback (widget_class, on_format_chosen);
  gtk_widget_class_bind_template_callback (widget_class, on_animated_chosen);
}

static void
sf_export_form_init (SfExportForm *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  sf_widget_ignore_wheel (GTK_WIDGET (self));
}
