/* The trajectories of a phase portrait that start where the user has clicked, and their periods. */
#include "base/number.h"
#include "steppers/ode/cycle.h"
#include "studies/ode/time-marks.h"
#include "studies/warnings.h"

#define TRAJECTORY_STYLE SF_STYLE (FOREGROUND, 1.1, SOLID, NONE)

/* A start that the user chose is followed for so many times as long as the document's own. */
#define LONGER 3

/* A trajectory is drawn on to a periodic orbit that it reaches within so many periods. */
#define MOST_LAPS 12

/* Of a period in the figure, and in a note. */
#define LABEL_DIGITS 5
#define NOTE_DIGITS 7

/* Orbits of one period whose labels would be this close, in widths of the view, are the same. */
#define SAME_PLACE 0.05

typedef struct {
  SfCycle cycle;
  SfPoint place; /* of its label */
} Orbit;

typedef struct {
  const SfPlane *plane;
  SfFigure *figure, *annotations;
  SfSeries *runs, *starts, *onward;
  GArray *track;  /* SfTimedPoint */
  GArray *orbits; /* those that have a label */
} Trajectories;

static SfPoint
scale_to_view (const SfPlane *plane, SfPoint point)
{
  return (SfPoint){ point.x / (plane->box.high[0] - plane->box.low[0]),
                    point.y / (plane->box.high[1] - plane->box.low[1]) };
}

/* The point of a lap that is in view and furthest to the upper right; or NaN. */
static SfPoint
choose_label_place (const SfPlane *plane, const GArray *lap)
{
  const SfBox *box = &plane->box;
  SfPoint best = { NAN, NAN };
  double furthest = -INFINITY;

  for (guint k = 0; k < lap->len; k++) {
    SfPoint place = g_array_index (lap, SfTimedPoint, k).place, unit = scale_to_view (plane, place);

    if (place.x >= box->low[0] && place.x <= box->high[0] && place.y >= box->low[1] &&
        place.y <= box->high[1] && unit.x + unit.y > furthest) {
      furthest = unit.x + unit.y;
      best = place;
    }
  }
  return best;
}

static gboolean
has_label (const Trajectories *self, const Orbit *orbit)
{
  for (guint k = 0; k < self->orbits->len; k++) {
    const Orbit *other = &g_array_index (self->orbits, Orbit, k);
    SfPoint apart = scale_to_view (
        self->plane, (SfPoint){ other->place.x - orbit->place.x, other->place.y - orbit->place.y });

    if (hypot (apart.x, apart.y) < SAME_PLACE &&
        fabs (other->cycle.period - orbit->cycle.period) <
            other->cycle.uncertainty + orbit->cycle.uncertainty)
      return TRUE;
  }
  return FALSE;
}

/* `u` is a point of the orbit. */
static void
add_label (Trajectories *self, const SfCycle *cycle, double *u)
{
  g_autoptr (GArray) lap = g_array_new (FALSE, FALSE, sizeof (SfTimedPoint));

  sf_plane_draw_run (self->plane, &(SfRunDrawing){ .track = lap }, u, cycle->period, NULL);

  Orbit orbit = { *cycle, choose_label_place (self->plane, lap) };

  if (!sf_point_is_finite (orbit.place) || has_label (self, &orbit))
    return;

  g_autofree char *text = g_strdup_printf (
      _ ("period %s"), sf_number_certain (cycle->period, cycle->uncertainty, LABEL_DIGITS).text);

  g_array_append_val (self->orbits, orbit);
  sf_figure_add_mark (self->annotations, SF_SERIES_MARK, SF_STYLE (FOREGROUND, 0, SOLID, DOT),
                      "period", text, orbit.place);
}

static void
note_period (SfRun *run, SfPoint start, const SfCycle *cycle)
{
  double digits = floor (log10 (cycle->period)) - ceil (log10 (2 * cycle->uncertainty)) + 1;

  sf_run_note (run, _ ("A trajectory closes"),
               _ ("The trajectory from %g, %g closes with the period %#.*g."), start.x, start.y,
               (int) CLAMP (digits, 1, NOTE_DIGITS), cycle->period);
}

/* For a run from `start` that was drawn up to u, and the last point of the track. */
static void
look_for_cycle (Trajectories *self, SfPoint start, double *u, gboolean has_closed)
{
  const SfPlane *plane = self->plane;
  SfRun *run = plane->run;
  gsize n = run->model->states.n;
  double end = g_array_index (self->track, SfTimedPoint, self->track->len - 1).t;
  g_autofree double *on_orbit = g_memdup2 (u, n * sizeof (double));
  g_autofree gboolean *ignored =
      g_memdup2 (plane->analysis->invariants.is_inert, n * sizeof (gboolean));
  SfCycle cycle;

  ignored[plane->box.axes[0]] = ignored[plane->box.axes[1]] = FALSE;
  if (!sf_find_cycle (run->model, on_orbit, ignored, end, &cycle, run->cancellable))
    return;
  if (!has_closed) {
    SfRunDrawing drawing = { .series = self->onward,
                             .jumps = sf_plane_get_jumps (plane, self->annotations),
                             .track = self->track,
                             .start_time = end,
                             .may_close = TRUE };

    if (cycle.arrival > MOST_LAPS * cycle.period)
      return;
    sf_plane_draw_run (plane, &drawing, u, cycle.arrival + cycle.period, NULL);
  }
  if (!run->request->wants_figure)
    note_period (run, start, &cycle);
  if (!sf_list_contains (run->settings->hide, "periods"))
    add_label (self, &cycle, on_orbit);
}

static gboolean
add_trajectory (Trajectories *self, double *u, double duration, GError **error)
{
  const SfPlane *plane = self->plane;
  SfPoint start = sf_plane_project (plane, u);
  SfRunDrawing drawing = { .series = self->runs,
                           .jumps = sf_plane_get_jumps (plane, self->figure),
                           .track = plane->run->model->is_discrete ? NULL : self->track,
                           .may_close = TRUE };
  guint before = self->track->len;

  sf_series_add (self->starts, start.x, start.y);
  if (!sf_plane_draw_run (plane, &drawing, u, duration, error))
    return FALSE;
  if (self->track->len > before && !plane->run->settings->is_draft && !plane->run->model->simulator)
    look_for_cycle (self, start, u,
                    g_array_index (self->track, SfTimedPoint, self->track->len - 1).t < duration);
  return TRUE;
}

static gboolean
parse_start (const SfPlane *plane, const char *text, double *u, GError **error)
{
  g_auto (GStrv) parts = g_strsplit (text, ",", -1);

  sf_copy (u, plane->base, plane->run->model->states.n);
  if (g_strv_length (parts) != 2)
    return sf_fail (error, SF_ERROR_INPUT, _ ("“%s” should have the form %s."), text, "X,Y");
  return sf_number_parse (parts[0], &u[plane->box.axes[0]], error) &&
         sf_number_parse (parts[1], &u[plane->box.axes[1]], error);
}

gboolean
sf_plane_add_trajectories (const SfPlane *plane, SfFigure *figure, SfFigure *annotations,
                           GError **error)
{
  const SfModel *model = plane->run->model;
  g_auto (GStrv) starts = g_strsplit (plane->run->settings->starts, ";", -1);
  g_autofree double *u = g_memdup2 (model->states.values, model->states.n * sizeof (double));
  g_autoptr (GArray) track = g_array_new (FALSE, FALSE, sizeof (SfTimedPoint));
  g_autoptr (GArray) orbits = g_array_new (FALSE, FALSE, sizeof (Orbit));
  g_autoptr (GError) failure = NULL;
  Trajectories self = {
    .plane = plane, .figure = figure, .annotations = annotations, .track = track, .orbits = orbits
  };

  self.runs = sf_figure_add (figure, SF_SERIES_LINE, TRAJECTORY_STYLE, "trajectories",
                             model->lifting ? NULL : _ ("trajectory"));
  self.starts = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (FOREGROUND, 0, SOLID, CIRCLE),
                               "starts", NULL);
  self.onward = sf_figure_add (annotations, SF_SERIES_LINE, TRAJECTORY_STYLE, "to_orbit", NULL);
  self.runs->has_arrowheads = self.onward->has_arrowheads = TRUE;

  if (!model->lifting && !add_trajectory (&self, u, plane->duration, &failure))
    sf_run_note_failure (plane->run, failure, "%s", failure->message);
  for (guint k = 0; starts[k]; k++) {
    if (!parse_start (plane, starts[k], u, error))
      return FALSE;

    /* A run that leaves for infinity is part of the picture, and needs no message. */
    add_trajectory (&self, u, LONGER * plane->duration, NULL);
  }
  sf_plane_add_time_marks (plane, track, annotations);
  if (orbits->len > 0 || sf_list_contains (plane->run->settings->hide, "periods"))
    sf_figure_offer_layer (annotations, plane->run->settings, "periods", _ ("Periods"));
  return TRUE;
}
