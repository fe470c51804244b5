#include "studies/ode/plane.h"

#include "base/names.h"
#include "lang/lang.h"
#include "numerics/linear.h"
#include "steppers/ode/trace.h"

/* The margin of the view: a share of its width, and at least a share of its distance from 0, unless
 * that is as good as none. */
#define PADDING 0.15
#define LEAST_PADDING 0.02
#define ZERO_SIZE 1e-100

/* In widths of the view: about a pixel. */
#define VISIBLE_STEP 1e-3

/* In units of 1/d_tr: the plane goes through a state that is on the manifold as far as shows. */
#define HEALING 8

/* A run whose extent grows by this factor in the later half of its time is leaving, and only its
 * beginning should set the view. */
#define LARGEST_GROWTH 5

/* The limits in a file of XPPAUT's are often left over from another plot. They count if they hold
 * this share of the run's extent. */
#define LEAST_SHOWN 0.25

typedef struct {
  gsize n;
  double *low, *high;
} Extent;

static gboolean
include_state (double t, const double *u, gpointer data)
{
  Extent *self = data;

  for (gsize i = 0; i < self->n; i++) {
    self->low[i] = fmin (self->low[i], u[i]);
    self->high[i] = fmax (self->high[i], u[i]);
  }
  return TRUE;
}

/* Whether a variable is at its farthest at this time, and has got there of late. */
static gboolean
is_leaving (const SfSampledRun *run, guint variable, double time)
{
  SfRange whole = { INFINITY, -INFINITY }, early = whole;
  double value = NAN;

  for (guint k = 0; k < run->times->len && g_array_index (run->times, double, k) <= time; k++) {
    value = sf_sampled_run_get_state (run, k)[variable];
    whole = sf_range_include (whole, value);
    if (g_array_index (run->times, double, k) <= time / 2)
      early = whole;
  }
  return (value == whole.low || value == whole.high) &&
         whole.high - whole.low > LARGEST_GROWTH * (early.high - early.low);
}

/* How much of the sampled run the view should take in: all of it, unless it is leaving. */
static double
choose_reach (const SfPlane *self, double least)
{
  const SfSampledRun *run = &self->first_run;
  double reach = g_array_index (run->times, double, run->times->len - 1);

  for (guint k = 0; k < 2; k++)
    while (reach > least && is_leaving (run, self->box.axes[k], reach))
      reach /= 2;
  return reach;
}

/* It takes the first state that is late enough, which spares a simulator a run. */
static void
heal_base_on_first_run (SfPlane *self, double healing, Extent *extent)
{
  const SfSampledRun *run = &self->first_run;

  for (guint k = 0; k < run->times->len; k++) {
    sf_copy (self->base, sf_sampled_run_get_state (run, k), run->n);
    include_state (0, self->base, extent);
    if (g_array_index (run->times, double, k) >= healing)
      break;
  }
}

/* Takes in the portrait's runs, and finds the state that the plane goes through. */
static gboolean
measure_extent (SfPlane *self, gboolean shows_step, Extent *extent, GError **error)
{
  SfRun *run = self->run;
  const SfModel *model = run->model;
  const SfSampledRun *sampled = &self->first_run;
  double healing = 0;

  sf_copy (self->base, sf_sampled_run_get_state (sampled, 0), extent->n);
  self->duration = run->settings->time;
  if (shows_step) {
    g_autoptr (SfProgram) lifting = sf_program_new (model->lifting);
    g_autofree double *u = g_new (double, extent->n);
    const SfExact *exact = sf_run_get_exact (run, error);
    SfSweep sweep;

    if (!exact || !sf_run_get_sweep (run, &sweep, error))
      return FALSE;
    if (exact->phi) {
      sf_program_run (lifting, 0, exact->phi->value, u);
      include_state (0, u, extent);
    }
    self->duration = sf_sweep_last (&sweep) + fmax (run->settings->delta, 0);
    healing =
        sf_exact_has_gap (exact) ? fmin (HEALING / exact->rates.transversal, self->duration) : 0;
  }
  self->reach =
      choose_reach (self, shows_step ? fabs (run->settings->delta) + healing : run->settings->time);
  for (guint k = 0;
       k < sampled->times->len && g_array_index (sampled->times, double, k) <= self->reach; k++)
    include_state (0, sf_sampled_run_get_state (sampled, k), extent);
  if (model->simulator)
    heal_base_on_first_run (self, healing, extent);
  else
    sf_ode_trace (model, self->base, healing, include_state, extent, run->cancellable, NULL);
  return !g_cancellable_set_error_if_cancelled (run->cancellable, error);
}

static gboolean
choose_axis (const SfQuantities *states, const char *name, int other, int *axis, GError **error)
{

  *axis = *name ? sf_quantities_find (states, name) : other == 0;
  if (*axis == other)
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("Both axes of the portrait show “%s”. Choose two different variables."),
                    name);
  if (*axis >= 0)
    return TRUE;

  sf_fail (error, SF_ERROR_INPUT,
           _ ("The portrait cannot show “%s”, which is not a state variable."), name);
  return sf_suggest_among (name, states->names, error);
}

SfRange
sf_run_get_given_range (const SfRun *run, guint axis, SfRange extent)
{
  const SfSettings *settings = run->settings;
  SfRange given = (SfRange[]){ settings->xrange, settings->yrange, settings->zrange }[axis];
  const double *hint = run->model->hints.limits[axis];
  double shown = fmin (given.high, extent.high) - fmax (given.low, extent.low);

  if (given.low == hint[0] && given.high == hint[1] &&
      shown < LEAST_SHOWN * (extent.high - extent.low))
    return (SfRange){ 0 };
  return given;
}

static gboolean
init (SfPlane *self, SfRun *run, gboolean shows_step, GError **error)
{
  const SfQuantities *states = &run->model->states;
  const SfSettings *settings = run->settings;
  gsize n = states->n;
  g_autofree double *bounds = g_new (double, 2 * n);
  Extent extent = { .n = n, .low = bounds, .high = bounds + n };
  int across = 0, up = 0;

  *self = (SfPlane){ .run = run, .base = g_new (double, n) };

  if (!choose_axis (states, settings->xaxis,
                    !*settings->xaxis && sf_quantities_find (states, settings->yaxis) == 0 ? 0 : -2,
                    &across, error) ||
      !choose_axis (states, settings->yaxis, across, &up, error))
    return FALSE;

  sf_fill (bounds, NAN, 2 * n);
  self->box = (SfBox){ .n_axes = 2, .axes = { (guint) across, (guint) up } };
  if (!sf_plane_make_first_run (self, error) || !measure_extent (self, shows_step, &extent, error))
    return FALSE;

  for (guint k = 0; k < 2; k++) {
    double low = extent.low[self->box.axes[k]], high = extent.high[self->box.axes[k]];
    SfRange given = sf_run_get_given_range (run, k, (SfRange){ low, high });
    double size = fmax (fabs (low), fabs (high));
    double margin = fmax (PADDING * (high - low), size > ZERO_SIZE ? LEAST_PADDING * size : 1);

    if (!sf_range_is_set (given))
      given = isnan (low) ? (SfRange){ -1, 1 } : (SfRange){ low - margin, high + margin };
    self->box.low[k] = given.low;
    self->box.high[k] = given.high;
  }
  return TRUE;
}

gboolean
sf_plane_init (SfPlane *self, SfRun *run, GError **error)
{
  return init (self, run, run->model->lifting != NULL, error);
}

gboolean
sf_plane_init_for_run (SfPlane *self, SfRun *run, GError **error)
{
  return init (self, run, FALSE, error);
}

void
sf_plane_clear (SfPlane *self)
{
  g_clear_pointer (&self->base, g_free);
  g_clear_pointer (&self->first_run.times, g_array_unref);
  g_clear_pointer (&self->first_run.states, g_array_unref);
  g_clear_pointer (&self->analysis, sf_ode_analysis_unref);
}

void
sf_plane_add_state (const SfPlane *self, SfSeries *series, const double *u)
{
  SfPoint point = sf_plane_project (self, u);
  guint count = series->points->len;

  if (count >= 2) {
    SfPoint before = sf_series_at (series, count - 2), last = sf_series_at (series, count - 1);

    /* The newest point always stands, so that the curve ends where it should. */
    if (hypot ((last.x - before.x) / (self->box.high[0] - self->box.low[0]),
               (last.y - before.y) / (self->box.high[1] - self->box.low[1])) < VISIBLE_STEP)
      g_array_set_size (series->points, count - 1);
  }
  sf_series_add (series, point.x, point.y);
}

SfSeries *
sf_plane_get_jumps (const SfPlane *self, SfFigure *figure)
{
  if (self->run->model->n_events == 0)
    return NULL;
  for (guint k = 0; k < figure->series->len; k++)
    if (g_str_equal (((SfSeries *) figure->series->pdata[k])->name, "resets"))
      return figure->series->pdata[k];
  return sf_figure_add (figure, SF_SERIES_LINE, SF_RESET_STYLE, "resets", NULL);
}

typedef struct {
  const SfPlane *plane;
  SfProgram *program;
  double *u;
  double level;
} Slice;

static double
evaluate_slice (SfPoint point, gpointer data)
{
  const Slice *slice = data;
  double value;

  slice->u[slice->plane->box.axes[0]] = point.x;
  slice->u[slice->plane->box.axes[1]] = point.y;
  sf_program_run (slice->program, 0, slice->u, &value);
  return value - slice->level;
}

void
sf_plane_add_level (const SfPlane *self, SfSeries *series, const SfFormulas *formulas, guint output,
                    const double *base, double level, guint cells)
{
  SfFormulas one = { formulas->graph, formulas->n_inputs, 1, formulas->inputs,
                     formulas->outputs + output };
  g_autoptr (SfProgram) program = sf_program_new (&one);
  g_autofree double *u = g_memdup2 (base, formulas->n_inputs * sizeof (double));
  Slice slice = { self, program, u, level };

  sf_trace_zeros (sf_plane_range (self, 0), sf_plane_range (self, 1), cells, evaluate_slice, &slice,
                  series, self->run->cancellable);
}
