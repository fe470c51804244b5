#include "app/forms/axis-form.h"

#include "app/forms/texts-form.h"
#include "app/widgets/accessibility.h"
#include "base/number.h"
#include "studies/panel-figure.h"

/* The characters that an entry for a limit shows. */
#define LIMIT_WIDTH 9

typedef struct {
  SfFormTarget target;
  guint index;
  const char *setting; /* of [study], where that says how far the axis reaches; or NULL */
  gboolean is_logarithmic_itself;
  GtkEditable *limits[2];
  GtkCheckButton *logarithmic; /* NULL in a scene */
  GtkLabel *message;
  gboolean is_filling;
} AxisForm;

static void
show_message (AxisForm *self, const char *message, gboolean is_error)
{
  gtk_label_set_label (self->message, message ? message : "");
  gtk_widget_set_visible (GTK_WIDGET (self->message), message != NULL);
  gtk_widget_set_css_classes (
      GTK_WIDGET (self->message),
      (const char *[]){ "caption", is_error ? "error" : "dim-label", NULL });
  for (int end = 0; end < 2; end++)
    sf_accessibility_set_description (self->limits[end], message);
}

static gboolean
is_logarithmic (const AxisForm *self)
{
  return self->logarithmic && gtk_check_button_get_active (self->logarithmic);
}

static gboolean
has_negative_values (const SfFigure *figure, gboolean vertical)
{
  for (guint k = 0; k < figure->series->len; k++) {
    const SfSeries *series = figure->series->pdata[k];

    for (guint i = 0; series->kind == SF_SERIES_LINE && i < series->points->len; i++)
      if ((vertical ? sf_series_at (series, i).y : sf_series_at (series, i).x) < 0)
        return TRUE;
  }
  return FALSE;
}

static SfRange
get_shown_range (const AxisForm *self, const SfPicture *picture)
{
  const SfScale *scale = self->index == 0 ? &picture->frame.x : &picture->frame.y;
  SfRange zoom = self->index == 0 ? picture->look.zoom.x : picture->look.zoom.y;

  if (picture->figure->scene)
    return sf_scale_round_range (&(SfScale){ 0 }, picture->figure->scene->axes[self->index].range);
  if (sf_range_is_set (zoom) && (zoom.low > 0 || !scale->logarithmic))
    return zoom;
  return sf_scale_round_range (scale, sf_scale_get_range (scale));
}

static gboolean
is_being_typed (const AxisForm *self)
{
  return gtk_widget_get_focus_child (GTK_WIDGET (self->limits[0])) ||
         gtk_widget_get_focus_child (GTK_WIDGET (self->limits[1]));
}

static void
fill (GObject *owner)
{
  AxisForm *self = g_object_get_data (owner, "sf-axis-form");
  const SfPicture *picture = sf_canvas_get_picture (self->target.canvas);

  if (!picture || is_being_typed (self))
    return;

  SfRange range = get_shown_range (self, picture);

  self->is_filling = TRUE;
  gtk_editable_set_text (self->limits[0], sf_number_brief (range.low, LIMIT_WIDTH).text);
  gtk_editable_set_text (self->limits[1], sf_number_brief (range.high, LIMIT_WIDTH).text);
  self->is_filling = FALSE;
  show_message (self,
                is_logarithmic (self) && has_negative_values (picture->figure, self->index == 1)
                    ? _ ("A logarithmic axis leaves out the negative values.")
                    : NULL,
                FALSE);
}

/* A range that is not set leaves the axis to the figure. */
static void
apply_range (AxisForm *self, SfRange range)
{
  SfZoom zoom = sf_canvas_get_zoom (self->target.canvas);
  g_autofree char *text = sf_range_format (range);

  *(self->index == 0 ? &zoom.x : &zoom.y) = self->setting ? (SfRange){ 0 } : range;
  sf_canvas_set_zoom (self->target.canvas, zoom);
  if (self->setting)
    sf_session_set_setting (self->target.session, self->setting,
                            sf_range_is_set (range) ? text : "auto", self->target.canvas);
}

static gboolean
read_range (const AxisForm *self, SfRange *range, GError **error)
{
  if (!sf_number_parse (gtk_editable_get_text (self->limits[0]), &range->low, error) ||
      !sf_number_parse (gtk_editable_get_text (self->limits[1]), &range->high, error))
    return FALSE;
  if (fmax (fabs (range->low), fabs (range->high)) > SF_LARGEST_SETTING)
    return sf_fail (error, SF_ERROR_INPUT, _ ("This number is too large."));
  if (!sf_range_is_set (*range))
    return sf_fail (error, SF_ERROR_INPUT, _ ("The first limit must be below the second."));
  if (is_logarithmic (self) && range->low <= 0)
    return sf_fail (error, SF_ERROR_INPUT, _ ("A logarithmic axis needs positive limits."));
  return TRUE;
}

static void
on_limit_changed (AxisForm *self)
{
  g_autoptr (GError) error = NULL;
  SfRange range;

  if (self->is_filling)
    return;
  if (read_range (self, &range, &error))
    apply_range (self, range);
  show_message (self, error ? error->message : NULL, TRUE);
}

static void
on_limit_activated (AxisForm *self)
{
  SfRange range;

  if (read_range (self, &range, NULL))
    gtk_popover_popdown (
        GTK_POPOVER (gtk_widget_get_ancestor (GTK_WIDGET (self->message), GTK_TYPE_POPOVER)));
}

static void
on_automatic (AxisForm *self)
{
  apply_range (self, (SfRange){ 0 });
}

static void
on_scale_toggled (AxisForm *self)
{
  const char *scale = is_logarithmic (self) ? "log" : "linear";

  sf_form_write (&self->target, sf_scale_keys[self->index],
                 is_logarithmic (self) == self->is_logarithmic_itself ? NULL : scale, NULL);
}

static void
name_control (const AxisForm *self, gpointer control, const char *name, const char *format)
{
  g_autofree char *spoken =
      g_strdup_printf (format, sf_texts_form_get_direction (self->target.figure, self->index));
  g_autofree char *own = g_strdup_printf ("%c%s", 'x' + (int) self->index, name);

  sf_accessibility_set_name (control, spoken);
  gtk_widget_set_name (control, own);
}

static GtkWidget *
make_limits (AxisForm *self)
{
  GtkBox *box = g_object_new (GTK_TYPE_BOX, "spacing", 6, NULL);
  GtkWidget *automatic = g_object_new (GTK_TYPE_BUTTON, "icon-name", "zoom-fit-best-symbolic",
                                       "tooltip-text", _ ("Use Automatic Limits"), NULL);

  for (int end = 0; end < 2; end++) {
    self->limits[end] = g_object_new (GTK_TYPE_ENTRY, "width-chars", LIMIT_WIDTH, "max-width-chars",
                                      LIMIT_WIDTH, "hexpand", TRUE, NULL);
    name_control (self, self->limits[end], end ? "high" : "low",
                  end ? _ ("%s: upper limit") : _ ("%s: lower limit"));
    g_signal_connect_swapped (self->limits[end], "changed", G_CALLBACK (on_limit_changed), self);
    g_signal_connect_swapped (self->limits[end], "activate", G_CALLBACK (on_limit_activated), self);
    gtk_box_append (box, GTK_WIDGET (self->limits[end]));
    gtk_box_append (box, end ? automatic : gtk_label_new (C_ ("range", "to")));
  }
  name_control (self, automatic, "automatic", _ ("%s: automatic limits"));
  g_signal_connect_swapped (automatic, "clicked", G_CALLBACK (on_automatic), self);
  return GTK_WIDGET (box);
}

/* A scene and a branch are worked out between their limits. */
static const char *
find_setting (const SfFigure *figure, guint axis)
{
  static const char *const keys[] = { "xrange", "yrange", "zrange" };

  if (figure->scene)
    return keys[axis];
  return figure->parameter && axis == 0 ? "range" : NULL;
}

void
sf_axis_form_add (GtkGrid *grid, const SfFormTarget *target, guint axis)
{
  g_return_if_fail (axis < G_N_ELEMENTS (sf_label_keys));

  AxisForm *self = g_new (AxisForm, 1);

  *self = (AxisForm){ .target = *target,
                      .index = axis,
                      .setting = find_setting (target->figure, axis),
                      .is_logarithmic_itself =
                          sf_panel_figure_get_axis (target->figure, axis)->logarithmic };
  self->message = g_object_new (GTK_TYPE_LABEL, "name", "message", "xalign", 0.0, "wrap", TRUE,
                                "max-width-chars", 30, NULL);

  GtkWidget *limits = make_limits (self);

  g_object_set_data_full (G_OBJECT (limits), "sf-axis-form", self, g_free);
  sf_form_add_heading (grid, sf_texts_form_get_direction (target->figure, axis));
  sf_form_add_row (grid, C_ ("range", "From"), limits);
  if (!target->figure->scene) {
    self->logarithmic = g_object_new (
        GTK_TYPE_CHECK_BUTTON, "label", _ ("Logarithmic"), "active",
        sf_panel_figure_get_axis (sf_canvas_get_figure (target->canvas), axis)->logarithmic, NULL);
    name_control (self, self->logarithmic, "logarithmic", _ ("%s: logarithmic"));
    g_signal_connect_swapped (self->logarithmic, "toggled", G_CALLBACK (on_scale_toggled), self);
    sf_form_add_row (grid, _ ("Scale"), GTK_WIDGET (self->logarithmic));
  }
  sf_form_add_row (grid, NULL, GTK_WIDGET (self->message));
  sf_texts_form_add_label (grid, target, axis, _ ("Label"));
  g_signal_connect_object (target->canvas, "painted", G_CALLBACK (fill), limits, G_CONNECT_SWAPPED);
  fill (G_OBJECT (limits));
}
