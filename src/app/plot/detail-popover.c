#include "app/plot/detail-popover.h"

#include "app/plot/canvas-input.h"
#include "app/widgets/accessibility.h"
#include "base/number.h"

#define MARKER_RADIUS 9 /* pixels */

/* Enough to land on the branch, and few enough to read in the document. */
#define WRITTEN_DIGITS 6

typedef struct {
  SfSession *session;
  const char *parameter;
  double value;
  double x[SF_MAX_COORDS];
} BranchPoint;

static void
go_to_point (GtkWidget *button, const BranchPoint *point)
{
  g_autoptr (SfDocument) document = sf_document_ref (sf_session_get_document (point->session));

  for (guint k = 0; k < document->model->coords.n; k++)
    sf_session_set_value (point->session, document->model->coords.names[k],
                          sf_round_to_digits (point->x[k], WRITTEN_DIGITS), button);
  sf_session_set_value (point->session, point->parameter,
                        sf_round_to_digits (point->value, WRITTEN_DIGITS), button);
  gtk_popover_popdown (GTK_POPOVER (gtk_widget_get_ancestor (button, GTK_TYPE_POPOVER)));
}

static const SfDetail *
find_nearest (const SfPicture *picture, SfPoint place)
{
  SfPoint target = sf_frame_to_page (&picture->frame, place);
  const SfDetail *nearest = NULL;
  double least = INFINITY;

  for (guint i = 0; i < picture->figure->details->len; i++) {
    const SfDetail *detail = &g_array_index (picture->figure->details, SfDetail, i);
    SfPoint page = sf_frame_to_page (&picture->frame, detail->place);
    double distance = hypot (page.x - target.x, page.y - target.y);

    /* A click on a marker means its point, though others lie beneath it. */
    if (detail->is_marked && distance < MARKER_RADIUS)
      distance -= MARKER_RADIUS;

    if (distance < least && sf_frame_contains (&picture->frame, page)) {
      least = distance;
      nearest = detail;
    }
  }
  return nearest;
}

void
sf_detail_popover_show (SfCanvas *canvas, SfSession *session, SfPoint place)
{
  const SfPicture *picture = sf_canvas_get_picture (canvas);
  const SfDetail *detail = find_nearest (picture, place);

  if (!detail || !sf_session_get_document (session))
    return;

  GtkWidget *popover = g_object_get_data (G_OBJECT (canvas), "detail");
  SfPoint page = sf_frame_to_page (&picture->frame, detail->place);
  g_autofree char *title =
      g_strdup_printf ("<b>%s</b>: %s = %s, %s = %s", detail->remark, picture->figure->x.label,
                       sf_number_markup (detail->place.x, 5).text, picture->figure->y.label,
                       sf_number_markup (detail->place.y, 4).text);
  GtkBox *box =
      g_object_new (GTK_TYPE_BOX, "orientation", GTK_ORIENTATION_VERTICAL, "spacing", 6, NULL);
  SfCanvas *view = g_object_new (SF_TYPE_CANVAS, "name", "detail", "width-request", 380,
                                 "height-request", 260, NULL);
  GtkWidget *button =
      g_object_new (GTK_TYPE_BUTTON, "name", "go-to-point", "label", _ ("_Go to This Point"),
                    "use-underline", TRUE, "tooltip-text",
                    _ ("Set the parameter and the coordinates to those of this point"), NULL);
  BranchPoint point = { .session = session,
                        .parameter = picture->figure->parameter,
                        .value = detail->place.x };

  if (!popover) {
    popover = g_object_new (
        GTK_TYPE_POPOVER, "has-arrow",
        gdk_display_is_composited (gtk_widget_get_display (GTK_WIDGET (canvas))), NULL);
    gtk_widget_set_parent (popover, GTK_WIDGET (canvas));
    g_object_set_data (G_OBJECT (canvas), "detail", popover);
  }
  sf_copy (point.x, detail->figure->handle.x, SF_MAX_COORDS);
  g_object_set_data_full (G_OBJECT (button), "go-to-point", g_memdup2 (&point, sizeof point),
                          g_free);
  g_signal_connect (button, "clicked", G_CALLBACK (go_to_point),
                    g_object_get_data (G_OBJECT (button), "go-to-point"));
  sf_accessibility_set_name (view, _ ("The state at this point"));
  sf_canvas_add_input (view);
  sf_canvas_set_figure (view, detail->figure);
  gtk_box_append (box, g_object_new (GTK_TYPE_LABEL, "label", title, "use-markup", TRUE, NULL));
  gtk_box_append (box, GTK_WIDGET (view));
  gtk_box_append (box, button);
  g_object_set (popover, "child", box, "pointing-to",
                &(GdkRectangle){ (int) page.x, (int) page.y, 1, 1 }, NULL);
  gtk_popover_popup (GTK_POPOVER (popover));
}
