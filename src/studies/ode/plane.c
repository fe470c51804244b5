#include "studies/ode/plane.h"

#include "base/names.h"
#include "lang/lang.h"
#include "numerics/linear.h"
#include "steppers/ode/trace.h"

/* The margin of the view: a share of its width, and at least a share of its distance from 0, unless
 * that is as good as none. */
#define PADDING 0.3
#define LEAST_PADDING 0.2
#define ZERO_SIZE 1e-100

/* In widths of the view: about a pixel. */
#define VISIBLE_STEP 1e-3

/* In units of 1/d_tr: the plane goes through a state that is on the manifold as far as shows. */
#define HEALING 8

/* A state this large has blown up. */
#define LARGEST_STATE 1e12

/* A run that grows this many times beyond its start is leaving, and should not set the view. */
#define LARGEST_GROWTH 30

typedef struct {
  gsize n;
  double *low, *high;
  double limit;
} Extent;

static gboolean
include_state (double t, const double *u, gpointer data)
{
  Extent *self = data;

  if (!(sf_norm (u, self->n) <= self->limit))
    return FALSE;
  for (gsize i = 0; i < self->n; i++) {
    self->low[i] = fmin (self->low[i], u[i]);
    self->high[i] = fmax (self->high[i], u[i]);
  }
  return TRUE;
}

/* Runs the model from where the portrait's runs start. */
static gboolean
measure_extent (SfPlane *self, Extent *extent, GError **error)
{
  SfRun *run = self->run;
  const SfModel *model = run->model;
  double healing = 0;

  sf_copy (self->base, model->states.values, extent->n);
  self->duration = run->settings->time;
  if (model->lifting) {
    g_autoptr (SfProgram) lifting = sf_program_new (model->lifting);
    const SfExact *exact = sf_run_get_exact (run, error);
    SfSweep sweep;

    if (!exact || !sf_run_get_sweep (run, &sweep, error))
      return FALSE;
    if (exact->phi) {
      sf_program_run (lifting, 0, exact->phi->value, self->base);
      include_state (0, self->base, extent);
    }
    sf_program_run (lifting, 0, model->coords.values, self->base);
    if (!sf_all_finite (self->base, extent->n))
      sf_fill (self->base, 0, extent->n);
    self->duration = sf_sweep_last (&sweep) + fmax (run->settings->delta, 0);
    healing =
        sf_exact_has_gap (exact) ? fmin (HEALING / exact->rates.transversal, self->duration) : 0;
    extent->limit = LARGEST_GROWTH * (1 + sf_norm (self->base, extent->n));
  }

  g_autofree double *end = g_memdup2 (self->base, extent->n * sizeof (double));

  sf_ode_trace (model, end, self->duration, include_state, extent, run->cancellable, NULL);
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

gboolean
sf_plane_init (SfPlane *self, SfRun *run, GError **error)
{
  const SfQuantities *states = &run->model->states;
  const SfSettings *settings = run->settings;
  gsize n = states->n;
  g_autofree double *bounds = g_new (double, 2 * n);
  Extent extent = { .n = n, .low = bounds, .high = bounds + n, .limit = LARGEST_STATE };
  int across = 0, up = 0;

  *self = (SfPlane){ .run = run, .base = g_new (double, n) };

  if (!choose_axis (states, settings->xaxis,
                    !*settings->xaxis && sf_quantities_find (states, settings->yaxis) == 0 ? 0 : -2,
                    &across, error) ||
      !choose_axis (states, settings->yaxis, across, &up, error))
    return FALSE;

  sf_fill (bounds, NAN, 2 * n);
  if (!measure_extent (self, &extent, error))
    return FALSE;

  self->box = (SfBox){ .n_axes = 2, .axes = { (guint) across, (guint) up } };
  for (guint k = 0; k < 2; k++) {
    SfRange given = k == 0 ? settings->xrange : settings->yrange;
    double low = extent.low[self->box.axes[k]], high = extent.high[self->box.axes[k]];
    double size = fmax (fabs (low), fabs (high));
    double margin = fmax (PADDING * (high - low), size > ZERO_SIZE ? LEAST_PADDING * size : 1);

    if (!sf_range_is_set (given))
      given = isnan (low) ? (SfRange){ -1, 1 } : (SfRange){ low - margin, high + margin };
    self->box.low[k] = given.low;
    self->box.high[k] = given.high;
  }
  return TRUE;
}

void
sf_plane_clear (SfPlane *self)
{
  g_clear_pointer (&self->base, g_free);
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

typedef struct {
  const SfPlane *plane;
  SfSeries *series;
} RunDrawing;

static gboolean
add_run_point (double t, const double *u, gpointer data)
{
  const RunDrawing *drawing = data;

  sf_plane_add_state (drawing->plane, drawing->series, u);
  return TRUE;
}

gboolean
sf_plane_add_run (const SfPlane *self, SfSeries *series, double *u, double duration, GError **error)
{
  RunDrawing drawing = { self, series };
  gboolean ok = sf_ode_trace (self->run->model, u, duration, add_run_point, &drawing,
                              self->run->cancellable, error);

  sf_series_break (series);
  return ok;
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
