#include "studies/ensemble/sample-path.h"

#include "numerics/linear.h"
#include "steppers/ensemble/ensemble.h"
#include "studies/column-plot.h"
#include "studies/warnings.h"

/* The error is twice what halving the step changes, and a tenth of a curve's height misleads. */
#define NOTICEABLE_CHANGE 0.05

static void
record_path (const SfBlock *block, double *sums, gconstpointer data)
{
  guint width = *(const guint *) data;

  for (guint k = 0; k < width; k++)
    sums[(gsize) block->time * width + k] =
        block->alive[0] > 0 ? sf_lanes_output (block->observed, k)[0] : NAN;
}

/* The state and the aux quantities. One that shows the noise itself has no value between steps. */
static SfFormulas *
observe_path (const SfModel *model)
{
  g_autoptr (SfGraph) graph = sf_graph_copy (model->auxiliary->graph);
  guint n = model->states.n;
  SfFormulas *observer = sf_formulas_new (graph, n + 1, n + model->aux.n);

  for (guint i = 0; i < observer->n_outputs; i++) {
    SfNode node = i < n ? model->field->inputs[i] : model->auxiliary->outputs[i - n];

    observer->outputs[i] = sf_graph_node (graph, node)->uses & SF_USES (SF_INPUT_NOISE)
                               ? sf_graph_constant (graph, NAN)
                               : node;
  }
  memcpy (observer->inputs, model->field->inputs, n * sizeof (SfNode));
  observer->inputs[n] = sf_graph_fresh_input (graph);
  return observer;
}

/* The extent of each variable as Euler's steps of the length h follow the drift alone. */
static SfRange *
measure_drift (const SfRun *run, double h)
{
  gsize n = run->model->states.n;
  g_autoptr (SfProgram) field = sf_program_new (run->model->field);
  g_autofree double *u = g_memdup2 (run->model->states.values, n * sizeof (double));
  g_autofree double *velocity = g_new (double, n);
  SfRange *extents = g_new (SfRange, n);

  for (gsize i = 0; i < n; i++)
    extents[i] = (SfRange){ u[i], u[i] };
  for (guint64 k = 0;
       (double) k * h < run->settings->time && !g_cancellable_is_cancelled (run->cancellable);
       k++) {
    sf_program_run (field, (double) k * h, u, velocity);
    sf_add_scaled (u, h, velocity, n);
    for (gsize i = 0; i < n; i++)
      extents[i] = sf_range_include (extents[i], u[i]);
  }
  return extents;
}

/* Euler's steps pump up an oscillation a little in each period, however short they are against it.
 */
static void
note_step_bias (SfRun *run)
{
  g_autofree SfRange *taken = measure_drift (run, run->settings->step);
  g_autofree SfRange *halved = measure_drift (run, run->settings->step / 2);

  for (guint i = 0; i < run->model->states.n; i++) {
    double change = fabs (taken[i].high - halved[i].high) + fabs (taken[i].low - halved[i].low);

    if (change > NOTICEABLE_CHANGE * (halved[i].high - halved[i].low)) {
      sf_run_warn (run, SF_CONCERN (DOUBT, _ ("Time step too long")),
                   _ ("The step %g is too long for this run: without the noise, halving it changes "
                      "how far %s moves. Take a shorter step."),
                   run->settings->step, run->model->states.names[i]);
      return;
    }
  }
}

gboolean
sf_run_sampled_trajectory (SfRun *run, GError **error)
{
  g_autoptr (SfEnsemble) ensemble = sf_ensemble_new (run->model, run->settings, error);
  g_autoptr (GArray) times = sf_run_list_times (run);
  g_autoptr (SfFormulas) observer = observe_path (run->model);
  guint width = observer->n_outputs;
  SfPass pass = { .times = &g_array_index (times, double, 0),
                  .n_times = times->len,
                  .observer = observer,
                  .width = (gsize) times->len * width,
                  .visit = record_path,
                  .data = &width };
  g_autofree double *rows = g_new0 (double, pass.width);

  if (!ensemble)
    return FALSE;

  gboolean ok = sf_ensemble_run (ensemble, &pass, 0, 1, rows, run->cancellable, error);

  /* A path that diverges is shown as far as it goes. */
  gboolean has_rows = ok || g_error_matches (*error, SF_ERROR, SF_ERROR_DIVERGED);

  sf_table_add_column (run->table, "t");
  sf_table_add_columns (run->table, run->model->states.names, "");
  sf_table_add_columns (run->table, run->model->aux.names, "");
  for (gsize k = 0; has_rows && k < times->len; k++) {
    if (isnan (rows[k * width]))
      break;
    sf_table_add_input (run->table, pass.times[k]);
    sf_table_add_numbers (run->table, rows + k * width, width);
  }
  if (ok)
    note_step_bias (run);
  sf_run_set_figure (run, sf_plot_columns (run, _ ("time <i>t</i>"), _ ("state"), 1, width));
  return ok;
}
