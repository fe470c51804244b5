#include "app/widgets/prose-layout.h"

static int
get_least_width (GtkWidget *child)
{
  int width;

  gtk_widget_measure (child, GTK_ORIENTATION_HORIZONTAL, -1, &width, NULL, NULL, NULL);
  return width;
}

static GtkSizeRequestMode
get_request_mode (GtkWidget *widget)
{
  return GTK_SIZE_REQUEST_HEIGHT_FOR_WIDTH;
}

static void
measure (GtkWidget *widget, GtkOrientation orientation, int for_size, int *minimum, int *natural,
         int *minimum_baseline, int *natural_baseline)
{
  GtkWidget *text = gtk_widget_get_first_child (widget),
            *controls = gtk_widget_get_last_child (widget);
  int least = get_least_width (text), taken = get_least_width (controls), heights[2];

  if (orientation == GTK_ORIENTATION_HORIZONTAL) {
    *minimum = *natural = least + taken;
    return;
  }
  gtk_widget_measure (text, orientation, for_size < 0 ? -1 : MAX (for_size - taken, least),
                      &heights[0], NULL, NULL, NULL);
  gtk_widget_measure (controls, orientation, -1, &heights[1], NULL, NULL, NULL);
  *minimum = *natural = MAX (heights[0], heights[1]);
}

static void
allocate (GtkWidget *widget, int width, int height, int baseline)
{
  GtkWidget *controls = gtk_widget_get_last_child (widget);
  gboolean is_mirrored = gtk_widget_get_direction (widget) == GTK_TEXT_DIR_RTL;
  int taken = get_least_width (controls);

  gtk_widget_size_allocate (gtk_widget_get_first_child (widget),
                            &(GtkAllocation){ is_mirrored ? taken : 0, 0, width - taken, height },
                            -1);
  gtk_widget_size_allocate (
      controls, &(GtkAllocation){ is_mirrored ? 0 : width - taken, 0, taken, height }, -1);
}

GtkLayoutManager *
sf_prose_layout_new (void)
{
  return gtk_custom_layout_new (get_request_mode, measure, allocate);
}
