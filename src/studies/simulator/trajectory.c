/* A simulator's run from L(x). Each row is a run of its own, and only the figure interpolates. */
#include "studies/column-plot.h"
#include "studies/simulator/course.h"

typedef struct {
  guint width;
  SfTable *table; /* the time, and the columns that get a curve */
} Drawing;

static gboolean
add_point (double t, const double *values, SfJoin join, gpointer data)
{
  const Drawing *self = data;

  if (join == SF_JOIN_NONE && t > 0)
    return FALSE;
  sf_table_add_input (self->table, t);
  for (guint k = 0; sf_column_of_curve (k, self->width) < self->width; k++)
    sf_table_add_numbers (self->table, &values[sf_column_of_curve (k, self->width)], 1);
  return TRUE;
}

static SfFigure *
plot (const SfCurve *course)
{
  const SfRun *run = course->run;

  if (!run->request->wants_figure)
    return NULL;

  g_autoptr (SfTable) table = sf_table_new ();
  Drawing drawing = { (guint) sf_simulated_state_get_width (run->model), table };

  sf_table_add_column (table, "t");
  for (guint k = 0; sf_column_of_curve (k, drawing.width) < drawing.width; k++)
    sf_table_add_column (
        table, "%s",
        (char *) run->table->columns->pdata[1 + sf_column_of_curve (k, drawing.width)]);
  sf_curve_trace (course, add_point, &drawing);

  SfFigure *figure =
      sf_plot_table (table, _ ("time <i>t</i>"), _ ("state"), 1, table->columns->len - 1);

  figure->x.range = (SfRange){ 0, run->settings->time };
  sf_run_explain_means (run, figure);
  return figure;
}

static void
add_row (guint index, double t, const SfSimulatedState *state, gpointer data)
{
  const SfCurve *course = data;
  SfRun *run = course->run;
  gsize width = sf_simulated_state_get_width (run->model);

  sf_table_add_input (run->table, t);
  if (run->model->simulator->is_random) {
    sf_table_add_uncertain_numbers (run->table, state->values, state->errors, width);
    sf_table_add_numbers (run->table, state->errors, width);
  } else
    sf_table_add_numbers (run->table, state->values, width);
  if (sf_course_ends_batch (run, index))
    sf_run_set_figure (run, plot (course));
}

gboolean
sf_run_simulated_trajectory (SfRun *run, GError **error)
{
  const SfModel *model = run->model;
  g_autoptr (SfProgram) lifting = sf_program_new (model->lifting);
  g_autofree double *start = g_new (double, model->states.n);
  g_autoptr (GArray) rows = sf_run_list_times (run);
  const double *times = &g_array_index (rows, double, 0);
  g_auto (SfCurve) course = sf_curve_in_time (run, start, NULL);

  sf_program_run (lifting, 0, model->coords.values, start);
  sf_table_add_column (run->table, "t");
  sf_table_add_columns (run->table, model->states.names, "");
  sf_table_add_columns (run->table, model->aux.names, "");
  if (model->simulator->is_random) {
    sf_table_add_columns (run->table, model->states.names, "_stderr");
    sf_table_add_columns (run->table, model->aux.names, "_stderr");
  }

  gboolean ok = sf_course_visit (&course, times, rows->len, add_row, &course, error) &&
                (!run->request->wants_figure || sf_course_refine (&course, error));

  if (!model->simulator->is_random)
    sf_run_note_aliasing (run, 1, (guint) sf_simulated_state_get_width (model));
  sf_run_set_figure (run, plot (&course));
  return ok;
}
