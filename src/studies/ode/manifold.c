/* Points of the slow manifold, to full precision. */
#include "base/names.h"
#include "steppers/ode/geometry/local-gap.h"
#include "steppers/ode/geometry/manifold-point.h"
#include "studies/column-plot.h"
#include "studies/registry.h"
#include "studies/sweep.h"

/* In units of 1/d_tr. It only centres the range, so 2% of the distance may be left. */
#define HEALING 4

/* Rows in a row that fail before the manifold is taken to have ended. */
#define MOST_FAILURES 2

static SfFigure *
plot (const SfRun *run)
{
  g_autofree char *name = sf_name_markup (run->model->restrictions.names[0]);

  return sf_plot_columns (run, name, _ ("state"), 1, run->model->states.n);
}

typedef struct {
  SfRun *run;
  const SfRates *rates;
  SfOdeAnalysis *analysis;
  SfLocalGap gap;
  gboolean tests_gap;
  SfJet *healed; /* the first restriction runs through the range; the others keep these values */
  SfRange range;
  gboolean is_range_given;
  guint rows;
  double *states; /* for each row a state, and its uncertainty */
  const char **statuses;
  GError *failure; /* the first */
  guint found;
  SfManifoldSearch *search;
} Scan;

static void
scan_clear (Scan *self)
{
  sf_local_gap_clear (&self->gap);
  g_clear_pointer (&self->search, sf_manifold_search_free);
  g_clear_pointer (&self->analysis, sf_ode_analysis_unref);
  g_clear_pointer (&self->healed, sf_jet_free);
  g_free (self->states);
  g_free (self->statuses);
  g_clear_error (&self->failure);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Scan, scan_clear)

static double
get_value (const Scan *self, guint row)
{
  return self->range.low + (self->range.high - self->range.low) * row / (self->rows - 1.0);
}

/* The setting `range` is also that of a branch. It is the parameter's if it holds that, and not the
 * healed point. */
static void
choose_range (Scan *self)
{
  const SfRun *run = self->run;
  int parameter = sf_quantities_find (&run->model->parameters, run->settings->parameter);
  double value = self->healed->value[0], half_width = value != 0 ? 0.5 * fabs (value) : 1;

  self->range = run->settings->range;
  self->is_range_given = sf_range_is_set (self->range) &&
                         (parameter < 0 || sf_range_holds (self->range, value) ||
                          !sf_range_holds (self->range, run->model->parameters.values[parameter]));
  if (!self->is_range_given)
    self->range = (SfRange){ value - half_width, value + half_width };
}

static gboolean
scan_init (Scan *self, SfRun *run, GError **error)
{
  const SfModel *model = run->model;

  *self = (Scan){ .run = run,
                  .rates = sf_run_require_rates (run, error),
                  .rows = (guint) run->settings->rows + 1 };
  if (!self->rates)
    return FALSE;
  self->healed = sf_jet_new (model->coords.n);
  self->states = g_new (double, (gsize) self->rows *(model->states.n + 1));
  self->statuses = g_new0 (const char *, self->rows);

  g_autoptr (SfOdeAnalysis) analysis = sf_ode_analysis_get (
      model, run->settings->time, run->request->cache, run->cancellable, error);

  if (!analysis ||
      !sf_map_evaluate (run->map, HEALING / self->rates->transversal, model->coords.values, 0,
                        self->healed, run->cancellable, error))
    return FALSE;
  sf_local_gap_init (&self->gap, analysis, model, analysis->run.sizes);
  self->tests_gap =
      self->rates->gap_end > 0 &&
      sf_local_gap_attracts (&self->gap, run->map->klass->get_state (run->map), model->coords.n);
  self->analysis = g_steal_pointer (&analysis);
  self->search = sf_manifold_search_new (model, self->rates, &self->analysis->invariants);
  choose_range (self);
  return TRUE;
}

static gboolean
find_point (Scan *self, guint row, GError **error)
{
  const SfModel *model = self->run->model;
  double *u = self->states + (gsize) row * (model->states.n + 1);

  self->healed->value[0] = get_value (self, row);
  if (!sf_manifold_search_find (self->search, self->healed->value, u, u + model->states.n,
                                self->run->cancellable, error))
    return FALSE;
  if (self->tests_gap && !sf_local_gap_attracts (&self->gap, u, model->coords.n))
    return sf_fail (error, SF_ERROR_NO_GAP,
                    _ ("The slow manifold stops attracting before %s = %.4g."),
                    model->restrictions.names[0], get_value (self, row));
  return TRUE;
}

/* Away from the healed point, each row from the one before. Where the manifold has ended, the rows
 * beyond are not tried. */
static void
scan_one_way (Scan *self, guint first, int direction)
{
  SfRun *run = self->run;
  const char *status = NULL;

  sf_manifold_search_restart (self->search);

  /* Counting down past 0 wraps round, and so ends the loop too. */
  for (guint row = first, failures = 0; row < self->rows; row += (guint) direction) {
    g_autoptr (GError) cause = NULL;

    if (failures < MOST_FAILURES && !g_cancellable_is_cancelled (run->cancellable)) {
      failures = find_point (self, row, &cause) ? 0 : failures + 1;
      status = cause ? sf_error_get_status (cause) : NULL;
      self->found += cause ? 0 : 1;
    }
    self->statuses[row] = status;
    if (!self->failure)
      self->failure = g_steal_pointer (&cause);
    if (sf_run_is_due (run))
      sf_run_publish (run, NULL, (double) self->found / self->rows);
  }
}

/* Of the entries that are numbers. */
static double
find_size (const double *state, gsize n)
{
  double size = 0;

  for (gsize i = 0; i < n; i++)
    size = fmax (size, fabs (state[i]));
  return size;
}

static gboolean
run_manifold (SfRun *run, GError **error)
{
  g_auto (Scan) self = { 0 };
  gsize n = run->model->states.n;

  if (!scan_init (&self, run, error))
    return FALSE;

  double share = (self.healed->value[0] - self.range.low) / (self.range.high - self.range.low);
  guint middle = (guint) round (CLAMP (share, 0, 1) * (self.rows - 1));

  scan_one_way (&self, middle, 1);
  scan_one_way (&self, middle - 1, -1);
  if (g_cancellable_set_error_if_cancelled (run->cancellable, error))
    return FALSE;
  sf_table_add_column (run->table, "restriction");
  sf_table_add_columns (run->table, run->model->states.names, "");
  sf_table_add_columns (run->table, (char *[]){ "uncertainty", "status", NULL }, "");
  for (guint row = 0; row < self.rows; row++) {
    const double *state = self.states + row * (n + 1);

    sf_table_add_number (run->table, get_value (&self, row));
    sf_table_add_numbers (run->table, self.statuses[row] ? NULL : state, n + 1);
    sf_table_add_text (run->table, self.statuses[row]
                                       ? self.statuses[row]
                                       : sf_status_of (state[n], find_size (state, n)));
  }
  if (self.found == 0)
    return sf_fail_with (error, self.failure);

  /* A figure of a range that nobody asked for just ends where the manifold does. */
  if (self.failure && (self.is_range_given || !run->request->wants_figure))
    sf_run_note (run, _ ("The lifting does not reach all of this range of the slow manifold. %s"),
                 self.failure->message);
  sf_run_set_figure (run, plot (run));
  return TRUE;
}

const SfStudy sf_manifold_study = {
  .name = "manifold",
  .title = N_ ("Slow manifold"),
  .summary = N_ ("points of the slow manifold over a range of the first restriction"),
  .view = N_ ("Runs"),
  .ignores_tskip = TRUE,
  .needs = SF_NEEDS_CONTINUOUS_TIME | SF_NEEDS_LIFTING | SF_NEEDS_ODE,
  .run = run_manifold,
};
