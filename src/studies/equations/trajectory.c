/* One run of the microscopic model: from its initial values, or for a simulator from L(x). */
#include "base/number.h"
#include "document/edit.h"
#include "lang/lang.h"
#include "numerics/linear.h"
#include "steppers/ode/integrator.h"
#include "steppers/ode/trace.h"
#include "studies/column-plot.h"
#include "studies/ensemble/sample-path.h"
#include "studies/registry.h"
#include "studies/simulator/course.h"
#include "studies/warnings.h"

#define MOST_ITERATES 100000 /* that each get a row */
#define MAX_STEPS (50 * SF_ODE_MAX_STEPS)

/* Where the run and its less exact twin differ by this share, the user is told. */
#define NOTICEABLE 1e-6

/* The twin's difference is told as the error of the run itself, so its tolerance is only one digit
 * looser, and not SF_ODE_TWIN_FACTOR times. It stops at one row in so many, or the rows would make
 * it repeat the very same steps. */
#define TWIN_FACTOR 10
#define TWIN_STRIDE 3

/* A twin that is this share of the state's size away has nothing more to tell. */
#define UNRELATED 0.1

/* The rows are too far apart to draw from. So the figure has a table of its own: for each short
 * interval of time, the least and the greatest value of each curve, in the order in which they
 * came.
 */
#define INTERVALS 2000

typedef struct {
  const SfRun *run;
  SfProgram *auxiliary;
  double *values; /* the state, and then the aux quantities */
  SfTable *table;
  double interval; /* the index of the one that the last two rows stand for */
} Envelope;

static void
envelope_clear (Envelope *self)
{
  sf_program_free (self->auxiliary);
  sf_table_unref (self->table);
  g_free (self->values);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Envelope, envelope_clear)

static Envelope
start_envelope (const SfRun *run)
{
  guint count = run->table->columns->len - 1;
  Envelope self = { .run = run,
                    .auxiliary = sf_program_new (run->model->auxiliary),
                    .values = g_new0 (double, count),
                    .table = sf_table_new (),
                    .interval = -1 };

  sf_table_add_column (self.table, "t");
  for (guint k = 0; sf_column_of_curve (k, count) < count; k++)
    sf_table_add_column (self.table, "%s",
                         (char *) run->table->columns->pdata[1 + sf_column_of_curve (k, count)]);
  return self;
}

static void
evaluate (Envelope *self, double t, const double *u)
{
  sf_copy (self->values, u, self->run->model->states.n);
  sf_program_run (self->auxiliary, t, u, self->values + self->run->model->states.n);
}

static gboolean
add_to_envelope (double t, const double *u, gpointer data)
{
  Envelope *self = data;
  guint width = self->table->columns->len, count = self->run->table->columns->len - 1;
  double interval = floor (INTERVALS * t / fmax (self->run->settings->time, DBL_MIN));
  gboolean is_new = interval != self->interval;

  evaluate (self, t, u);
  self->interval = interval;
  if (is_new)
    sf_table_add_numbers (self->table, NULL, 2 * (gsize) width);

  SfCell *early = &g_array_index (self->table->cells, SfCell, self->table->cells->len - 2 * width),
         *late = early + width;

  late->number = self->run->model->start_time + t;
  early->number = is_new ? late->number : early->number;
  for (guint k = 1; k < width; k++) {
    double value = self->values[sf_column_of_curve (k - 1, count)],
           low = fmin (early[k].number, late[k].number),
           high = fmax (early[k].number, late[k].number);

    if (value >= low && value <= high)
      continue;
    if (is_new)
      early[k].number = value;
    else
      early[k].number = value > high ? low : high;
    late[k].number = value;
  }
  return TRUE;
}

static SfFigure *
plot (const Envelope *envelope)
{
  const SfRun *run = envelope->run;
  const SfTable *table = run->model->is_discrete ? run->table : envelope->table;
  SfFigure *figure =
      run->request->wants_figure
          ? sf_plot_table (table, _ ("time <i>t</i>"), _ ("state"), 1, table->columns->len - 1)
          : NULL;

  if (figure)
    figure->x.range =
        (SfRange){ run->model->start_time, run->model->start_time + run->settings->time };
  return figure;
}

/* The same run with looser steps, whose distance from the run shows the digits that stand. */
typedef struct {
  SfIntegrator *integrator;
  SfOdeState *state;
  double *shares; /* the largest difference so far, in each variable's size; then in the state's */
  guint rows;     /* of the table, that have their uncertainties */
  gboolean may_warn;
} Twin;

/* Gives the new rows the uncertainties that the twin has shown so far. */
static void
set_uncertainties (Twin *self, SfTable *table, const SfOdeState *state)
{
  gsize n = state->n, width = table->columns->len;

  for (; self->rows < sf_table_count_rows (table); self->rows++)
    for (gsize i = 0; i + 1 < width; i++) {
      SfCell *cell = &g_array_index (table->cells, SfCell, self->rows * width + 1 + i);
      double size = fmax (fabs (cell->number), i < n ? state->peaks[i] : 0);

      cell->uncertainty = size > 0 ? self->shares[MIN (i, n)] * size : NAN;
    }
}

/* `size` is the largest that the state has had. */
static void
compare_with_twin (Twin *self, SfRun *run, const SfOdeState *state, double size)
{
  gsize n = state->n;
  const double *other = self->state->y;

  /* Only the window's table has a use for it once the note is made. */
  if (!self->may_warn && !(run->request->wants_figure && self->shares[n] < UNRELATED))
    return;

  gboolean ok =
      sf_integrator_advance (self->integrator, self->state, state->t, run->cancellable, NULL);
  double distance = ok ? sf_distance (state->y, other, n) : INFINITY;

  for (gsize i = 0; i < n; i++)
    self->shares[i] = fmax (self->shares[i], fabs (state->y[i] - other[i]) /
                                                 fmax (state->peaks[i], fabs (other[i])));
  self->shares[n] = fmax (self->shares[n], distance / size);
  if (self->shares[n] >= UNRELATED)
    sf_fill (self->shares, 1, n + 1);
  set_uncertainties (self, run->table, state);
  if (!self->may_warn || distance <= NOTICEABLE * size)
    return;
  self->may_warn = FALSE;
  sf_run_warn (run, SF_CONCERN (DOUBT, _ ("The run magnifies errors")),
               _ ("From t = %.3g on, fewer than six digits of this run can be trusted: the "
                  "model magnifies small errors, as a chaotic one does."),
               state->t);
}

static gboolean
add_trajectory (SfRun *run, GError **error)
{
  if (run->model->wieners.n > 0)
    return sf_run_sampled_trajectory (run, error);
  const SfModel *model = run->model;
  gsize n = model->states.n;
  g_autoptr (SfIntegrator) integrator = sf_integrator_new (model, 0, 0, SF_ODE_TOLERANCE);
  g_autoptr (SfIntegrator) loose = sf_integrator_new (model, 0, 0, TWIN_FACTOR * SF_ODE_TOLERANCE);
  g_autoptr (SfOdeState) state = sf_integrator_new_state (integrator);
  g_autoptr (SfOdeState) other = sf_integrator_new_state (loose);

  double time = model->is_discrete ? floor (run->settings->time) : run->settings->time, size = 0;
  double step = model->is_discrete ? ceil (time / MOST_ITERATES) : time / run->settings->rows;
  double rows = model->is_discrete ? ceil (time / step) : run->settings->rows;
  guint steps = time == 0 ? 0 : (guint) rows;
  SfSweep times = { 0, step, steps + 1 };
  g_autofree double *shares = g_new0 (double, n + 1);
  Twin twin = { loose, other, shares, .rows = 1, .may_warn = !model->is_discrete };
  gboolean ok = TRUE;

  sf_table_add_column (run->table, "t");
  sf_table_add_columns (run->table, model->states.names, "");
  sf_table_add_columns (run->table, model->aux.names, "");

  g_auto (Envelope) envelope = start_envelope (run);
  g_autoptr (SfTracer) tracer G_GNUC_UNUSED =
      run->request->wants_figure ? sf_tracer_new (integrator, n, add_to_envelope, &envelope) : NULL;

  sf_copy (state->y, model->states.values, n);
  sf_copy (other->y, model->states.values, n);

  /* A map has no steps to vary, so its twin starts a few roundings away. That serves the table
   * alone. */
  if (model->is_discrete)
    sf_add_scaled (other->y, TWIN_FACTOR * DBL_EPSILON, state->y, n);
  sf_fill (shares, SF_ODE_TOLERANCE, n + 1);
  sf_integrator_set_max_steps (integrator, MAX_STEPS);
  sf_integrator_set_max_steps (loose, MAX_STEPS);

  for (guint k = 0; k <= steps; k++) {
    double t = k == steps ? time : sf_sweep_at (&times, k);

    ok = sf_integrator_advance (integrator, state, t, run->cancellable, error);
    if (!ok)
      break;
    size = fmax (size, sf_norm (state->peaks, n));
    evaluate (&envelope, t, state->y);
    sf_table_add_input (run->table, model->start_time + t);
    sf_table_add_numbers (run->table, envelope.values, n + model->aux.n);

    if (k > 0 && (k % TWIN_STRIDE == 0 || k == steps))
      compare_with_twin (&twin, run, state, size);
    if (sf_run_is_due (run))
      sf_run_publish (run, plot (&envelope), t / time);
  }
  set_uncertainties (&twin, run->table, state);
  sf_run_set_figure (run, plot (&envelope));
  return ok;
}

/* The initial values belong to the model's own first time, and not to the setting `start`. */
static gboolean
run_trajectory (SfRun *run, GError **error)
{
  if (run->model->simulator)
    return sf_run_simulated_trajectory (run, error);
  if (isnan (run->settings->start))
    return add_trajectory (run, error);

  g_autofree char *text =
      sf_edit_set_entry (run->request->document->text, SF_SECTION_STUDY, "start", "auto");
  g_autoptr (SfDocument) document = sf_document_new (text, run->cancellable, error);
  const SfModel *model = run->model;

  if (!document)
    return FALSE;
  run->model = document->model;

  gboolean ok = add_trajectory (run, error);

  run->model = model;
  return ok;
}

const SfStudy sf_trajectory_study = {
  .name = "trajectory",
  .title = N_ ("Trajectory"),
  .summary = N_ ("one run of the microscopic model"),
  .view = N_ ("Runs"),
  .ignores_tskip = TRUE,

  .needs = SF_NEEDS_STATES,
  .run = run_trajectory,
};
