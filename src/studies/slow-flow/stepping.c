#include "studies/slow-flow/stepping.h"

#include "base/names.h"
#include "base/number.h"
#include "core/projective.h"
#include "core/work-budget.h"
#include "numerics/linear.h"
#include "studies/sampled-sweep.h"
#include "studies/warnings.h"

#define SAMPLES 200
#define SAMPLES_OF_SEEDS 20   /* each takes runs of its own */
#define SAMPLES_OF_JUMPS 2000 /* closer than pixels, so that a reset is upright */

/* The standard errors that chance hardly exceeds. */
#define LEEWAY_ERRORS 3

void
sf_stepping_clear (SfStepping *self)
{
  g_clear_pointer (&self->figure, sf_figure_unref);
  g_clear_pointer (&self->velocity, sf_drawn_velocity_free);
  g_clear_pointer (&self->own_map, sf_map_free);
  g_clear_pointer (&self->autonomous, sf_model_free);
  g_clear_pointer (&self->healed, sf_jet_free);
  g_clear_pointer (&self->full, sf_jet_free);
  g_free (self->expected);
}

/* The one that `yaxis` names, or else the first that moves, or else the last. */
static guint
choose_restriction (const SfRun *run, const double *start, const double *end)
{
  int named = sf_quantities_find (&run->model->restrictions, run->settings->yaxis);
  guint last = run->model->coords.n - 1;

  if (named >= 0)
    return (guint) named;
  for (guint i = 0; i < last; i++)
    if (fabs (end[i] - start[i]) > SF_STEPPING_NEGLIGIBLE * fabs (start[i]))
      return i;
  return last;
}

static gboolean
choose_map (SfStepping *self, GError **error)
{
  SfRun *run = self->run;

  self->map = run->map;
  if (sf_model_is_forced (run->model)) {
    if (run->model->is_random || run->model->coords.n == SF_MAX_COORDS)
      return sf_fail (error, SF_ERROR_INPUT,
                      _ ("Coarse steps cannot follow a forcing in t in this model. Make time a "
                         "state variable with the derivative 1, and give it a coordinate."));
    self->autonomous = sf_model_new_autonomous (run->model);

    SfMapRequest request = sf_run_request_map (run, self->autonomous, run->settings);

    self->map = self->own_map = sf_stepper_new_map (run->stepper, &request, error);
  }
  if (self->map)
    self->healed = sf_jet_new (self->map->d);
  return self->map != NULL;
}

/* One that may be shown while its series go on growing. */
static SfFigure *
copy_figure (const SfStepping *self)
{
  SfFigure *copy = sf_figure_new (self->figure->x.label, self->figure->y.label);

  for (guint k = 0; k < self->figure->series->len; k++) {
    const SfSeries *series = self->figure->series->pdata[k];
    SfSeries *same = sf_figure_add (copy, series->kind, series->style, series->name, series->label);

    same->is_guide = series->is_guide;
    g_array_append_vals (same->points, series->points->data, series->points->len);
  }
  return copy;
}

/* Then each evaluation has its own, so one run cannot serve several times. */
static gboolean
has_fresh_noise (const SfRun *run)
{
  return sf_run_is_sampled (run) && run->settings->follows_paper;
}

/* Asks for one run from x₀ that serves the times of all these sweeps. */
static void
announce_sweeps (const SfRun *run, const SfSweep *sweeps, gsize count)
{
  g_autoptr (GArray) times = g_array_new (FALSE, FALSE, sizeof (double));

  for (const SfSweep *sweep = sweeps; sweep < sweeps + count; sweep++)
    for (guint k = 0; k < sweep->count; k++)
      g_array_append_vals (times, &(double){ sweep->first + k * sweep->step }, 1);
  g_array_sort (times, sf_compare_doubles);
  sf_map_set_base_point (run->map, run->model->coords.values, 0);
  if (!has_fresh_noise (run))
    sf_map_announce_times (run->map, &g_array_index (times, double, 0), times->len);
}

/* P(t; x₀) at these times, from one run; or NULL. */
static double *
simulate (SfStepping *self, SfSweep times, GError **error)
{
  const SfRun *run = self->run;
  gsize d = run->map->d;
  g_autofree double *values = g_new0 (double, times.count *d);

  announce_sweeps (run, &times, 1);
  for (guint k = 0; k < times.count; k++) {
    if (!sf_map_evaluate (run->map, times.first + k * times.step, run->model->coords.values, 0,
                          self->full, run->cancellable, error))
      return NULL;
    sf_copy (values + k * d, self->full->value, d);
    if (sf_run_averages_seeds (run))
      self->scatter = fmax (self->scatter, sf_norm (self->full->deviations, SF_REPLICAS * d));
  }
  return g_steal_pointer (&values);
}

double
sf_stepping_get_leeway (const SfStepping *self, guint steps)
{
  return LEEWAY_ERRORS * self->scatter * sqrt (steps + 1.0);
}

/* Of the full simulation's curve. */
static guint
count_samples (const SfRun *run)
{
  if (run->map->has_resets)
    return SAMPLES_OF_JUMPS;
  if (sf_run_averages_seeds (run))
    return SAMPLES_OF_SEEDS;
  return sf_map_is_sampled (run->map) ? SF_SAMPLED_STEPS : SAMPLES;
}

gboolean
sf_stepping_init (SfStepping *self, SfRun *run, double step, guint count, GError **error)
{
  const SfModel *model = run->model;
  guint d = model->coords.n;

  *self = (SfStepping){ .run = run, .full = sf_jet_new (d) };
  if (!sf_run_get_map (run, error) || !sf_run_get_tskip (run, &self->tskip, error) ||
      !choose_map (self, error))
    return FALSE;

  guint samples = count_samples (run);
  double spacing = (self->tskip + count * step) / samples;
  SfSweep on_curve = { 0, spacing, samples + 1 }, at_steps = { self->tskip, step, count + 1 };

  self->map->may_share_runs = sf_run_is_sampled (run) && run->request->wants_figure &&
                              !has_fresh_noise (run) && !sf_run_averages_seeds (run);
  if (self->map->may_share_runs)
    announce_sweeps (run, (SfSweep[]){ on_curve, at_steps }, 2);

  g_autofree double *values = simulate (self, on_curve, error);

  if (!values)
    return FALSE;
  self->drawn = choose_restriction (run, values, self->full->value);

  g_autofree char *label = sf_name_markup (model->restrictions.names[self->drawn]);

  self->figure = sf_figure_new (_ ("time <i>t</i> after healing"), label);
  self->extent = (SfRange){ INFINITY, -INFINITY };

  SfSeries *line = sf_figure_add (self->figure, SF_SERIES_LINE, SF_STYLE (GREEN, 2.6, SOLID, NONE),
                                  "full", _ ("full simulation"));
  for (gsize k = 0; k <= samples; k++) {
    sf_series_add (line, (double) k * spacing - self->tskip, values[k * d + self->drawn]);
    self->extent = sf_range_include (self->extent, values[k * d + self->drawn]);
  }
  if (self->scatter > 0) {
    g_free (line->label);
    line->label = g_strdup_printf (_ ("full simulation, with standard errors up to %s"),
                                   sf_number_markup (self->scatter, 1).text);
  }
  sf_table_add_columns (run->table, (char *[]){ "scheme", "t", NULL }, "");
  sf_table_add_columns (run->table, model->coords.names, "");
  sf_table_add_columns (run->table, model->restrictions.names, "_healed");
  sf_table_add_column (run->table, "error");
  if (sf_run_is_result_due (run))
    sf_run_publish (run, copy_figure (self), 0);
  if (has_fresh_noise (run))
    return TRUE;
  self->expected = simulate (self, at_steps, error);
  return self->expected != NULL;
}

/* The run that heals x can serve the step from there too: its derivative is needed at the earlier
 * time, or for a step backward at the later. Failing that, it can serve the values. */
static gboolean
heal (const SfStepping *self, const double *x, double step, GError **error)
{
  GCancellable *cancellable = self->run->cancellable;
  double late = self->tskip + fabs (step);

  if (self->velocity)
    return sf_drawn_velocity_heal (self->velocity, x, self->healed->value, cancellable, error);
  if (self->order == 0) {
    sf_map_share_run (self->map, x, self->tskip, 1, late, step < 0);
    sf_map_share_run (self->map, x, self->tskip, 0, late, 0);
  }
  return sf_map_evaluate (self->map, self->tskip, x, 0, self->healed, cancellable, error);
}

static gboolean
add_point (SfStepping *self, SfSeries *series, guint index, double step, const double *x,
           GError **error)
{
  SfRun *run = self->run;
  gsize d = run->map->d;
  double t = index * step + 0.0;

  if (!heal (self, x, step, error))
    return FALSE;
  if (t >= 0 && self->expected)
    sf_copy (self->full->value, self->expected + index * d, d);
  else if (t >= 0 && !sf_map_evaluate (run->map, self->tskip + t, run->model->coords.values, 0,
                                       self->full, run->cancellable, error))
    return FALSE;
  sf_series_add (series, t, self->healed->value[self->drawn]);
  sf_table_add_text (run->table, series->name);
  sf_table_add_input (run->table, t);
  sf_table_add_numbers (run->table, x, d);
  sf_table_add_numbers (run->table, self->healed->value, d);
  sf_table_add_error (
      run->table, t >= 0 ? sf_distance (self->healed->value, self->full->value, d) : NAN,
      sf_norm (self->healed->noise, d) + sf_norm (self->full->noise, d) + self->scatter);
  return TRUE;
}

/* The inverse of Φ_tskip(δ) is Φ_(tskip + δ)(−δ), so that steps of any length can go backward. */
static gboolean
step_by_flow (const SfStepping *self, double delta, double *x, GError **error)
{
  SfRun *run = self->run;
  g_autoptr (SfFlow) flow = sf_flow_new (self->map, x, delta, 0);
  g_autoptr (SfFlowPoint) point = sf_flow_point_new (self->map->d);

  sf_flow_set_sampled_iteration (flow,
                                 (SfSampledIteration){ .precision = SF_SAMPLED_PRECISION,
                                                       .damping = 1,
                                                       .may_foresee = self->map->may_share_runs });
  if (!sf_flow_solve (flow, self->tskip + fmax (-delta, 0), point, run->cancellable, error))
    return FALSE;
  sf_copy (x, point->phi->value, self->map->d);
  return TRUE;
}

static gboolean
find_velocity (gpointer data, const double *x, double *velocity, GError **error)
{
  const SfStepping *self = data;
  const SfRun *run = self->run;

  if (self->velocity)
    return sf_drawn_velocity_evaluate (self->velocity, x, velocity, run->cancellable, error);
  return sf_coarse_velocity (self->map, self->tskip, run->settings->delta, x, velocity,
                             run->cancellable, error);
}

/* Backward in time most slow flows soon leave what the lifting covers, or all bounds. */
static void
note_end_of_past (const SfStepping *self, SfSeries *series, double t)
{
  g_free (series->label);
  series->label = g_strdup (_ ("Φ backward, until no earlier state is found"));
  if (!self->run->request->wants_figure)
    sf_run_note (self->run, _ ("No earlier state is found"), _ ("The steps end at t = %.4g. %s"), t,
                 _ ("No earlier state is found among the lifted ones. Move the point further along "
                    "the slow flow, or shorten δ."));
}

gboolean
sf_stepping_take_steps (SfStepping *self, SfSeries *series, guint order, double step, guint count,
                        SfRange progress, GError **error)
{
  SfRun *run = self->run;
  g_autoptr (GError) failure = NULL;
  double start[SF_MAX_COORDS] = { 0 }, x[SF_MAX_COORDS];
  SfWorkBudget budget = { 0 };
  guint k = 0;

  self->order = order;
  sf_copy (start, run->model->coords.values, run->map->d);
  sf_copy (x, start, self->map->d);
  for (gboolean ok = add_point (self, series, 0, step, x, &failure); ok && k < count;) {
    sf_work_budget_begin (&budget, self->map, self->tskip + fabs (run->settings->delta), start,
                          run->cancellable);
    ok = order == 0
             ? step_by_flow (self, step, x, &failure)
             : sf_projective_step (find_velocity, self, self->map->d, order, step, x, &failure);
    ok = ok && add_point (self, series, ++k, step, x, &failure);
    sf_work_budget_end (&budget, self->map, ok);
    if (sf_run_is_result_due (run))
      sf_run_publish (run, copy_figure (self),
                      progress.low + (progress.high - progress.low) * k / count);
  }
  if (g_cancellable_set_error_if_cancelled (run->cancellable, error))
    return FALSE;
  self->has_failed = failure != NULL;
  if (failure && order > 0 && k > 0)
    sf_run_warn (
        run, SF_CONCERN (OMISSION, _ ("The leaps are too long")),
        _ ("Leaps of order %u break down at t = %.4g. Make the setting “leap” shorter than %g."),
        order, k * step, step);
  else if (failure && step < 0)
    note_end_of_past (self, series, k * step + 0.0);
  else if (failure)
    sf_run_note_failure (run, failure, _ ("The steps end at t = %.4g. %s"), k * step + 0.0,
                         failure->message);
  return TRUE;
}
