#include "app/forms/part-popover.h"

#include "app/forms/axis-form.h"
#include "app/forms/texts-form.h"
#include "studies/panel-figure.h"

/* Under this key, a canvas has the popover that it showed last. */
#define POPOVER "sf-part-popover"

GtkWidget *
sf_part_popover_new (const SfFormTarget *target, SfCanvasPart part, const char *heading)
{
  if (!target->figure || !sf_canvas_get_picture (target->canvas))
    return NULL;

  GtkGrid *grid = sf_form_new_grid ();
  gboolean has_all = part == SF_CANVAS_NO_PART;

  if (heading)
    sf_form_add_heading (grid, heading);
  if (has_all || part == SF_CANVAS_TITLE)
    sf_texts_form_add_title (grid, target);
  for (guint k = 0; sf_panel_figure_get_axis (target->figure, k); k++)
    if (has_all || (k == part && part <= SF_CANVAS_Y_AXIS))
      sf_axis_form_add (grid, target, k);
  if (has_all || part == SF_CANVAS_LEGEND)
    sf_texts_form_add_legend (grid, target);
  return sf_form_new_popover (GTK_WIDGET (grid));
}

void
sf_part_popover_show (const SfFormTarget *target, SfCanvasPart part)
{
  g_return_if_fail (part < SF_CANVAS_NO_PART);

  GdkRectangle bounds = sf_canvas_get_part_bounds (target->canvas, part);
  GtkWidget *popover = bounds.height > 0 ? sf_part_popover_new (target, part, NULL) : NULL;
  GtkWidget *last = g_object_get_data (G_OBJECT (target->canvas), POPOVER);

  if (!popover)
    return;
  if (last)
    gtk_widget_unparent (last);
  g_object_set_data (G_OBJECT (target->canvas), POPOVER, popover);

  /* It leaves in view what it changes. */
  GtkPositionType side = (GtkPositionType[]){ [SF_CANVAS_X_AXIS] = GTK_POS_BOTTOM,
                                              [SF_CANVAS_Y_AXIS] = GTK_POS_LEFT,
                                              [SF_CANVAS_TITLE] = GTK_POS_BOTTOM,
                                              [SF_CANVAS_LEGEND] = GTK_POS_TOP }[part];

  g_object_set (popover, "pointing-to", &bounds, "position", side, NULL);
  gtk_widget_set_parent (popover, GTK_WIDGET (target->canvas));
  gtk_popover_popup (GTK_POPOVER (popover));
}
