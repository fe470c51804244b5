/* The phase portrait, with the two runs that define Φ. */
#include "base/names.h"
#include "lang/lang.h"
#include "studies/ode/cobweb.h"
#include "studies/ode/plane.h"
#include "studies/registry.h"
#include "studies/simulator/states.h"
#include "studies/warnings.h"

#define LEVEL_CELLS 63

/* A layer of a simulator's portrait that takes this long is made of new runs, and is shown before
 * the next. To show one that comes from the cache would make the others flicker. */
#define SLOW_LAYER (150 * G_TIME_SPAN_MILLISECOND)

/* Roughly how far a simulator's portrait has come once the first run, and the background, is drawn.
 */
#define FIRST_RUN_PROGRESS 0.1
#define BACKGROUND_PROGRESS 0.8

static SfFigure *
start_figure (const SfPlane *plane)
{
  char *const *names = plane->run->model->states.names;
  g_autofree char *across = sf_name_markup (names[plane->box.axes[0]]);
  g_autofree char *up = sf_name_markup (names[plane->box.axes[1]]);
  SfFigure *figure = sf_figure_new (across, up);

  figure->is_portrait = figure->takes_starts = TRUE;
  figure->x.range = sf_plane_range (plane, 0);
  figure->y.range = sf_plane_range (plane, 1);
  figure->x.variable = g_intern_string (names[plane->box.axes[0]]);
  figure->y.variable = g_intern_string (names[plane->box.axes[1]]);
  return figure;
}

static void
explain_jumps (SfFigure *figure)
{
  for (guint k = 0; k < figure->series->len; k++) {
    const SfSeries *series = figure->series->pdata[k];

    if (g_str_equal (series->name, "resets") && series->points->len > 0) {
      sf_figure_add_key (figure, SF_RESET_STYLE, "reset", _ ("reset"));
      return;
    }
  }
}

static void
add_whole_run (const SfPlane *plane, SfFigure *figure)
{
  const SfSampledRun *sampled = &plane->first_run;
  g_autofree double *u =
      g_memdup2 (sf_sampled_run_get_state (sampled, 0), sampled->n * sizeof (double));

  if (sf_list_contains (plane->run->settings->hide, "runs") ||
      !sf_figure_offer_layer (figure, plane->run->settings, "onward",
                              _ ("Where the run from L(x) goes on")))
    return;

  SfRunDrawing drawing = { .jumps = sf_plane_get_jumps (plane, figure), .may_close = TRUE };

  drawing.series =
      sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (BLUE, 0.7, SOLID, NONE), "onward", NULL);
  sf_plane_draw_run (plane, &drawing, u, plane->reach, NULL);
}

static gpointer
draw_background (gpointer data, GCancellable *cancellable, GError **error)
{
  const SfPlane *plane = data;
  g_autoptr (SfFigure) figure = start_figure (plane);

  const SfModel *model = plane->run->model;
  gboolean is_autonomous = !sf_formulas_use (model->field, SF_INPUT_TIME);

  sf_plane_add_field (plane, figure);
  if (model->lifting)
    add_whole_run (plane, figure);
  if (is_autonomous && !model->is_discrete)
    sf_plane_add_slow_geometry (plane, figure);
  if (model->lifting)
    sf_plane_add_lifting (plane, figure);
  if (is_autonomous)
    sf_plane_add_equilibria (plane, figure);
  return g_cancellable_set_error_if_cancelled (cancellable, error) ? NULL
                                                                   : g_steal_pointer (&figure);
}

/* One of the two runs of the step. Its resets are drawn too if it `is_shown`. */
static gboolean
add_run (const SfPlane *plane, SfFigure *figure, SfSeries *series, double *u, double duration,
         gboolean is_shown, GError **error)
{
  SfRunDrawing drawing = { .series = series,
                           .jumps = is_shown ? sf_plane_get_jumps (plane, figure) : NULL };

  series->has_arrowheads = TRUE;
  return sf_plane_draw_run (plane, &drawing, u, duration, error);
}

static void
set_handle (const SfPlane *plane, SfHandle *handle)
{
  const SfModel *model = plane->run->model;
  gsize n = model->states.n, d = model->coords.n;
  g_autoptr (SfProgram) lifting = sf_program_new_derivative (model->lifting, model->coords.n, 1);
  g_autofree double *seed = g_new (double, (1 + d) * (d + n));
  double *lifted = seed + (1 + d) * d;

  handle->d = model->coords.n;
  sf_copy (handle->x, model->coords.values, d);
  sf_jet_seed (handle->x, handle->d, 1, seed);
  sf_program_run (lifting, 0, seed, lifted);
  handle->place = sf_plane_project (plane, lifted);
  for (gsize k = 0; k < d; k++)
    handle->tangents[k] = sf_plane_project (plane, lifted + (1 + k) * n);
}

static void
add_level_sets (const SfPlane *plane, SfFigure *figure, const double *u)
{
  const SfModel *model = plane->run->model;
  g_autoptr (SfProgram) restriction = sf_program_new (model->restriction);
  SfSeries *series = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (PURPLE, 1.2, DASH_DOT, NONE),
                                    "level", _ ("level set of <i>R</i>"));
  double levels[SF_MAX_COORDS];

  sf_program_run (restriction, 0, u, levels);
  for (guint i = 0; i < model->restrictions.n; i++)
    sf_plane_add_level (plane, series, model->restriction, i, u, levels[i], LEVEL_CELLS);
}

/* The runs from L(x) for tskip + δ and from L(y) for tskip, which end on one level set of R. */
static gboolean
add_step (const SfPlane *plane, SfFigure *figure, GError **error)
{
  SfRun *run = plane->run;
  const SfModel *model = run->model;
  g_autoptr (SfFlow) flow = sf_run_new_flow (run, model->coords.values, 0, error);
  double tskip;

  if (!flow || !sf_run_get_tskip (run, &tskip, error))
    return FALSE;

  g_autoptr (SfProgram) lifting = sf_program_new (model->lifting);
  g_autoptr (SfFlowPoint) point = sf_flow_point_new (model->coords.n);
  g_autofree double *u = g_new (double, model->states.n);
  g_autoptr (GError) failure = NULL;
  gboolean shows_runs =
      sf_figure_offer_layer (figure, run->settings, "runs", _ ("Runs from L(x) and L(y)"));

  /* A restriction with expectations is no function of the state. */
  gboolean shows_level =
      !model->is_random &&
      sf_figure_offer_layer (figure, run->settings, "level", _ ("Level set of the restriction"));

  gboolean shows_step =
      sf_figure_offer_layer (figure, run->settings, "step", _ ("The step to L(y)"));

  if (!shows_runs && !shows_level && sf_list_contains (run->settings->hide, "lifting"))
    return TRUE;
  if (!sf_flow_solve (flow, tskip, point, run->cancellable, &failure))
    sf_run_note_missing_flow (run, failure);
  set_handle (plane, &figure->handle);

  SfSeries *from_x = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (BLUE, 2.2, SOLID, NONE),
                                    "run_x", _ ("run from <i>L</i>(<i>x</i>)"));

  sf_program_run (lifting, 0, model->coords.values, u);
  if (add_run (plane, figure, from_x, u, fmax (tskip + run->settings->delta, 0), shows_runs,
               NULL)) {
    if (shows_level)
      add_level_sets (plane, figure, u);
    if (shows_runs)
      sf_figure_add_mark (figure, SF_SERIES_MARK, SF_STYLE (BLUE, 0, SOLID, RING), "end_x", NULL,
                          sf_plane_project (plane, u));
  }
  if (!shows_runs)
    g_array_set_size (from_x->points, 0);

  if (run->exact->phi && shows_step) {
    sf_program_run (lifting, 0, run->exact->phi->value, u);
    sf_figure_add_mark (figure, SF_SERIES_MARK, SF_STYLE (GREEN, 0, SOLID, DIAMOND), "lifted_exact",
                        "<i>L</i>(<i>y</i><sub><big>*</big></sub>)", sf_plane_project (plane, u));
  }
  sf_figure_add_mark (figure, SF_SERIES_MARK, SF_STYLE (BLUE, 0, SOLID, CIRCLE), "lifted_x",
                      "<i>L</i>(<i>x</i>)", figure->handle.place);
  if (failure || !shows_step)
    return TRUE;

  sf_program_run (lifting, 0, point->phi->value, u);
  sf_figure_add_mark (figure, SF_SERIES_MARK, SF_STYLE (RED, 0, SOLID, SQUARE), "lifted_y",
                      "<i>L</i>(<i>y</i>)", sf_plane_project (plane, u));
  if (shows_runs) {
    SfSeries *from_y = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (RED, 2.2, DASHED, NONE),
                                      "run_y", _ ("run from <i>L</i>(<i>y</i>)"));

    if (!add_run (plane, figure, from_y, u, tskip, TRUE, &failure))
      sf_run_note_failure (run, failure, "%s", failure->message);
    sf_figure_add_mark (figure, SF_SERIES_MARK, SF_STYLE (RED, 0, SOLID, RING), "end_y", NULL,
                        sf_plane_project (plane, u));
  }
  return TRUE;
}

/* What can be drawn before Φ_* is known. */
static SfFigure *
draw_first_run (SfRun *run)
{
  g_auto (SfPlane) plane = { 0 };

  if (!sf_plane_init_for_run (&plane, run, NULL))
    return NULL;

  SfFigure *figure = start_figure (&plane);

  sf_plane_add_field (&plane, figure);
  add_whole_run (&plane, figure);
  return figure;
}

static void
finish (const SfPlane *plane, const SfFigure *background, const SfFigure *foreground,
        const SfFigure *annotations)
{
  SfFigure *figure = start_figure (plane);

  sf_figure_add_all (figure, background);
  sf_figure_add_all (figure, foreground);
  sf_figure_add_all (figure, annotations);
  explain_jumps (figure);
  sf_run_explain_means (plane->run, figure);
  figure->handle = foreground->handle;
  sf_figure_tabulate (figure, figure->x.variable, figure->y.variable, plane->run->table);
  sf_run_set_figure (plane->run, figure);
}

/* `figure` is taken over. */
static void
show_if_slow (SfRun *run, gint64 start, SfFigure *figure, double progress)
{
  g_autoptr (SfFigure) owned = figure;

  if (!owned || g_get_monotonic_time () - start < SLOW_LAYER)
    return;
  sf_run_explain_means (run, owned);
  sf_run_publish (run, g_steal_pointer (&owned), progress);
}

/* The background needs no cache, since the simulator keeps its runs. */
static gboolean
run_simulated_portrait (SfRun *run, GError **error)
{
  g_auto (SfPlane) plane = { 0 };
  gint64 start = g_get_monotonic_time ();

  if (run->request->on_progress)
    show_if_slow (run, start, draw_first_run (run), FIRST_RUN_PROGRESS);
  if (!sf_plane_init (&plane, run, error))
    return FALSE;

  g_autoptr (SfFigure) background = start_figure (&plane);
  g_autoptr (SfFigure) foreground = start_figure (&plane);
  g_autoptr (SfFigure) annotations = start_figure (&plane);

  add_whole_run (&plane, background);

  gboolean ok = sf_plane_add_healed_curve (&plane, background, error);

  sf_plane_add_lifting (&plane, background);
  if (ok && run->request->on_progress)
    show_if_slow (run, start, sf_figure_copy (background), BACKGROUND_PROGRESS);
  ok = ok && sf_plane_add_trajectories (&plane, foreground, annotations, error) &&
       add_step (&plane, foreground, error);
  finish (&plane, background, foreground, annotations);
  return ok;
}

static gboolean
run_portrait (SfRun *run, GError **error)
{
  g_auto (SfPlane) plane = { 0 };

  if (run->model->states.n == 1)
    return sf_run_cobweb (run, error);
  if (run->model->simulator)
    return run_simulated_portrait (run, error);
  if (run->settings->is_draft && run->model->lifting)
    sf_run_publish (run, draw_first_run (run), 0);
  if (!sf_plane_init (&plane, run, error))
    return FALSE;

  g_autoptr (SfFigure) foreground = start_figure (&plane);
  g_autoptr (SfFigure) annotations = start_figure (&plane);

  if (!sf_plane_add_trajectories (&plane, foreground, annotations, error) ||
      (run->model->lifting && !add_step (&plane, foreground, error)))
    return FALSE;
  if (sf_run_is_due (run))
    sf_run_publish (run, sf_figure_ref (foreground), 0.5);

  const SfBox *box = &plane.box;
  g_autofree char *key = g_strdup_printf (
      "portrait %s %u %u %a %a %a %a %a %a %a %s", run->request->document->fingerprint,
      box->axes[0], box->axes[1], box->low[0], box->high[0], box->low[1], box->high[1],
      plane.duration, plane.reach, run->settings->time, run->settings->hide);
  g_autoptr (SfFigure) background =
      sf_cache_get (run->request->cache, key, draw_background, &plane,
                    (GDestroyNotify) sf_figure_unref, run->cancellable, error);

  if (!background)
    return FALSE;
  finish (&plane, background, foreground, annotations);
  return TRUE;
}

const SfStudy sf_portrait_study = {
  .name = "portrait",
  .title = N_ ("Phase portrait"),
  .summary = N_ ("the phase portrait with the slow manifold, its fibres and both runs"),
  .view = N_ ("Healing"),
  .needs = SF_NEEDS_STATES | SF_NEEDS_NO_NOISE | SF_NEEDS_TWO_STATES,
  .extent = SF_EXTENT_RANGES,
  .run = run_portrait,
};
