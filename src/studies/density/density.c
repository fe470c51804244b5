/* The densities from L(x) and L(y) as they heal toward each other, above the potential. */
#include "base/names.h"
#include "steppers/density/density-map.h"
#include "steppers/density/density-stepper.h"
#include "steppers/density/forward.h"
#include "steppers/density/lifted/deposit.h"
#include "studies/registry.h"
#include "studies/warnings.h"

/* The cells go on beyond the view, so there are more of them than points in a curve. */
#define CELLS 1200
#define CURVE_POINTS 400

/* A run is drawn at the ends of so many equal intervals of time. */
#define INTERVALS 4

/* In times of relaxation: by then the density has its final shape within each well. */
#define RELAXED_TIME 30

typedef struct {
  SfRun *run;
  SfRange range; /* of the cells */
  SfRange view;
  SfForward *forward;
  SfFigure *figure;
  double height; /* of what must be seen whole */
} Plot;

static double
draw_masses (const Plot *self, const double *masses, SfSeries *series)
{
  double width = (self->range.high - self->range.low) / CELLS, height = 0;
  guint stride = 1 + (guint) ((self->view.high - self->view.low) / width / CURVE_POINTS);

  for (guint i = 0; i < CELLS; i += stride) {
    double q = self->range.low + (i + 0.5) * width;

    if (q < self->view.low - 2 * stride * width || q > self->view.high + 2 * stride * width)
      continue;
    sf_series_add (series, q, masses[i] / width);
    height = fmax (height, masses[i] / width);
  }
  sf_series_break (series);
  return height;
}

/* `styles`, `names` and `labels` are for the start and the end. */
static void
draw_run (Plot *self, const double *x, double duration, const SfStyle *styles,
          const char *const *names, const char *const *labels, SfSeries *between)
{
  SfMap *map = self->run->map;
  g_autofree double *masses = g_new0 (double, CELLS);
  double t = 0;

  sf_mixture_deposit (sf_density_map_get_mixture (map), &sf_density_map_get_solution (map)->mesh, x,
                      self->range, CELLS, masses);

  double start = draw_masses (
      self, masses, sf_figure_add (self->figure, SF_SERIES_LINE, styles[0], names[0], labels[0]));

  for (int interval = between ? 1 : INTERVALS;
       interval <= INTERVALS && !g_cancellable_is_cancelled (self->run->cancellable); interval++) {
    sf_forward_advance (self->forward, masses, t, duration * interval / INTERVALS);
    t = duration * interval / INTERVALS;
    if (interval < INTERVALS)
      draw_masses (self, masses, between);
  }

  double end = draw_masses (
      self, masses, sf_figure_add (self->figure, SF_SERIES_LINE, styles[1], names[1], labels[1]));

  /* A sharp start may run off the top. */
  self->height = fmax (self->height, fmax (fmin (start, 3 * fmax (end, self->height)),
                                           fmin (end, 6 * self->height)));
}

static SfFigure *
draw_potential (const Plot *self)
{
  SfDiffusion *diffusion = sf_density_map_get_diffusion (self->run->map);
  const SfRange *bulk = &sf_density_map_get_solution (self->run->map)->stationary.bulk;
  SfFigure *figure = sf_figure_new ("", _ ("potential"));
  SfSeries *series = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (FOREGROUND, 1.6, SOLID, NONE),
                                    "potential", NULL);
  double width = (self->range.high - self->range.low) / CELLS;
  g_autofree double *potential = g_new (double, CELLS + 1);
  SfRange levels = { INFINITY, -INFINITY };

  /* Over all cells, so that its zero does not depend on the view. */
  sf_diffusion_get_potential (diffusion, self->range, CELLS, potential);
  for (int i = 0; i <= CELLS; i++) {
    double q = self->range.low + i * width;

    if (q > self->view.low - 2 * width && q < self->view.high + 2 * width)
      sf_series_add (series, q, potential[i]);
    if (q >= bulk->low && q <= bulk->high)
      levels = sf_range_include (levels, potential[i]);
  }
  for (guint i = 0; i < series->points->len; i++)
    g_array_index (series->points, SfPoint, i).y -= levels.low;
  figure->y.range =
      (SfRange){ -0.1 * (levels.high - levels.low), 1.3 * (levels.high - levels.low) };
  return figure;
}

static void
choose_ranges (Plot *self, const double *y)
{
  SfRun *run = self->run;
  const SfSolution *solution = sf_density_map_get_solution (run->map);
  const double *bounds = sf_density_map_get_diffusion (run->map)->bounds;
  const double *points[] = { run->model->coords.values,
                             run->exact->phi ? run->exact->phi->value : run->model->coords.values,
                             y };
  SfRange bulk = solution->stationary.bulk;
  double margin = 0.2 * (bulk.high - bulk.low);

  /* The view does not follow y, or it would move with the healing time. */
  self->view = self->range = (SfRange){ bulk.low - margin, bulk.high + margin };
  for (gsize k = 0; k < G_N_ELEMENTS (points) && points[k]; k++) {
    SfRange own = sf_mixture_get_bulk (sf_density_map_get_mixture (run->map), points[k]);
    double length = own.high - own.low;

    if (!(length >= 0))
      continue;
    self->range = (SfRange){ fmin (self->range.low, own.low - 0.25 * length - margin),
                             fmax (self->range.high, own.high + 0.25 * length + margin) };
    if (k == 0)
      self->view = (SfRange){ fmin (self->view.low, own.low), fmax (self->view.high, own.high) };
  }
  self->range = (SfRange){ fmax (self->range.low, bounds[0]), fmin (self->range.high, bounds[1]) };
  self->view =
      sf_range_is_set (run->settings->xrange)
          ? run->settings->xrange
          : (SfRange){ fmax (self->view.low, bounds[0]), fmin (self->view.high, bounds[1]) };
}

/* The height of the stationary density, which sets a scale that holds still while the healing time
 * moves. */
static double
find_height (const Plot *self)
{
  const SfSolution *solution = sf_density_map_get_solution (self->run->map);
  g_autofree double *masses = g_new0 (double, CELLS);
  double height = 0;

  sf_mixture_deposit (sf_density_map_get_mixture (self->run->map), &solution->mesh,
                      self->run->model->coords.values, self->range, CELLS, masses);
  sf_forward_advance (self->forward, masses, 0, RELAXED_TIME / solution->stationary.rate);
  for (guint i = 0; i < CELLS; i++)
    height = fmax (height, masses[i] * CELLS / (self->range.high - self->range.low));
  return height;
}

static gboolean
run_density (SfRun *run, GError **error)
{
  const double *x = run->model->coords.values;
  g_autoptr (SfFlow) flow = sf_run_new_flow (run, x, 0, error);
  double tskip;

  if (!flow || !sf_run_get_exact (run, error) || !sf_run_get_tskip (run, &tskip, error))
    return FALSE;

  g_autoptr (SfFlowPoint) point = sf_flow_point_new (run->map->d);
  g_autoptr (GError) failure = NULL;
  g_autofree char *name = sf_name_markup (run->model->states.names[0]);

  /* A lifting that cannot be integrated cannot be drawn either. */
  if (!sf_map_evaluate (run->map, 0, x, 0, point->phi, run->cancellable, error))
    return FALSE;
  if (!sf_flow_solve (flow, tskip, point, run->cancellable, &failure))
    sf_run_note_missing_flow (run, failure);

  Plot plot = { .run = run, .figure = sf_figure_new (name, _ ("density")) };

  choose_ranges (&plot, failure ? NULL : point->phi->value);

  g_autoptr (SfForward) forward =
      sf_forward_new (sf_density_map_get_diffusion (run->map), plot.range, CELLS);
  SfSeries *between =
      sf_figure_offer_layer (plot.figure, run->settings, "stages", _ ("Densities on the way"))
          ? sf_figure_add (plot.figure, SF_SERIES_LINE, SF_STYLE (FAINT, 1, SOLID, NONE), "stages",
                           _ ("on the way from <i>L</i>(<i>x</i>)"))
          : NULL;

  plot.forward = forward;
  plot.height = find_height (&plot);
  draw_run (&plot, x, fmax (tskip + run->settings->delta, 0),
            (SfStyle[]){ SF_STYLE (BLUE, 1.2, DOTTED, NONE), SF_STYLE (BLUE, 2.4, SOLID, NONE) },
            (const char *[]){ "lifted_x", "healed_x" },
            (const char *[]){ "<i>L</i>(<i>x</i>)",
                              _ ("<i>L</i>(<i>x</i>) after <i>t</i><sub>skip</sub> + <i>δ</i>") },
            between);
  if (!failure)
    draw_run (&plot, point->phi->value, tskip,
              (SfStyle[]){ SF_STYLE (RED, 1.1, DASH_DOT, NONE), SF_STYLE (RED, 2.2, DASHED, NONE) },
              (const char *[]){ "lifted_y", "healed_y" },
              (const char *[]){ "<i>L</i>(<i>y</i>)",
                                _ ("<i>L</i>(<i>y</i>) after <i>t</i><sub>skip</sub>") },
              NULL);

  SfFigure *figure = plot.figure;
  double lowest = -0.03 * plot.height;

  for (guint k = 0; k < figure->series->len; k++)
    for (guint i = 0; i < ((SfSeries *) figure->series->pdata[k])->points->len; i++)
      lowest = fmin (lowest, 1.1 * sf_series_at (figure->series->pdata[k], i).y);
  figure->is_portrait = TRUE;
  figure->x.range = plot.view;
  figure->y.range = sf_range_is_set (run->settings->yrange)
                        ? run->settings->yrange
                        : (SfRange){ lowest, 1.1 * plot.height };
  figure->below = draw_potential (&plot);
  sf_figure_tabulate (figure, run->model->states.names[0], "value", run->table);
  sf_run_set_figure (run, figure);
  return TRUE;
}

const SfStudy sf_density_study = {
  .name = "density",
  .title = N_ ("Densities"),
  .summary = N_ ("the densities from L(x) and L(y) over time, above the potential"),
  .view = N_ ("Healing"),
  .needs = SF_NEEDS_LIFTING,
  .stepper = &sf_density_stepper,
  .extent = SF_EXTENT_RANGES,
  .run = run_density,
};
