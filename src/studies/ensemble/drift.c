/* The drift of the slow variable of an SDE.
 *
 * With r = R(U) for one particle U and x_R = P(tskip; x), it is
 *
 *   (E[r(tskip + δ) | r(tskip) = x_R] − x_R)/δ.
 *
 * The implicit step (y − x)/δ averages instead over the spread that healing has given the ensemble.
 * The conditional expectation is the value at x_R of a cubic, fitted to the particles near there.
 */
#include "base/names.h"
#include "numerics/linear.h"
#include "steppers/ensemble/ensemble-map.h"
#include "steppers/ensemble/ensemble-stepper.h"
#include "studies/registry.h"
#include "studies/sampling.h"

#define POINTS 17
#define PILOT 2048
#define TERMS 4

/* Sums for each replica: the fit's normal equations and right-hand sides, then three plain ones. */
enum {
  POWERS = 0,
  PRODUCTS = 2 * TERMS - 1,
  WEIGHT = PRODUCTS + TERMS,
  START,
  CHANGE,
  N_SUMS
};

typedef struct {
  double x;
  double centre; /* of r at tskip, and its deviation, from a pilot */
  double scale;
  double sums[N_SUMS * SF_REPLICAS];
  double mean, change, change_error, drift, drift_error;
} Station;

static void
visit (const SfBlock *block, double *sums, gconstpointer data)
{
  const Station *station = data;
  const double *r = sf_lanes_output (block->observed, 0),
               *weights = sf_lanes_output (block->observed, 1);

  if (block->time == 0) {
    sf_copy (block->scratch, r, SF_LANES);
    return;
  }
  SF_FOR_LANES (lane) {
    double z = (block->scratch[lane] - station->centre) / station->scale,
           change = r[lane] - block->scratch[lane];
    double *own = sums + lane % SF_REPLICAS * N_SUMS, power = weights[lane] * exp (-z * z / 8);

    for (int k = 0; k < PRODUCTS && block->alive[lane] > 0; k++, power *= z) {
      own[POWERS + k] += power;
      if (k < TERMS)
        own[PRODUCTS + k] += power * change;
    }
    if (block->alive[lane] > 0)
      sf_add_scaled (own + WEIGHT, weights[lane], (double[]){ 1, z, change }, 3);
  }
}

static void
add_moments (const SfBlock *block, double *sums, gconstpointer data)
{
  const double *r = sf_lanes_output (block->observed, 0),
               *weights = sf_lanes_output (block->observed, 1);

  SF_FOR_LANES (lane)
    if (block->alive[lane] > 0)
      sf_add_scaled (sums, fabs (weights[lane]), (double[]){ 1, r[lane], r[lane] * r[lane] }, 3);
}

/* The cubic at the mean; or the mean change, where all particles start alike. */
static double
fit (const double *sums)
{
  double matrix[TERMS * TERMS], inverse[TERMS * TERMS], coefficients[TERMS],
      z = sums[START] / sums[WEIGHT];

  for (int i = 0; i < TERMS * TERMS; i++)
    matrix[i] = sums[POWERS + i / TERMS + i % TERMS];
  if (!(sums[POWERS + 2] > 1e-6 * sums[POWERS]) || !sf_invert (matrix, TERMS, inverse))
    return sums[CHANGE] / sums[WEIGHT];
  sf_apply (inverse, sums + PRODUCTS, TERMS, coefficients);
  return coefficients[0] + z * (coefficients[1] + z * (coefficients[2] + z * coefficients[3]));
}

/* Standard errors by the jackknife over the replicas. */
static void
conclude (Station *self, double delta)
{
  double total[N_SUMS] = { 0 }, rest[N_SUMS];

  for (gsize r = 0; r < SF_REPLICAS; r++)
    sf_add_scaled (total, 1, self->sums + r * N_SUMS, N_SUMS);
  self->mean = self->centre + self->scale * total[START] / total[WEIGHT];
  self->change = total[CHANGE] / total[WEIGHT] / delta;
  self->drift = fit (total) / delta;
  self->change_error = self->drift_error = 0;
  for (gsize r = 0; r < SF_REPLICAS; r++) {
    sf_copy (rest, total, N_SUMS);
    sf_add_scaled (rest, -1, self->sums + r * N_SUMS, N_SUMS);
    self->change_error =
        hypot (self->change_error, rest[CHANGE] / rest[WEIGHT] / delta - self->change);
    self->drift_error = hypot (self->drift_error, fit (rest) / delta - self->drift);
  }
}

/* dP/dx from the neighbours, which share their random numbers. */
static double
get_slope (const Station *stations, int k)
{
  int first = CLAMP (k - 1, 0, POINTS - 3), place = k - first - 1;
  const Station *s = stations + first;

  return ((s[2].mean - s[0].mean) / 2 + place * (s[2].mean - 2 * s[1].mean + s[0].mean)) /
         (s[1].x - s[0].x);
}

/* The first aux quantity at a lifted point, which a document can use to show a drift that it knows.
 */
static void
add_known (const SfRun *run, SfFigure *figure)
{
  const SfModel *model = run->model;

  if (model->aux.n == 0 || model->components->len > 0 ||
      sf_formulas_use (model->auxiliary, SF_INPUT_NOISE))
    return;

  g_autoptr (SfProgram) lifting = sf_program_new (model->lifting);
  g_autoptr (SfProgram) auxiliary = sf_program_new (model->auxiliary);
  g_autofree double *u = g_new0 (double, auxiliary->n_inputs + model->aux.n);
  g_autofree char *label = sf_name_markup (model->aux.names[0]);
  SfSeries *series = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (GREEN, 2.6, SOLID, NONE),
                                    model->aux.names[0], label);

  for (int i = 0; i <= 100; i++) {
    double x = figure->x.range.low + (figure->x.range.high - figure->x.range.low) * i / 100;

    sf_program_run (lifting, 0, &x, u);
    sf_program_run (auxiliary, 0, u, u + auxiliary->n_inputs);
    sf_series_add (series, x, u[auxiliary->n_inputs]);
  }
}

static SfFigure *
plot (const SfRun *run, const Station *stations, guint64 particles)
{
  g_autofree char *name = sf_name_markup (run->model->restrictions.names[0]);
  g_autofree char *count = sf_describe_particles (particles);
  SfFigure *figure = sf_figure_new (name, _ ("drift"));
  SfSeries *zero =
      sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (MUTED, 0.9, SOLID, NONE), "zero", NULL);

  figure->x.range = (SfRange){ fmin (stations[0].x, stations[0].mean),
                               fmax (stations[POINTS - 1].x, stations[POINTS - 1].mean) };
  sf_series_add (zero, figure->x.range.low, 0);
  sf_series_add (zero, figure->x.range.high, 0);
  add_known (run, figure);

  SfSeries *naive =
      sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (RED, 1.4, DASHED, SQUARE), "naive",
                     _ ("naive: (<i>y</i> − <i>x</i>)/<i>δ</i> at <i>x</i>"));
  SfSeries *naive_band = sf_figure_add_band (figure, SF_COLOUR_RED, FALSE);
  SfSeries *drift = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (BLUE, 1.4, SOLID, CIRCLE),
                                   "drift", _ ("conditional expectation"));
  SfSeries *band = sf_figure_add_band (figure, SF_COLOUR_BLUE, TRUE);

  for (int k = 0; k < POINTS; k++) {
    const Station *station = &stations[k];
    double slope = get_slope (stations, k);

    sf_series_add (naive, station->x, station->change / slope);
    sf_band_add (naive_band, station->x, station->change / slope,
                 station->change_error / fabs (slope));
    sf_series_add (drift, station->mean, station->drift);
    sf_band_add (band, station->mean, station->drift, station->drift_error);
  }
  sf_figure_add_key (figure, (SfStyle){ 0 }, "particles", count);
  return figure;
}

/* r and the weight, of one particle. */
static SfFormulas *
make_observer (const SfModel *model)
{
  SfFormulas *observer = sf_observe_with_weight (model, model->restriction->outputs[0]);
  sf_graph_substitute (observer->graph, model->restriction->inputs, model->observables->outputs,
                       model->restriction->n_inputs, observer->outputs, 1);
  return observer;
}

static gboolean
place_station (SfRun *run, SfPass pass, Station *station, GError **error)
{
  double moments[3] = { 0 };

  pass.x = &station->x;
  pass.n_times = 1;
  pass.width = G_N_ELEMENTS (moments);
  pass.visit = add_moments;
  if (!sf_ensemble_run (sf_ensemble_map_get_ensemble (run->map), &pass, 0, PILOT, moments,
                        run->cancellable, error))
    return FALSE;
  station->centre = moments[1] / moments[0];
  station->scale = sqrt (fmax (moments[2] / moments[0] - station->centre * station->centre, 0)) +
                   1e-6 * fabs (station->centre) + 1e-100;
  return TRUE;
}

static gboolean
run_drift (SfRun *run, GError **error)
{
  g_autoptr (SfFormulas) observer = make_observer (run->model);
  g_autofree Station *stations = g_new0 (Station, POINTS);
  SfRange range = sf_run_get_extent (run, 0, run->settings->xchart);
  double times[2], delta = run->settings->delta;
  SfPass pass = { .times = times,
                  .n_times = 2,
                  .observer = observer,
                  .width = G_N_ELEMENTS (stations->sums),
                  .scratch = SF_LANES,
                  .visit = visit };
  guint64 levels[SF_MAX_LEVELS], done = 0;

  if (!(delta > 0))
    return sf_fail (error, SF_ERROR_INPUT, _ ("A drift needs a positive step δ."));
  if (!sf_run_get_map (run, error) || !sf_run_get_tskip (run, &times[0], error))
    return FALSE;
  times[1] = times[0] + delta;
  run->work_expected = POINTS * run->settings->particles * sf_run_count_steps (run, times[1]);

  SfEnsemble *ensemble = sf_ensemble_map_get_ensemble (run->map);
  guint count = sf_run_list_levels (run, levels), strata = sf_ensemble_count_strata (ensemble);

  for (guint level = 0; level < count; level++) {
    guint64 end = (levels[level] + strata - 1) / strata;

    for (int k = 0; k < POINTS; k++) {
      Station *station = &stations[k];

      station->x = range.low + (range.high - range.low) * k / (POINTS - 1);
      pass.x = &station->x;
      pass.data = station;
      if ((level == 0 && !place_station (run, pass, station, error)) ||
          !sf_ensemble_run (ensemble, &pass, done, end, station->sums, run->cancellable, error))
        return FALSE;
      conclude (station, delta);
    }
    done = end;
    sf_run_show_level (run, plot (run, stations, levels[level]));
  }

  sf_table_add_columns (run->table,
                        (char *[]){ run->model->coords.names[0], "healed", "drift", "drift_stderr",
                                    "naive", "naive_stderr", NULL },
                        "");
  for (int k = 0; k < POINTS; k++) {
    const Station *station = &stations[k];

    sf_table_add_numbers (run->table,
                          (double[]){ station->x, station->mean, station->drift,
                                      station->drift_error,
                                      station->change / get_slope (stations, k),
                                      station->change_error / fabs (get_slope (stations, k)) },
                          6);
  }
  return TRUE;
}

const SfStudy sf_drift_study = {
  .name = "drift",
  .title = N_ ("Reduced drift"),
  .summary = N_ ("the drift of an SDE’s slow variable, by conditional expectation"),
  .view = N_ ("Slow flow"),
  .needs = SF_NEEDS_ONE_COORD,
  .stepper = &sf_ensemble_stepper,
  .run = run_drift,
};
