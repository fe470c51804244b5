#include "app/forms/texts-form.h"

#include "base/typeset.h"
#include "studies/panel-figure.h"

const char *
sf_texts_form_get_direction (const SfFigure *figure, guint axis)
{
  if (axis == 0)
    return _ ("Across");
  return sf_panel_figure_get_axis (figure, axis + 1) ? _ ("Deep") : _ ("Up");
}

void
sf_texts_form_add_title (GtkGrid *grid, const SfFormTarget *target)
{
  sf_form_add_row (grid, _ ("Title"), sf_form_new_text_entry (target, "title", "", _ ("Title")));
}

void
sf_texts_form_add_label (GtkGrid *grid, const SfFormTarget *target, guint axis, const char *title)
{
  g_autofree char *name =
      g_strdup_printf (_ ("%s: label"), sf_texts_form_get_direction (target->figure, axis));

  sf_form_add_row (grid, title,
                   sf_form_new_text_entry (target, sf_label_keys[axis],
                                           sf_panel_figure_get_axis (target->figure, axis)->label,
                                           name));
}

void
sf_texts_form_add_legend (GtkGrid *grid, const SfFormTarget *target)
{
  gboolean has_heading = FALSE;

  for (guint k = 0; k < target->figure->series->len; k++) {
    const SfSeries *series = target->figure->series->pdata[k];

    if (!sf_series_is_in_legend (series))
      continue;

    g_autofree char *key = sf_panel_figure_get_legend_key (target->figure, k);
    g_autofree char *plain = sf_markup_to_text (series->label);
    g_autofree char *name = g_strdup_printf (_ ("Legend: %s"), plain);

    if (!has_heading)
      sf_form_add_heading (grid, _ ("Legend"));
    has_heading = TRUE;
    sf_form_add_row (grid, NULL, sf_form_new_text_entry (target, key, series->label, name));
  }
}

GtkWidget *
sf_texts_form_new (const SfFormTarget *target)
{
  GtkGrid *grid = sf_form_new_grid ();

  sf_texts_form_add_title (grid, target);
  for (guint k = 0; sf_panel_figure_get_axis (target->figure, k); k++)
    sf_texts_form_add_label (grid, target, k, sf_texts_form_get_direction (target->figure, k));
  sf_texts_form_add_legend (grid, target);
  return GTK_WIDGET (grid);
}
