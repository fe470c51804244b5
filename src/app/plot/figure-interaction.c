#include "app/plot/figure-interaction.h"

#include "app/plot/detail-popover.h"
#include "base/number.h"

static void
override_range (SfCanvas *canvas, SfRunner *runner, const char *key, const char *chart_key,
                SfRange range)
{
  const SfFigure *figure = sf_canvas_get_figure (canvas);
  g_autofree char *text = sf_range_format (range);

  gboolean applies = figure && figure->is_portrait && sf_range_is_set (range);
  gboolean is_chart = applies && figure->is_chart;

  /* Each of these may replace the figure. */
  sf_runner_override (runner, key, applies && !is_chart ? text : NULL);
  sf_runner_override (runner, chart_key, is_chart ? text : NULL);
}

static void
on_view_changed (SfCanvas *canvas, SfRunner *runner)
{
  SfZoom zoom = sf_canvas_get_zoom (canvas);

  override_range (canvas, runner, "xrange", "xchart", zoom.x);
  override_range (canvas, runner, "yrange", "ychart", zoom.y);
}

/* A document can set the zoom before there is a figure that tells whether it is a portrait. */
static void
on_painted (SfCanvas *canvas, SfRunner *runner)
{
  const SfFigure *figure = sf_canvas_get_figure (canvas);
  SfZoom zoom = sf_canvas_get_zoom (canvas);

  if (figure && figure->is_portrait && sf_range_is_set (zoom.x) &&
      !sf_runner_get_override (runner, figure->is_chart ? "xchart" : "xrange"))
    on_view_changed (canvas, runner);
}

static void
on_cursor_moved (SfCanvas *canvas, double value, SfRunner *runner)
{
  sf_session_set_setting (sf_runner_get_session (runner),
                          sf_canvas_get_picture (canvas)->figure->x.setting,
                          sf_number_exact (fmax (value, 0)).text, canvas);
}

static void
on_handle_moved (SfCanvas *canvas, double x, double y, SfRunner *runner)
{
  const SfPicture *picture = sf_canvas_get_picture (canvas);
  const SfDocument *document = sf_session_get_document (sf_runner_get_session (runner));
  double coords[SF_MAX_COORDS];

  if (!picture || !document || picture->figure->handle.d != document->model->coords.n)
    return;

  const SfFrame *frame = &picture->frame;

  sf_handle_drag (&picture->figure->handle, (SfPoint){ x, y },
                  (SfPoint){ (frame->x.high - frame->x.low) / frame->area.width,
                             (frame->y.high - frame->y.low) / frame->area.height },
                  coords);
  for (guint k = 0; k < document->model->coords.n; k++)
    sf_session_set_value (sf_runner_get_session (runner), document->model->coords.names[k],
                          coords[k], canvas);
}

static void
on_point_chosen (SfCanvas *canvas, double x, double y, SfRunner *runner)
{
  const char *before = sf_runner_get_override (runner, "starts");
  g_autofree char *starts =
      g_strconcat (before ? before : "", before ? ";" : "", sf_number_exact (x).text, ",",
                   sf_number_exact (y).text, NULL);

  if (sf_canvas_get_picture (canvas)->figure->takes_starts)
    sf_runner_override (runner, "starts", starts);
  else
    sf_detail_popover_show (canvas, sf_runner_get_session (runner), (SfPoint){ x, y });
}

void
sf_figure_interaction_bind (SfCanvas *canvas, SfRunner *runner)
{
  g_signal_connect_object (canvas, "painted", G_CALLBACK (on_painted), runner, 0);
  g_signal_connect_object (canvas, "view-changed", G_CALLBACK (on_view_changed), runner, 0);
  g_signal_connect_object (canvas, "cursor-moved", G_CALLBACK (on_cursor_moved), runner, 0);
  g_signal_connect_object (canvas, "handle-moved", G_CALLBACK (on_handle_moved), runner, 0);
  g_signal_connect_object (canvas, "point-chosen", G_CALLBACK (on_point_chosen), runner, 0);
}
