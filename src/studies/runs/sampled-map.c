#include "studies/runs/sampled-map.h"

#include "base/names.h"
#include "studies/sampled-sweep.h"

/* More bands than this would hide each other. */
#define MOST_CURVES 6

/* Restricting the particles at one time costs about as much as this many of their steps. */
#define STEPS_PER_ROW 2

/* Each row of a simulator takes runs of its own, so a figure gets just enough for a curve. */
#define MOST_DRAWN_ROWS 20

static void
add_row (SfTable *table, double t, const SfJet *jet)
{
  double errors[SF_MAX_COORDS];

  for (guint i = 0; i < jet->d; i++)
    errors[i] = sf_jet_standard_error (jet, i);
  sf_table_add_input (table, t);
  sf_table_add_uncertain_numbers (table, jet->value, errors, jet->d);
  sf_table_add_estimates (table, errors, jet->d);
}

static void
add_rows (SfTable *table, SfMap *map, const double *x, const GArray *times)
{
  g_autoptr (SfJet) jet = sf_jet_new (map->d);

  for (guint k = 0; k < times->len; k++) {
    /* The run has been made, so this can only fail by a value that is not finite. */
    sf_map_evaluate (map, g_array_index (times, double, k), x, 0, jet, NULL, NULL);
    add_row (table, g_array_index (times, double, k), jet);
  }
}

static void
add_columns (SfTable *table, const SfModel *model)
{
  sf_table_add_column (table, "t");
  sf_table_add_columns (table, model->restrictions.names, "");
  sf_table_add_columns (table, model->restrictions.names, "_stderr");
}

static SfFigure *
plot (const SfRun *run, const SfTable *table)
{
  const SfQuantities *restrictions = &run->model->restrictions;
  SfFigure *figure = sf_figure_new (_ ("time <i>t</i>"), "<i>P</i>(<i>t</i>; <i>x</i>)");
  g_autofree char *particles = sf_describe_particles (run->map->samples);
  guint count = MIN (restrictions->n, MOST_CURVES);

  figure->x.range = (SfRange){ 0, run->settings->time };
  figure->x.setting = "tskip";
  for (guint i = 0; i < count; i++) {
    g_autofree char *label = sf_name_markup (restrictions->names[i]);
    SfSeries *curve =
        sf_figure_add (figure, SF_SERIES_LINE, sf_style_nth (i), restrictions->names[i], label);
    SfSeries *band = sf_figure_add_band (figure, curve->style.colour, i + 1 == count);

    for (guint row = 0; row < sf_table_count_rows (table); row++) {
      double t = sf_table_get (table, row, 0)->number;
      double value = sf_table_get (table, row, 1 + i)->number;

      sf_series_add (curve, t, value);
      sf_band_add (band, t, value, sf_table_get (table, row, 1 + restrictions->n + i)->number);
    }
  }
  sf_figure_add_key (figure, (SfStyle){ 0 }, "particles", particles);
  return figure;
}

/* Copies the rows up to the first that is not finite. */
static gboolean
keep_rows (SfRun *run, const SfTable *table, GError **error)
{
  add_columns (run->table, run->model);
  for (guint row = 0; row < sf_table_count_rows (table); row++) {
    for (guint i = 1; i <= run->map->d; i++)
      if (!isfinite (sf_table_get (table, row, i)->number))
        return sf_fail (
            error, SF_ERROR_UNDEFINED,
            _ ("The restriction is not defined for some particles at t = %.4g. Check its "
               "divisions, roots and logarithms."),
            sf_table_get (table, row, 0)->number);
    g_array_append_vals (run->table->cells, sf_table_get (table, row, 0), table->columns->len);
  }
  return TRUE;
}

/* One run serves all times, so there is nothing that could have fresh noise. */
static gboolean
make_map (SfRun *run, GError **error)
{
  SfSettings settings = *run->settings;
  SfMapRequest request = sf_run_request_map (run, run->model, &settings);

  settings.follows_paper = FALSE;
  run->map = sf_stepper_new_map (run->stepper, &request, error);
  return run->map && sf_run_get_map (run, error);
}

/* One level, whose rows are shown as they come unless an earlier level stands. */
static gboolean
add_simulated_rows (SfRun *run, SfTable *table, const GArray *times, gboolean shows_rows,
                    GError **error)
{
  g_autoptr (SfJet) jet = sf_jet_new (run->map->d);

  add_columns (table, run->model);
  for (guint k = 0; k < times->len; k++) {
    double t = g_array_index (times, double, k);

    if (!sf_map_evaluate (run->map, t, run->model->coords.values, 0, jet, run->cancellable, error))
      return FALSE;
    add_row (table, t, jet);
    if (run->request->wants_figure && (shows_rows || k + 1 == times->len))
      sf_run_show_level (run, plot (run, table));
  }
  return TRUE;
}

static gboolean
run_simulated_map (SfRun *run, GError **error)
{
  SfSettings settings = *run->settings;
  guint64 levels[SF_MAX_LEVELS];

  if (!sf_run_get_map (run, error))
    return FALSE;
  if (run->request->wants_figure)
    settings.rows = fmin (settings.rows, MOST_DRAWN_ROWS);

  g_autoptr (GArray) times = sf_run_list_times (&(SfRun){ .settings = &settings });
  guint count = sf_run_list_levels (run, levels),
        first = run->request->wants_figure ? 0 : count - 1;

  for (guint level = first; level < count; level++)
    run->work_expected += (double) levels[level] * times->len;
  for (guint level = first; level < count; level++) {
    g_autoptr (SfTable) rough = sf_table_new ();

    run->map->samples = levels[level];
    if (!add_simulated_rows (run, level + 1 < count ? rough : run->table, times, level == 0, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
sf_run_sampled_map (SfRun *run, GError **error)
{
  if (sf_run_averages_seeds (run))
    return run_simulated_map (run, error);
  if (!make_map (run, error))
    return FALSE;

  const double *x = run->model->coords.values;
  g_autoptr (GArray) times = sf_run_list_times (run);
  g_autoptr (SfTable) table = NULL;
  guint64 levels[SF_MAX_LEVELS];
  guint count = sf_run_list_levels (run, levels);

  run->work_expected = run->settings->particles * (sf_run_count_steps (run, run->settings->time) +
                                                   STEPS_PER_ROW * run->settings->rows);
  sf_map_set_base_point (run->map, x, 0);
  sf_map_announce_times (run->map, &g_array_index (times, double, 0), times->len);
  for (guint level = 0; level < count; level++) {
    run->map->samples = levels[level];
    if (run->map->klass->run_announced &&
        !run->map->klass->run_announced (run->map, run->cancellable, error))
      return FALSE;
    if (level + 1 < count && !run->request->wants_figure)
      continue;
    g_clear_pointer (&table, sf_table_unref);
    table = sf_table_new ();
    add_columns (table, run->model);
    add_rows (table, run->map, x, times);
    if (run->request->wants_figure)
      sf_run_show_level (run, plot (run, table));
  }
  g_assert (table);
  return keep_rows (run, table, error);
}
