/* The microscopic model from its initial values. */
#include "base/number.h"
#include "core/linear.h"
#include "lang/program.h"
#include "steppers/ode/integrator.h"
#include "studies/columns.h"
#include "studies/particles.h"
#include "studies/registry.h"

#define MOST_ITERATES 100000 /* that each get a row */
#define MAX_STEPS (50 * SF_ODE_MAX_STEPS)

/* Where the run and its less exact twin differ by this share, the user is told. */
#define NOTICEABLE 1e-6

static SfFigure *
plot (const SfRun *run)
{
  SfFigure *figure = sf_plot_columns (run, _ ("time <i>t</i>"), _ ("state"), 1,
                                      run->model->states.n + run->model->aux.n);

  if (figure)
    figure->x.range =
        (SfRange){ run->model->start_time, run->model->start_time + run->settings->time };
  return figure;
}

static gboolean
run_trajectory (SfRun *run, GError **error)
{
  if (run->model->wieners.n > 0)
    return sf_run_sampled_trajectory (run, error);
  const SfModel *model = run->model;
  gsize n = model->states.n;
  g_autoptr (SfIntegrator) integrator = sf_integrator_new (model, 0, 0, SF_ODE_TOLERANCE);
  g_autoptr (SfIntegrator) twin = sf_integrator_new (model, 0, 0, 10 * SF_ODE_TOLERANCE);
  g_autoptr (SfOdeState) state = sf_integrator_new_state (integrator);
  g_autoptr (SfOdeState) other = sf_integrator_new_state (twin);
  g_autoptr (SfProgram) auxiliary = sf_program_new (model->auxiliary);
  g_autofree double *aux = g_new (double, model->aux.n + 1);
  double time = model->is_discrete ? floor (run->settings->time) : run->settings->time, size = 0;
  double step = model->is_discrete ? ceil (time / MOST_ITERATES) : time / run->settings->rows;
  guint steps =
      time == 0 ? 0 : (guint) (model->is_discrete ? ceil (time / step) : run->settings->rows);
  SfSweep times = { 0, step, steps + 1 };
  gboolean ok = TRUE, trusted = TRUE;

  sf_table_add_column (run->table, "t");
  sf_table_add_columns (run->table, model->states.names, "");
  sf_table_add_columns (run->table, model->aux.names, "");
  sf_copy (state->y, model->states.values, n);
  sf_copy (other->y, model->states.values, n);
  sf_integrator_set_max_steps (integrator, MAX_STEPS);
  sf_integrator_set_max_steps (twin, MAX_STEPS);

  for (guint k = 0; k <= steps; k++) {
    double t = k == steps ? time : sf_sweep_at (&times, k);

    if (!(ok = sf_integrator_advance (integrator, state, t, run->cancellable, error)))
      break;
    size = fmax (size, sf_norm (state->peaks, n));
    sf_program_run (auxiliary, t, state->y, aux);
    sf_table_add_number (run->table, model->start_time + t);
    sf_table_add_numbers (run->table, state->y, n);
    sf_table_add_numbers (run->table, aux, model->aux.n);

    /* The twin takes longer legs, or the rows would make it repeat the very same steps. */
    if (trusted && k > 0 && (k % 3 == 0 || k == steps) &&
        !(trusted = sf_integrator_advance (twin, other, t, run->cancellable, NULL) &&
                    sf_distance (state->y, other->y, n) <= NOTICEABLE * size))
      sf_run_note (run,
                   _ ("From t = %.3g on, fewer than six digits of this run can be trusted: the "
                      "model magnifies small errors, as a chaotic one does."),
                   t);
    if (sf_run_is_due (run))
      sf_run_publish (run, plot (run), t / time);
  }
  sf_run_set_figure (run, plot (run));
  return ok;
}

const SfStudy sf_trajectory_study = {
  .name = "trajectory",
  .title = N_ ("Trajectory"),
  .summary = N_ ("the microscopic model from its initial values"),
  .view = N_ ("Runs"),
  .ignores_tskip = TRUE,

  .run = run_trajectory,
};
