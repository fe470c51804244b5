/* A large state: its profile before and after healing, and its course in time. */
#include "base/names.h"
#include "lang/lang.h"
#include "numerics/linear.h"
#include "steppers/ode/integrator.h"
#include "studies/registry.h"
#include "studies/simulator/course.h"
#include "studies/state-plot.h"

/* Far more than a drawing shows, at a quarter of the steps of full precision. */
#define TOLERANCE 1e-8

#define TIMES 120
#define MOST_COLUMNS 120

/* The arrays of the state. The one to show comes first. */
static GPtrArray *
list_arrays (const SfRun *run)
{
  const SfQuantities *states = &run->model->states;
  GPtrArray *arrays = sf_find_arrays (states);
  int chosen = sf_quantities_find (states, run->settings->yaxis);

  for (guint k = 1; chosen >= 0 && k < arrays->len; k++)
    if (g_str_has_prefix (states->names[chosen], ((SfArray *) arrays->pdata[k])->stem))
      g_ptr_array_insert (arrays, 0, g_ptr_array_steal_index (arrays, k));
  return arrays;
}

/* Visits the run from L(x), or from `init` if there is no lifting, at rising times. */
static gboolean
visit_run (SfRun *run, const double *times, guint count, SfVisitFunc func, gpointer data,
           GError **error)
{
  const SfModel *model = run->model;
  g_autoptr (SfProgram) lifting = model->lifting ? sf_program_new (model->lifting) : NULL;
  g_autofree double *start = g_memdup2 (model->states.values, model->states.n * sizeof (double));

  if (lifting)
    sf_program_run (lifting, 0, model->coords.values, start);
  if (model->simulator) {
    g_auto (SfCurve) course = sf_curve_in_time (run, start, NULL);

    return sf_course_visit (&course, times, count, func, data, error);
  }

  g_autoptr (SfIntegrator) integrator = sf_integrator_new (model, 0, 0, TOLERANCE);
  g_autoptr (SfOdeState) state = sf_integrator_new_state (integrator);

  sf_copy (state->y, start, model->states.n);
  for (guint k = 0; k < count; k++) {
    if (!sf_integrator_advance (integrator, state, times[k], run->cancellable, error))
      return FALSE;
    func (k, state->t, &(SfSimulatedState){ .values = state->y }, data);
    if (sf_run_is_due (run))
      sf_run_publish (run, NULL, (double) k / count);
  }
  return TRUE;
}

static char *
name_array (const SfArray *array)
{
  return *array->stem ? sf_name_markup (array->stem) : g_strdup (_ ("state"));
}

typedef struct {
  const GPtrArray *arrays;
  SfFigure *figure;
} Drawing;

static void
add_snapshot (guint index, double t, const SfSimulatedState *state, gpointer data)
{
  const Drawing *self = data;
  const struct {
    SfStyle style;
    const char *name, *label;
  } snapshots[] = {
    { SF_STYLE (PURPLE, 1.4, DOTTED, NONE), "lifted", "<i>L</i>(<i>x</i>)" },
    { SF_STYLE (BLUE, 2.2, SOLID, NONE), "healed", _ ("after <i>t</i><sub>skip</sub>") },
    { SF_STYLE (RED, 1.6, DASHED, NONE), "evolved",
      _ ("after <i>t</i><sub>skip</sub> + <i>δ</i>") },
  };

  for (guint i = 0; i < (self->figure->below ? 2 : 1); i++) {
    const SfArray *array = self->arrays->pdata[i];
    g_autofree char *name =
        g_strconcat (snapshots[index].name, *array->stem ? "_" : "", array->stem, NULL);

    sf_figure_add_profile (i == 0 ? self->figure : self->figure->below, array, state->values,
                           snapshots[index].style, name, i == 0 ? snapshots[index].label : NULL);
  }
}

static gboolean
run_profile (SfRun *run, GError **error)
{
  g_autoptr (GPtrArray) arrays = list_arrays (run);
  double tskip, delta = run->settings->delta;

  if (!sf_run_get_tskip (run, &tskip, error))
    return FALSE;

  guint shown = MIN (arrays->len, 2);
  g_autofree char *upper = name_array (arrays->pdata[0]);
  g_autofree char *lower = name_array (arrays->pdata[shown - 1]);
  g_autoptr (SfFigure) figure = sf_figure_new (_ ("index"), upper);

  figure->below = shown > 1 ? sf_figure_new ("", lower) : NULL;
  if (!visit_run (run, (double[]){ 0, tskip, tskip + delta }, delta > 0 ? 3 : 2, add_snapshot,
                  &(Drawing){ arrays, figure }, error))
    return FALSE;
  sf_run_explain_means (run, figure);
  sf_figure_tabulate (figure, "index", "value", run->table);
  sf_run_set_figure (run, g_steal_pointer (&figure));
  return TRUE;
}

typedef struct {
  SfRun *run;
  const SfArray *array;
  guint columns;
  GArray *times;  /* of the rows so far */
  GArray *values; /* row by row */
} Shading;

/* The place in the array that a column shows. */
static guint
get_place (const Shading *self, guint column)
{
  return column * (self->array->members->len - 1) / (self->columns - 1);
}

static SfFigure *
plot_shading (const Shading *self)
{
  const GArray *numbers = self->array->numbers;
  SfFigure *figure = sf_figure_new (_ ("index"), _ ("time <i>t</i>"));
  SfSeries *shade = sf_figure_add (figure, SF_SERIES_SHADE, (SfStyle){ 0 }, "state", NULL);
  SfRange values = { INFINITY, -INFINITY };

  shade->columns = self->columns;
  for (guint k = 0; k < self->values->len; k++) {
    double value = g_array_index (self->values, double, k);

    sf_series_add_coloured (shade,
                            g_array_index (numbers, double, get_place (self, k % self->columns)),
                            g_array_index (self->times, double, k / self->columns), value);
    values = sf_range_include (values, value);
  }
  figure->x.range = (SfRange){ g_array_index (numbers, double, 0),
                               g_array_index (numbers, double, numbers->len - 1) };
  figure->y.range = (SfRange){ 0, self->run->settings->time };
  figure->colour = (SfAxis){ .label = name_array (self->array), .range = values };
  sf_run_explain_means (self->run, figure);
  return figure;
}

static void
add_shaded_row (guint index, double t, const SfSimulatedState *state, gpointer data)
{
  const Shading *self = data;
  SfRun *run = self->run;

  g_array_append_val (self->times, t);
  for (guint column = 0; column < self->columns; column++)
    g_array_append_vals (
        self->values,
        &state->values[g_array_index (self->array->members, guint, get_place (self, column))], 1);

  /* A simulator is slow enough for the rows so far to be worth seeing. */
  if (run->model->simulator && sf_course_ends_batch (run, index))
    sf_run_set_figure (run, plot_shading (self));
}

static gboolean
run_space_time (SfRun *run, GError **error)
{
  g_autoptr (GPtrArray) arrays = list_arrays (run);
  g_autoptr (GArray) rows = g_array_new (FALSE, FALSE, sizeof (double));
  g_autoptr (GArray) values = g_array_new (FALSE, FALSE, sizeof (double));
  const SfArray *array = arrays->pdata[0];
  Shading shading = { run, array, MIN (array->members->len, MOST_COLUMNS), rows, values };
  double times[TIMES + 1];

  for (guint k = 0; k <= TIMES; k++)
    times[k] = run->settings->time * k / TIMES;
  if (!visit_run (run, times, G_N_ELEMENTS (times), add_shaded_row, &shading, error))
    return FALSE;
  sf_run_set_figure (run, plot_shading (&shading));
  sf_figure_tabulate (run->result->figure, "index", "t", run->table);
  return TRUE;
}

const SfStudy sf_profile_study = {
  .name = "profile",
  .title = N_ ("Profile"),
  .summary = N_ ("a large state as it is lifted, healed and evolved"),
  .view = N_ ("Healing"),
  .needs = SF_NEEDS_LIFTING | SF_NEEDS_STATES | SF_NEEDS_NO_NOISE | SF_NEEDS_MANY_STATES,
  .run = run_profile,
};

const SfStudy sf_space_time_study = {
  .name = "space-time",
  .title = N_ ("Space and time"),
  .summary = N_ ("a large state in the course of time"),
  .view = N_ ("Healing"),
  .ignores_tskip = TRUE,
  .needs = SF_NEEDS_STATES | SF_NEEDS_NO_NOISE | SF_NEEDS_MANY_STATES,
  .run = run_space_time,
};
