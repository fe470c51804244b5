/* Points of the slow manifold, to full precision. */
#include "base/names.h"
#include "steppers/ode/geometry/local-gap.h"
#include "steppers/ode/geometry/manifold-point.h"
#include "studies/column-plot.h"
#include "studies/items.h"
#include "studies/registry.h"
#include "studies/sweep.h"
#include "studies/warnings.h"

/* In units of 1/d_tr. It only centres the range, so 2% of the distance may be left. */
#define HEALING 4

/* Rows in a row that fail before the manifold is taken to have ended. */
#define MOST_FAILURES 2

/* Enough for a curve that looks smooth. */
#define DRAFT_ROWS 41

typedef struct {
  SfRun *run;
  const SfRates *rates;
  SfOdeAnalysis *analysis;
  gboolean tests_gap;
  SfJet *healed; /* the first restriction runs through the range; the others keep these values */
  SfRange range;
  gboolean is_range_given;
  guint rows;
  guint middle;          /* the row nearest to the healed point */
  double *states;        /* for each row a state, and its uncertainty */
  const char **statuses; /* NULL for a row that has been found */
  GError *failure;       /* the first */
  guint found;
} Scan;

static void
scan_clear (Scan *self)
{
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
  if (run->settings->is_draft)
    self->rows = MIN (self->rows, DRAFT_ROWS);
  self->healed = sf_jet_new (model->coords.n);
  self->states = g_new (double, (gsize) self->rows *(model->states.n + 1));
  self->statuses = g_new0 (const char *, self->rows);
  sf_fill (self->states, NAN, (gsize) self->rows * (model->states.n + 1));

  g_autoptr (SfOdeAnalysis) analysis = sf_ode_analysis_get (
      model, run->settings->time, run->request->cache, run->cancellable, error);

  if (!analysis ||
      !sf_map_evaluate (run->map, HEALING / self->rates->transversal, model->coords.values, 0,
                        self->healed, run->cancellable, error))
    return FALSE;

  g_auto (SfLocalGap) gap = { 0 };

  sf_local_gap_init (&gap, analysis, model, analysis->run.sizes);
  self->tests_gap =
      self->rates->gap_end > 0 &&
      sf_local_gap_attracts (&gap, run->map->klass->get_state (run->map), model->coords.n);
  self->analysis = g_steal_pointer (&analysis);
  choose_range (self);
  return TRUE;
}

/* One of the two ways from the healed point, on which each row starts from the one before. */
typedef struct {
  SfManifoldSearch *search;
  SfLocalGap gap;
  guint failures; /* in a row */
  GError *cause;  /* of the last */
} Way;

static void
way_free (gpointer data)
{
  Way *self = data;

  sf_manifold_search_free (self->search);
  sf_local_gap_clear (&self->gap);
  g_clear_error (&self->cause);
  g_free (self);
}

/* Each way has as many items as the longer has rows. Those beyond its end have none. */
static guint
count_per_way (const Scan *self)
{
  return MAX (self->rows - self->middle, self->middle);
}

static guint
get_row (const Scan *self, guint index)
{
  guint count = count_per_way (self);

  /* Counting down past 0 wraps round. */
  return index < count ? self->middle + index : self->middle - 1 - (index - count);
}

static gboolean
find_point (const Scan *self, Way *way, guint row, double *u, GCancellable *cancellable)
{
  const SfModel *model = self->run->model;
  double r[SF_MAX_COORDS];

  sf_copy (r, self->healed->value, model->coords.n);
  r[0] = get_value (self, row);
  g_clear_error (&way->cause);
  if (!sf_manifold_search_find (way->search, r, u, u + model->states.n, cancellable, &way->cause))
    return FALSE;
  if (self->tests_gap && !sf_local_gap_attracts (&way->gap, u, model->coords.n))
    return sf_fail (&way->cause, SF_ERROR_NO_GAP,
                    _ ("The slow manifold stops attracting before %s = %.4g."),
                    model->restrictions.names[0], r[0]);
  return TRUE;
}

/* Where the manifold has ended, the rows beyond are not tried. */
static gpointer
compute_row (SfRun *run, guint index, gpointer *state, gpointer data, GError **error)
{
  const Scan *self = data;
  g_autofree double *u = g_new0 (double, run->model->states.n + 1);
  Way *way = *state;

  if (!way) {
    way = *state = g_new0 (Way, 1);
    way->search = sf_manifold_search_new (run->model, self->rates, &self->analysis->invariants,
                                          run->settings->is_draft);
    sf_local_gap_init (&way->gap, self->analysis, run->model, self->analysis->run.sizes);
  }
  if (get_row (self, index) >= self->rows)
    return NULL;
  if (way->failures < MOST_FAILURES)
    way->failures =
        find_point (self, way, get_row (self, index), u, run->cancellable) ? 0 : way->failures + 1;
  if (way->failures == 0)
    return g_steal_pointer (&u);
  sf_fail_with (error, way->cause);
  return NULL;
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

static void
fill_table (const Scan *self, SfTable *table)
{
  const SfQuantities *states = &self->run->model->states;
  gsize n = states->n;

  sf_table_add_column (table, "restriction");
  sf_table_add_columns (table, states->names, "");
  sf_table_add_columns (table, (char *[]){ "uncertainty", "status", NULL }, "");
  for (guint row = 0; row < self->rows; row++) {
    const double *state = self->states + row * (n + 1);

    sf_table_add_number (table, get_value (self, row));
    for (gsize i = 0; i < n; i++)
      sf_table_add_uncertain (table, state[i], state[n]);
    sf_table_add_estimates (table, &state[n], 1);
    sf_table_add_text (table, self->statuses[row] ? self->statuses[row]
                                                  : sf_status_of (state[n], find_size (state, n)));
  }
}

/* Of the rows so far. They are not found in their order, so the study's own table waits for all. */
static SfFigure *
plot (const Scan *self)
{
  g_autofree char *name = sf_name_markup (self->run->model->restrictions.names[0]);
  g_autoptr (SfTable) table = sf_table_new ();

  if (!self->run->request->wants_figure)
    return NULL;
  fill_table (self, table);
  return sf_plot_table (table, name, _ ("state"), 1, self->run->model->states.n);
}

static gboolean
collect_row (guint index, gconstpointer state, const GError *failure, gpointer data, GError **error)
{
  Scan *self = data;
  gsize row = get_row (self, index), width = self->run->model->states.n + 1;

  if (row >= self->rows)
    return TRUE;
  if (state) {
    sf_copy (self->states + row * width, state, width);
    self->found++;
  } else
    self->statuses[row] = sf_error_get_status (failure);
  if (failure && !self->failure)
    self->failure = g_error_copy (failure);
  if (sf_run_is_due (self->run))
    sf_run_publish (self->run, plot (self), index / (2.0 * count_per_way (self)));
  return TRUE;
}

static gboolean
run_manifold (SfRun *run, GError **error)
{
  g_auto (Scan) self = { 0 };

  if (!scan_init (&self, run, error))
    return FALSE;

  double share = (self.healed->value[0] - self.range.low) / (self.range.high - self.range.low);

  self.middle = (guint) round (CLAMP (share, 0, 1) * (self.rows - 1));

  SfItems items = { .count = 2 * count_per_way (&self),
                    .chain = count_per_way (&self),
                    .compute = compute_row,
                    .free_state = way_free,
                    .free_result = g_free,
                    .collect = collect_row,
                    .data = &self };

  if (!sf_run_compute_items (run, &items, error))
    return FALSE;
  fill_table (&self, run->table);
  if (self.found == 0)
    return sf_fail_with (error, self.failure);

  /* A figure of a range that nobody asked for just ends where the manifold does. */
  if (self.failure && (self.is_range_given || !run->request->wants_figure))
    sf_run_warn (run, SF_CONCERN (OMISSION, _ ("Part of the curve is missing")),
                 _ ("The lifting does not reach all of this range of the slow manifold. %s"),
                 self.failure->message);
  sf_run_set_figure (run, plot (&self));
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
