#include "studies/ode/cobweb.h"

#include "base/names.h"
#include "steppers/ode/trace.h"
#include "studies/warnings.h"

/* More iterates would paint a chaotic orbit black. */
#define MOST_ITERATES 100

#define GRAPH_POINTS 600

/* Of the orbit's extent, on either side. */
#define PADDING 0.25

typedef struct {
  SfSeries *series;
  SfRange extent;
  double last;
} Orbit;

static gboolean
add_iterate (double t, const double *u, gpointer data)
{
  Orbit *self = data;

  if (t > 0)
    sf_series_add (self->series, self->last, *u);
  sf_series_add (self->series, *u, *u);
  self->last = *u;
  self->extent = sf_range_include (self->extent, *u);
  return TRUE;
}

static SfRange
choose_range (const SfRun *run, SfRange extent)
{
  double margin = PADDING * (extent.high - extent.low);

  if (sf_range_is_set (run->settings->xrange))
    return run->settings->xrange;
  if (!(margin > 0))
    margin = fmax (fabs (extent.low), 1);
  return (SfRange){ extent.low - margin, extent.high + margin };
}

gboolean
sf_run_cobweb (SfRun *run, GError **error)
{
  const SfModel *model = run->model;
  g_autofree char *name = sf_name_markup (model->states.names[0]);
  g_autofree char *next = g_strdup_printf (_ ("%s after one step"), name);
  g_autoptr (SfFigure) figure = sf_figure_new (name, next);
  g_autoptr (SfProgram) map = sf_program_new (model->field);
  g_autoptr (GError) failure = NULL;
  SfSeries *diagonal =
      sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (MUTED, 1, DASHED, NONE), "diagonal", NULL);
  Orbit orbit = { .series = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (BLUE, 1, SOLID, NONE),
                                           "trajectories", _ ("trajectory")),
                  .extent = { INFINITY, -INFINITY } };
  SfSeries *graph = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (FOREGROUND, 2, SOLID, NONE),
                                   "graph", _ ("the map"));
  double u = model->states.values[0];

  sf_figure_add_mark (figure, SF_SERIES_MARK, SF_STYLE (BLUE, 0, SOLID, CIRCLE), "starts", NULL,
                      (SfPoint){ u, u });
  if (!sf_ode_trace (model, &u, fmin (run->settings->time, MOST_ITERATES), add_iterate, &orbit,
                     run->cancellable, &failure))
    sf_run_note_failure (run, failure, "%s", failure->message);

  SfRange range = figure->x.range = figure->y.range = choose_range (run, orbit.extent);

  sf_series_add (diagonal, range.low, range.low);
  sf_series_add (diagonal, range.high, range.high);
  for (int k = 0; k <= GRAPH_POINTS; k++) {
    double x = range.low + (range.high - range.low) * k / GRAPH_POINTS, image;

    sf_program_run (map, 0, &x, &image);
    sf_series_add (graph, x, image);
  }
  sf_figure_tabulate (figure, model->states.names[0], "next", run->table);
  sf_run_set_figure (run, g_steal_pointer (&figure));
  return TRUE;
}
