/* The runs of a phase portrait, made by the integrator or by the model's simulator. */
#include "numerics/linear.h"
#include "steppers/ode/trace.h"
#include "studies/ode/plane.h"
#include "studies/simulator/course.h"
#include "studies/warnings.h"

/* More than these are drawn as dots, so that the fine structure of an attractor shows. */
#define MANY_ITERATES 200

typedef struct {
  const SfPlane *plane;
  const SfRunDrawing *drawing;
  double t;        /* of the last point */
  gboolean is_cut; /* a simulator's run, where its points are too far apart to be joined */
} Tracing;

static gboolean
add_run_point (double t, const double *u, gpointer data)
{
  Tracing *self = data;
  const SfRunDrawing *drawing = self->drawing;
  SfSeries *series = drawing->series;
  SfPoint to = sf_plane_project (self->plane, u);

  if (drawing->track)
    g_array_append_vals (drawing->track, &(SfTimedPoint){ drawing->start_time + t, to }, 1);
  if (!series)
    return TRUE;
  if (t == self->t) {
    SfPoint from = sf_series_at (series, series->points->len - 1);

    sf_series_break (series);
    if (drawing->jumps && (from.x != to.x || from.y != to.y)) {
      sf_series_add (drawing->jumps, from.x, from.y);
      sf_series_add (drawing->jumps, to.x, to.y);
      sf_series_break (drawing->jumps);
    }
  }
  self->t = t;
  sf_plane_add_state (self->plane, series, u);
  return TRUE;
}

static gboolean
add_simulated_point (double t, const double *u, SfJoin join, gpointer data)
{
  Tracing *self = data;

  self->is_cut = join == SF_JOIN_UNKNOWN;
  if (self->is_cut || (join == SF_JOIN_NONE && t > 0))
    return FALSE;
  return add_run_point (t, u, data);
}

static gboolean
draw_simulated_run (Tracing *tracing, double *u, double duration, GError **error)
{
  SfRun *run = tracing->plane->run;
  g_auto (SfCurve) course = sf_curve_in_time (run, u, &tracing->plane->box);

  if (!sf_course_sample (&course, duration, error))
    return FALSE;
  sf_curve_trace (&course, add_simulated_point, tracing);

  guint last = course.nodes->len - 1;

  while (last > 0 && !sf_curve_has_node (&course, last))
    last--;
  sf_copy (u, sf_curve_get_node (&course, last)->state.values, run->model->states.n);
  if (!sf_curve_has_node (&course, course.nodes->len - 1))
    return sf_fail_with (error, course.refusal);
  if (tracing->is_cut && !tracing->drawing->may_close)
    sf_run_warn (run, SF_CONCERN (OMISSION, _ ("A run is drawn in part")),
                 _ ("A run turns too often to be drawn in full from a few of its points. The ring "
                    "still marks its end."));
  return TRUE;
}

gboolean
sf_plane_draw_run (const SfPlane *self, const SfRunDrawing *drawing, double *u, double duration,
                   GError **error)
{
  Tracing tracing = { .plane = self, .drawing = drawing, .t = NAN };
  SfSeries *series = drawing->series;

  /* The iterates of a map are points, and nothing lies between them. */
  if (series && self->run->model->is_discrete) {
    series->style.marker = series->style.dash == SF_DASH_SOLID ? SF_MARKER_CIRCLE : SF_MARKER_RING;
    if (duration > MANY_ITERATES)
      series->style.marker = SF_MARKER_DOT;
    series->style.width = 0;
  }

  gboolean ok;

  if (self->run->model->simulator)
    ok = draw_simulated_run (&tracing, u, duration, error);
  else
    ok = (drawing->may_close ? sf_ode_trace_orbit : sf_ode_trace) (
        self->run->model, u, duration, add_run_point, &tracing, self->run->cancellable, error);
  if (series)
    sf_series_break (series);
  return ok;
}
