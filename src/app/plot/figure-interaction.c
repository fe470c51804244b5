#include "app/plot/figure-interaction.h"

#include "app/plot/detail-popover.h"
#include "base/number.h"
#include "document/sections.h"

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

  sf_handle_drag (&picture->figure->handle, (SfPoint){ x, y },
                  sf_frame_get_pixel (&picture->frame, picture->figure->handle.place), coords);
  for (guint k = 0; k < document->model->coords.n; k++)
    sf_session_set_value (sf_runner_get_session (runner), document->model->coords.names[k],
                          coords[k], canvas);
}

/* With no more digits than a click has. */
static SfNumberText
format_place (double value, double pixel)
{
  return sf_number_exact (sf_round_to_step (value, pow (10, floor (log10 (pixel)))));
}

static void
add_start (SfSession *session, const SfFrame *frame, SfPoint place)
{
  const char *before =
      sf_sections_get_value (sf_session_get_text (session), SF_SECTION_STUDY, "starts");
  SfPoint pixel = sf_frame_get_pixel (frame, place);
  g_autofree char *starts =
      g_strconcat (before, *before ? ";" : "", format_place (place.x, pixel.x).text, ",",
                   format_place (place.y, pixel.y).text, NULL);

  sf_session_set_setting (session, "starts", starts, NULL);
}

static void
on_point_chosen (SfCanvas *canvas, double x, double y, SfRunner *runner)
{
  const SfPicture *picture = sf_canvas_get_picture (canvas);

  if (picture->figure->takes_starts)
    add_start (sf_runner_get_session (runner), &picture->frame, (SfPoint){ x, y });
  else
    sf_detail_popover_show (canvas, sf_runner_get_session (runner), (SfPoint){ x, y });
}

void
sf_figure_interaction_bind (SfCanvas *canvas, SfRunner *runner)
{
  g_signal_connect_object (canvas, "cursor-moved", G_CALLBACK (on_cursor_moved), runner, 0);
  g_signal_connect_object (canvas, "handle-moved", G_CALLBACK (on_handle_moved), runner, 0);
  g_signal_connect_object (canvas, "point-chosen", G_CALLBACK (on_point_chosen), runner, 0);
}
