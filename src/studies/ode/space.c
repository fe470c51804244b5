/* The phase portrait of three variables. */

#include "lang/lang.h"

#include "studies/ode/space-view.h"
#include "studies/registry.h"
#include "studies/warnings.h"

static void
add_lifted_run (const SfSpaceView *view, SfFigure *figure, const double *z, double duration,
                gboolean is_x)
{
  const SfModel *model = view->run->model;
  g_autoptr (SfProgram) lifting = model->lifting ? sf_program_new (model->lifting) : NULL;
  g_autofree double *u = g_memdup2 (view->base, model->states.n * sizeof (double));
  g_autoptr (GError) failure = NULL;
  SfColour colour = is_x ? SF_COLOUR_BLUE : SF_COLOUR_RED;
  const char *label = is_x ? _ ("run from <i>L</i>(<i>x</i>)") : _ ("run from <i>L</i>(<i>y</i>)");
  SfPart *line = sf_figure_add_part (
      figure, SF_PART_LINE,
      (SfStyle){ colour, 2.2, is_x ? SF_DASH_SOLID : SF_DASH_DASHED, SF_MARKER_NONE },
      is_x ? "run_x" : "run_y", lifting ? label : _ ("trajectory"));

  if (lifting)
    sf_program_run (lifting, 0, z, u);
  sf_space_view_add_state (
      view,
      sf_figure_add_part (figure, SF_PART_MARKS,
                          (SfStyle){ .colour = colour, .marker = SF_MARKER_CIRCLE },
                          is_x ? "lifted_x" : "lifted_y", NULL),
      u);
  if (!sf_space_view_add_run (view, figure, line, u, duration, &failure))
    sf_run_note_failure (view->run, failure, "%s", failure->message);
}

static gboolean
run_space (SfRun *run, GError **error)
{
  const SfModel *model = run->model;
  g_auto (SfSpaceView) view = { 0 };
  double tskip = 0;

  if (!sf_space_view_init (&view, run, error) ||
      (model->lifting && !sf_run_get_tskip (run, &tskip, error)))
    return FALSE;

  g_autoptr (SfFigure) figure = sf_space_view_new_figure (&view);

  if (!sf_space_view_add_manifold (&view, figure, TRUE, error))
    return FALSE;
  add_lifted_run (&view, figure, model->coords.values,
                  model->lifting ? fmax (tskip + run->settings->delta, 0) : run->settings->time,
                  TRUE);
  if (model->lifting) {
    g_autoptr (GError) failure = NULL;
    g_autoptr (SfFlow) flow = sf_run_new_flow (run, model->coords.values, 0, &failure);
    g_autoptr (SfFlowPoint) point = sf_flow_point_new (model->coords.n);

    if (flow && sf_flow_solve (flow, tskip, point, run->cancellable, &failure))
      add_lifted_run (&view, figure, point->phi->value, tskip, FALSE);
    else
      sf_run_note_missing_flow (run, failure);
  }
  sf_scene_tabulate (figure->scene, run->table);
  sf_run_set_figure (run, g_steal_pointer (&figure));
  return TRUE;
}

const SfStudy sf_space_study = {
  .name = "space",
  .title = N_ ("Portrait in space"),
  .summary = N_ ("three variables with the slow manifold, its fibres and both runs"),
  .view = N_ ("Space"),
  .needs = SF_NEEDS_CONTINUOUS_TIME | SF_NEEDS_ODE | SF_NEEDS_THREE_STATES,
  .run = run_space,
};
