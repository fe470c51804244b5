/* A large state: its profile before and after healing, and its course in time. */
#include "base/names.h"
#include "lang/lang.h"
#include "steppers/ode/integrator.h"
#include "studies/registry.h"
#include "studies/state-plot.h"

/* Far more than a drawing shows, at a quarter of the steps of full precision. */
#define TOLERANCE 1e-8

#define TIMES 120
#define MOST_COLUMNS 120

typedef struct {
  SfIntegrator *integrator;
  SfOdeState *state;
  GPtrArray *arrays; /* the one to show comes first */
} Simulation;

static void
simulation_clear (Simulation *self)
{
  sf_ode_state_free (self->state);
  sf_integrator_free (self->integrator);
  g_ptr_array_unref (self->arrays);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Simulation, simulation_clear)

/* From L(x), or from `init` if there is no lifting. */
static Simulation
start_simulation (const SfRun *run)
{
  const SfModel *model = run->model;
  Simulation self = { .integrator = sf_integrator_new (model, 0, 0, TOLERANCE),
                      .arrays = sf_find_arrays (&model->states) };
  g_autoptr (SfProgram) lifting = model->lifting ? sf_program_new (model->lifting) : NULL;
  int chosen = sf_quantities_find (&model->states, run->settings->yaxis);

  self.state = sf_integrator_new_state (self.integrator);
  sf_copy (self.state->y, model->states.values, model->states.n);
  if (lifting)
    sf_program_run (lifting, 0, model->coords.values, self.state->y);
  for (guint k = 1; chosen >= 0 && k < self.arrays->len; k++)
    if (g_str_has_prefix (model->states.names[chosen], ((SfArray *) self.arrays->pdata[k])->stem))
      g_ptr_array_insert (self.arrays, 0, g_ptr_array_steal_index (self.arrays, k));
  return self;
}

static char *
name_array (const SfArray *array)
{
  return *array->stem ? sf_name_markup (array->stem) : g_strdup (_ ("state"));
}

static gboolean
run_profile (SfRun *run, GError **error)
{
  g_auto (Simulation) simulation = start_simulation (run);
  double tskip;

  if (!sf_run_get_tskip (run, &tskip, error))
    return FALSE;

  guint shown = MIN (simulation.arrays->len, 2);
  g_autofree char *upper = name_array (simulation.arrays->pdata[0]);
  g_autofree char *lower = name_array (simulation.arrays->pdata[shown - 1]);
  g_autoptr (SfFigure) figure = sf_figure_new (_ ("index"), upper);
  const struct {
    double t;
    SfStyle style;
    const char *name, *label;
  } snapshots[] = {
    { 0, SF_STYLE (PURPLE, 1.4, DOTTED, NONE), "lifted", "<i>L</i>(<i>x</i>)" },
    { tskip, SF_STYLE (BLUE, 2.2, SOLID, NONE), "healed", _ ("after <i>t</i><sub>skip</sub>") },
    { tskip + run->settings->delta, SF_STYLE (RED, 1.6, DASHED, NONE), "evolved",
      _ ("after <i>t</i><sub>skip</sub> + <i>δ</i>") },
  };

  figure->below = shown > 1 ? sf_figure_new ("", lower) : NULL;
  for (guint k = 0; k < (run->settings->delta > 0 ? 3 : 2); k++) {
    if (!sf_integrator_advance (simulation.integrator, simulation.state, snapshots[k].t,
                                run->cancellable, error))
      return FALSE;
    for (guint i = 0; i < shown; i++) {
      const SfArray *array = simulation.arrays->pdata[i];
      g_autofree char *name =
          g_strconcat (snapshots[k].name, *array->stem ? "_" : "", array->stem, NULL);

      sf_figure_add_profile (i == 0 ? figure : figure->below, array, simulation.state->y,
                             snapshots[k].style, name, i == 0 ? snapshots[k].label : NULL);
    }
  }
  sf_figure_tabulate (figure, "index", "value", run->table);
  sf_run_set_figure (run, g_steal_pointer (&figure));
  return TRUE;
}

static gboolean
run_space_time (SfRun *run, GError **error)
{
  g_auto (Simulation) simulation = start_simulation (run);
  const SfArray *array = simulation.arrays->pdata[0];
  g_autoptr (SfFigure) figure = sf_figure_new (_ ("index"), _ ("time <i>t</i>"));
  SfSeries *shade = sf_figure_add (figure, SF_SERIES_SHADE, (SfStyle){ 0 }, "state", NULL);
  guint last = array->members->len - 1;
  SfRange values = { INFINITY, -INFINITY };

  shade->columns = MIN (last + 1, MOST_COLUMNS);
  for (guint k = 0; k <= TIMES; k++) {
    if (!sf_integrator_advance (simulation.integrator, simulation.state,
                                run->settings->time * k / TIMES, run->cancellable, error))
      return FALSE;
    for (guint column = 0; column < shade->columns; column++) {
      guint i = column * last / (shade->columns - 1);
      double value = simulation.state->y[g_array_index (array->members, guint, i)];

      sf_series_add_coloured (shade, g_array_index (array->numbers, double, i), simulation.state->t,
                              value);
      values = sf_range_include (values, value);
    }
    if (sf_run_is_due (run))
      sf_run_publish (run, NULL, (double) k / TIMES);
  }
  figure->x.range = (SfRange){ g_array_index (array->numbers, double, 0),
                               g_array_index (array->numbers, double, last) };
  figure->y.range = (SfRange){ 0, run->settings->time };
  figure->colour = (SfAxis){ .label = name_array (array), .range = values };
  sf_figure_tabulate (figure, "index", "t", run->table);
  sf_run_set_figure (run, g_steal_pointer (&figure));
  return TRUE;
}

const SfStudy sf_profile_study = {
  .name = "profile",
  .title = N_ ("Profile"),
  .summary = N_ ("a large state as it is lifted, healed and evolved"),
  .view = N_ ("Healing"),
  .needs = SF_NEEDS_LIFTING | SF_NEEDS_ODE | SF_NEEDS_MANY_STATES,
  .run = run_profile,
};

const SfStudy sf_space_time_study = {
  .name = "space-time",
  .title = N_ ("Space and time"),
  .summary = N_ ("a large state in the course of time"),
  .view = N_ ("Healing"),
  .ignores_tskip = TRUE,
  .needs = SF_NEEDS_ODE | SF_NEEDS_MANY_STATES,
  .run = run_space_time,
};
