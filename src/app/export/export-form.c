#include "app/export/export-form.h"

#include "app/widgets/saved-state.h"
#include "app/widgets/widgets.h"
#include "base/base.h"

/* Before the titles of a figure's panels, this makes the key of its texts on an open document. */
#define TEXTS "sf-export-texts "

struct _SfExportForm {
  GtkWidget parent_instance;
  AdwComboRow *figure, *format, *unit, *theme, *preset;
  GtkSpinButton *width, *height, *dpi, *font_size, *frames;
  GtkEditable *title, *x_label, *y_label;
  GtkSwitch *legend, *grid, *cursor, *embed;
  GtkWidget *appearance, *dpi_row, *cursor_row, *embed_row;

  SfOpenDocument *open_document;
  GStrv titles; /* of the panels */
  guint n_panels;
  char *key; /* of the texts that are shown */
  SfUnit shown_unit;
  gboolean is_setting; /* several rows at once */
};

G_DEFINE_FINAL_TYPE (SfExportForm, sf_export_form, GTK_TYPE_WIDGET)

typedef struct {
  const char *id; /* in the template, and in the stored dictionary */
  const char *property;
} Row;

/* In the order in which to restore them. */
static const Row remembered_rows[] = {
  { "figure", "selected" }, { "format", "selected" }, { "theme", "selected" },
  { "dpi", "value" },       { "preset", "selected" }, { "unit", "selected" },
  { "width", "value" },     { "height", "value" },    { "font_size", "value" },
  { "legend", "active" },   { "grid", "active" },     { "cursor", "active" },
  { "embed", "active" },    { NULL, NULL },
};
static const Row text_rows[] = {
  { "title", "text" }, { "x_label", "text" }, { "y_label", "text" }, { NULL, NULL }
};

guint
sf_export_form_get_panels (SfExportForm *self, guint *count)
{
  guint choice = adw_combo_row_get_selected (self->figure);

  *count = choice < self->n_panels ? 1 : self->n_panels;
  return choice < self->n_panels ? choice : 0;
}

SfExport
sf_export_form_get_options (SfExportForm *self)
{
  guint theme = adw_combo_row_get_selected (self->theme);

  return (SfExport){
    .format = adw_combo_row_get_selected (self->format),
    .width = { gtk_spin_button_get_value (self->width), self->shown_unit },
    .height = { gtk_spin_button_get_value (self->height), self->shown_unit },
    .dpi = gtk_spin_button_get_value (self->dpi),
    .font_size = gtk_spin_button_get_value (self->font_size),
    .theme = theme > SF_THEME_GREY ? SF_THEME_LIGHT : theme,
    .transparent = theme > SF_THEME_GREY,
    .title = gtk_editable_get_text (self->title),
    .x_label = gtk_editable_get_text (self->x_label),
    .y_label = gtk_editable_get_text (self->y_label),
    .embeds = gtk_switch_get_active (self->embed),
    .marks_cursor =
        gtk_switch_get_active (self->cursor) || gtk_spin_button_get_value (self->frames) > 1,
    .has_legend = gtk_switch_get_active (self->legend),
    .has_grid = gtk_switch_get_active (self->grid),
    .frames = gtk_spin_button_get_value (self->frames),
  };
}

static void
on_changed (SfExportForm *self)
{
  if (!self->open_document || self->is_setting)
    return;

  SfExport options = sf_export_form_get_options (self);

  gtk_widget_set_sensitive (self->appearance, options.format != SF_FORMAT_CSV);
  gtk_widget_set_sensitive (self->embed_row, options.format != SF_FORMAT_PDF);
  gtk_widget_set_sensitive (self->cursor_row, options.frames == 1);
  gtk_widget_set_sensitive (self->dpi_row,
                            options.format == SF_FORMAT_PNG || self->shown_unit == SF_UNIT_PIXEL);
  g_signal_emit_by_name (self, "changed");
}

static void
on_size_changed (SfExportForm *self)
{
  if (self->open_document && !self->is_setting)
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

    gtk_spin_button_set_digits (sides[i], unit == SF_UNIT_INCH ? 2 : 0);
    gtk_spin_button_set_increments (sides[i], unit == SF_UNIT_MILLIMETRE ? 1 : 10 * step,
                                    100 * step);
    gtk_spin_button_set_value (sides[i], round (value / step) * step);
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

  if (!self->open_document || adw_combo_row_get_selected (self->preset) == 0)
    return;
  sf_export_form_get_panels (self, &count);
  sf_export_set_size (&size, adw_combo_row_get_selected (self->preset) - 1, count);
  set_size (self, size);
}

static void
on_unit_chosen (SfExportForm *self)
{
  if (self->open_document)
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
keep_texts (SfExportForm *self)
{
  if (self->key)
    g_object_set_data_full (G_OBJECT (self->open_document), self->key, read_rows (self, text_rows),
                            (GDestroyNotify) g_variant_unref);
}

/* Each figure has texts of its own, which would mislabel any other. */
static void
swap_texts (SfExportForm *self)
{
  guint count, first = sf_export_form_get_panels (self, &count);

  keep_texts (self);
  g_free (self->key);
  self->key = g_strconcat (TEXTS, self->titles[first], count > 1 ? self->titles[1] : "", NULL);
  for (gsize i = 0; text_rows[i].id; i++)
    g_object_set (get_row (self, text_rows[i].id), "text", "", NULL);
  restore_rows (self, text_rows, g_object_get_data (G_OBJECT (self->open_document), self->key));
}

static void
on_figure_chosen (SfExportForm *self)
{
  SfExport options = sf_export_form_get_options (self), usual = sf_export_default ();

  if (!self->open_document || self->is_setting)
    return;
  if (adw_combo_row_get_selected (self->figure) == self->n_panels &&
      options.width.value == usual.width.value && options.height.value == usual.height.value)
    adw_combo_row_set_selected (self->preset, 1 + SF_SIZE_PAGE);
  swap_texts (self);
  on_preset_chosen (self);
  on_changed (self);
}

void
sf_export_form_remember (SfExportForm *self)
{
  g_autoptr (GVariant) choices = read_rows (self, remembered_rows);

  sf_saved_state_set_export (choices);
  keep_texts (self);
}

void
sf_export_form_start (SfExportForm *self, SfOpenDocument *open_document, char **titles, int focused)
{
  g_return_if_fail (titles[0] != NULL && focused < (int) g_strv_length (titles));

  g_autoptr (GtkStringList) list = gtk_string_list_new ((const char *const *) titles);
  g_autoptr (GVariant) choices = sf_saved_state_get_export ();

  self->open_document = g_object_ref (open_document);
  self->titles = g_strdupv (titles);
  self->n_panels = g_strv_length (titles);
  self->is_setting = TRUE;
  if (self->n_panels > 1)
    gtk_string_list_append (list, _ ("Both Panels"));
  adw_combo_row_set_model (self->figure, G_LIST_MODEL (list));
  gtk_spin_button_set_value (self->dpi, sf_export_default ().dpi);
  set_size (self, sf_export_default ());
  restore_rows (self, remembered_rows, choices);
  if (focused >= 0 && adw_combo_row_get_selected (self->figure) < self->n_panels)
    adw_combo_row_set_selected (self->figure, (guint) focused);
  swap_texts (self);
  on_preset_chosen (self);
  self->is_setting = FALSE;
  on_changed (self);
  gtk_widget_grab_focus (GTK_WIDGET (self->figure));
}

static void
sf_export_form_dispose (GObject *object)
{
  SfExportForm *self = SF_EXPORT_FORM (object);

  g_clear_object (&self->open_document);
  g_clear_pointer (&self->titles, g_strfreev);
  g_clear_pointer (&self->key, g_free);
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
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, title);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, x_label);
  gtk_widget_class_bind_template_child (widget_class, SfExportForm, y_label);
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
}

static void
sf_export_form_init (SfExportForm *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
