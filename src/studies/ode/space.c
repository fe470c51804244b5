/* The views in space: the portrait, and a cloud of states that collapses onto the slow manifold. */
#include "base/number.h"
#include "lang/eval/program.h"
#include "steppers/ensemble/cloud.h"
#include "studies/ode/space-view.h"
#include "studies/registry.h"

#define CLOUD_SIZE 100000
#define FRAMES 49

static void
add_lifted_run (const SfSpaceView *view, SfFigure *figure, const double *z, double duration,
                gboolean is_x)
{
  const SfModel *model = view->run->model;
  g_autoptr (SfProgram) lifting = model->lifting ? sf_program_new (model->lifting) : NULL;
  g_autofree double *u = g_memdup2 (view->base, model->states.n * sizeof (double));
  g_autoptr (GError) failure = NULL;
  SfColour colour = is_x ? SF_COLOUR_BLUE : SF_COLOUR_RED;
  SfPart *line = sf_figure_add_part (
      figure, SF_PART_LINE,
      (SfStyle){ colour, 2.2, is_x ? SF_DASH_SOLID : SF_DASH_DASHED, SF_MARKER_NONE },
      is_x ? "run_x" : "run_y",
      !lifting ? _ ("trajectory")
      : is_x   ? _ ("run from <i>L</i>(<i>x</i>)")
               : _ ("run from <i>L</i>(<i>y</i>)"));

  if (lifting)
    sf_program_run (lifting, 0, z, u);
  sf_space_view_add_state (
      view,
      sf_figure_add_part (figure, SF_PART_MARKS,
                          (SfStyle){ .colour = colour, .marker = SF_MARKER_CIRCLE },
                          is_x ? "lifted_x" : "lifted_y", NULL),
      u);
  if (!sf_space_view_add_run (view, line, u, duration, &failure))
    sf_run_note (view->run, "%s", failure->message);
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
      sf_run_note (run, "%s", failure->message);
  }
  sf_scene_tabulate (figure->scene, run->table);
  sf_run_set_figure (run, g_steal_pointer (&figure));
  return TRUE;
}

typedef struct {
  GBytes *frames;
  gsize count;
} Film;

static void
film_clear (gpointer film)
{
  g_bytes_unref (((Film *) film)->frames);
}

static void
film_unref (gpointer film)
{
  g_atomic_rc_box_release_full (film, film_clear);
}

static void
on_progress (double share, gpointer run)
{
  if (sf_run_is_due (run))
    sf_run_publish (run, NULL, share);
}

static gpointer
shoot_film (gpointer order, GCancellable *cancellable, GError **error)
{
  Film film = { .count = CLOUD_SIZE };

  if ((film.frames = sf_cloud_run (order, &film.count, cancellable)))
    return g_atomic_rc_box_dup (sizeof film, &film);
  g_cancellable_set_error_if_cancelled (cancellable, error);
  return NULL;
}

/* The cloud is run once, to times that crowd at the start. Dragging the healing time only picks a
 * frame. */
static gboolean
run_cloud (SfRun *run, GError **error)
{
  const SfSettings *settings = run->settings;
  g_auto (SfSpaceView) view = { 0 };
  SfSweep sweep = { settings->time, 1, 1 };
  double times[FRAMES], tskip = fmin (settings->tskip, DBL_MAX);

  if (!sf_space_view_init (&view, run, error) ||
      (run->model->lifting && !sf_run_get_sweep (run, &sweep, error)))
    return FALSE;

  double end = fmax (sf_sweep_last (&sweep), 1e-9);
  guint frame = (guint) round ((FRAMES - 1) * sqrt (fmin (tskip / end, 1)));

  for (int k = 0; k < FRAMES; k++)
    times[k] = end * k * k / ((FRAMES - 1) * (FRAMES - 1));

  /* A figure that is made once needs one time only, and can have the very one. */
  if (!run->request->wants_draft)
    times[frame = 0] = isinf (settings->tskip) ? end : tskip;

  g_autoptr (SfFigure) figure = sf_space_view_new_figure (&view);
  g_autofree char *key = g_strdup_printf ("cloud %s %a %a %a %a", view.key, end, settings->step,
                                          settings->seed, run->request->wants_draft ? 0 : tskip);

  if (!sf_cache_has (run->request->cache, key))
    sf_cache_drop (run->request->cache, "cloud ");

  SfCloudRequest order = { run->model,    settings,    &view.box,
                           view.base,     times,       run->request->wants_draft ? FRAMES : 1,
                           SF_CLOUD_WALL, on_progress, run };
  Film *film = sf_space_view_add_manifold (&view, figure, FALSE, error)
                   ? sf_cache_get (run->request->cache, key, shoot_film, &order, film_unref,
                                   run->cancellable, error)
                   : NULL;

  if (!film)
    return FALSE;

  gsize count = film->count, size = 3 * count * sizeof (gint16);
  g_autofree char *label =
      g_strdup_printf (_ ("states after <i>t</i> = %s"), sf_number_markup (times[frame], 2).text);

  figure->scene->cloud = g_bytes_new_from_bytes (film->frames, frame * size, size);
  film_unref (film);
  if (count == 0)
    return sf_fail (
        error, SF_ERROR_TOO_MANY_STEPS,
        _ ("The model is too stiff or too large for a cloud. Shorten the sweep of healing times."));
  sf_figure_add_key (figure, SF_STYLE (BLUE, 0, SOLID, CIRCLE), "cloud", label);
  sf_scene_tabulate (figure->scene, run->table);
  sf_run_set_figure (run, g_steal_pointer (&figure));
  return TRUE;
}

const SfStudy sf_space_study = {
  .name = "space",
  .title = N_ ("Portrait in space"),
  .summary = N_ ("three variables with the slow manifold, its fibres and both runs"),
  .view = N_ ("Space"),
  .needs = SF_NEEDS_FLOW | SF_NEEDS_ODE | SF_NEEDS_THREE_STATES,
  .run = run_space,
};

const SfStudy sf_cloud_study = {
  .name = "cloud",
  .title = N_ ("Cloud of states"),
  .summary = N_ ("a box full of states after the healing time"),
  .view = N_ ("Space"),
  .needs = SF_NEEDS_FLOW | SF_NEEDS_TWO_STATES,
  .run = run_cloud,
};
