/* The run from which a phase portrait takes its extent. */
#include "studies/ode/plane.h"
#include "studies/simulator/course.h"

/* In units of δ: a simulator's first run takes in the step for most healing times. It does not
 * depend on the present one, or the view would move with that. */
#define LEAST_STEPS 2

static gboolean
simulate_first_run (SfPlane *self, GError **error)
{
  SfRun *run = self->run;
  guint n = run->model->states.n;
  double duration = fmax (run->settings->time, LEAST_STEPS * fabs (run->settings->delta));
  g_autoptr (SfProgram) lifting = sf_program_new (run->model->lifting);
  g_autofree double *start = g_new (double, n);
  g_auto (SfCurve) course = sf_curve_in_time (run, start, NULL);

  sf_program_run (lifting, 0, run->model->coords.values, start);
  if (!sf_course_sample (&course, duration, error))
    return FALSE;
  if (!sf_curve_has_node (&course, 0))
    return sf_fail_with (error, course.refusal);
  self->first_run = (SfSampledRun){ .n = n,
                                    .times = g_array_new (FALSE, FALSE, sizeof (double)),
                                    .states = g_array_new (FALSE, FALSE, sizeof (double)) };
  for (guint k = 0; sf_curve_has_node (&course, k); k++) {
    g_array_append_vals (self->first_run.times, &sf_curve_get_node (&course, k)->at, 1);
    g_array_append_vals (self->first_run.states, sf_curve_get_node (&course, k)->state.values, n);
  }
  return TRUE;
}

gboolean
sf_plane_make_first_run (SfPlane *self, GError **error)
{
  SfRun *run = self->run;

  if (run->model->simulator)
    return simulate_first_run (self, error);
  self->analysis = sf_ode_analysis_get (run->model, run->settings->time, run->request->cache,
                                        run->cancellable, error);
  if (!self->analysis)
    return FALSE;
  self->first_run = (SfSampledRun){ .n = self->analysis->run.n,
                                    .times = g_array_ref (self->analysis->run.times),
                                    .states = g_array_ref (self->analysis->run.states) };
  return TRUE;
}
