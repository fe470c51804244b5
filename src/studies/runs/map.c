/* P(t; x) against t. */
#include "core/resets.h"
#include "studies/column-plot.h"
#include "studies/registry.h"
#include "studies/runs/sampled-map.h"

static SfFigure *
plot (const SfRun *run)
{
  SfFigure *figure = sf_plot_columns (run, _ ("time <i>t</i>"), "<i>P</i>(<i>t</i>; <i>x</i>)", 1,
                                      run->model->restrictions.n);

  if (figure) {
    figure->x.range = (SfRange){ 0, run->settings->time };
    figure->x.setting = "tskip";
  }
  return figure;
}

/* Rows at both ends of a reset make it upright in a figure. */
static void
add_reset_rows (SfRun *run, SfRange times, guint count)
{
  const double *x = run->model->coords.values;
  g_autoptr (SfJet) jet = sf_jet_new (run->map->d);

  times = sf_map_find_reset (run->map, x, times, count, run->cancellable);
  for (int end = 0; end < 2; end++)
    if (sf_map_evaluate (run->map, end ? times.high : times.low, x, 0, jet, run->cancellable,
                         NULL)) {
      sf_table_add_number (run->table, end ? times.high : times.low);
      sf_table_add_numbers (run->table, jet->value, jet->d);
    }
}

static gboolean
run_map (SfRun *run, GError **error)
{
  SfMap *map = sf_run_get_map (run, error);

  if (!map)
    return FALSE;

  const double *x = run->model->coords.values;
  g_autoptr (SfJet) jet = sf_jet_new (map->d);
  g_autoptr (GArray) times = sf_run_list_times (run);
  gboolean ok = TRUE;

  sf_table_add_column (run->table, "t");
  sf_table_add_columns (run->table, run->model->restrictions.names, "");
  sf_map_set_base_point (map, x, 0);
  sf_map_announce_times (map, &g_array_index (times, double, 0), times->len);
  for (guint k = 0; k < times->len; k++) {
    double t = g_array_index (times, double, k);
    guint resets = jet->resets;

    if (!(ok = sf_map_evaluate (map, t, x, 0, jet, run->cancellable, error)))
      break;
    if (run->request->wants_figure && k > 0 && jet->resets > resets)
      add_reset_rows (run, (SfRange){ g_array_index (times, double, k - 1), t }, resets + 1);
    sf_table_add_input (run->table, t);
    sf_table_add_numbers (run->table, jet->value, map->d);
    if (sf_run_is_due (run))
      sf_run_publish (run, plot (run), (double) k / times->len);
  }

  /* The sharp turns of resets are real, unless those come as often as the rows. */
  if (run->request->wants_figure && (jet->resets == 0 || 2 * jet->resets > times->len))
    sf_run_note_aliasing (run, 1, map->d);
  sf_run_set_figure (run, plot (run));
  return ok;
}

const SfStudy sf_map_study = {
  .name = "map",
  .title = N_ ("Lift, evolve, restrict"),
  .summary = N_ ("the map P(t; x) against time"),
  .view = N_ ("Runs"),
  .ignores_tskip = TRUE,
  .needs = SF_NEEDS_LIFTING,
  .run = run_map,
  .run_sampled = sf_run_sampled_map,
};
