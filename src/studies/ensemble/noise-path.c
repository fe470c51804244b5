/* The implicit flow along one path ω of the noise: R(M(tskip; L(y), ω)) = R(M(tskip + s; L(x), ω)).
 */
#include "base/names.h"
#include "core/homotopy.h"
#include "steppers/ensemble/ensemble-map.h"
#include "steppers/ensemble/ensemble-stepper.h"
#include "studies/registry.h"
#include "studies/sampling.h"
#include "studies/warnings.h"

#define MOST_CURVES 3

static SfFigure *
plot (const SfRun *run)
{
  const SfTable *table = run->table;
  guint d = run->model->coords.n;
  g_autofree char *only_name = sf_name_markup (run->model->coords.names[0]);
  SfFigure *figure = sf_figure_new (_ ("step <i>δ</i>"), d == 1 ? only_name : _ ("value"));

  figure->x.range = (SfRange){ 0, run->settings->time };
  for (guint k = 0; k < 2 * MIN (d, MOST_CURVES); k++) {
    gboolean is_flow = k % 2 == 1;
    guint i = k / 2, column = 1 + i + (is_flow ? 0 : d);
    g_autofree char *name =
        sf_name_markup (is_flow ? run->model->coords.names[i] : run->model->restrictions.names[i]);
    g_autofree char *label = g_strdup_printf (
        is_flow ? "Φ: %s" : _ ("%s after <i>t</i><sub>skip</sub> + <i>δ</i>"), name);
    SfStyle single = is_flow ? SF_STYLE (RED, 1.8, SOLID, NONE) : SF_STYLE (BLUE, 1, SOLID, NONE);
    SfSeries *series = sf_figure_add (figure, SF_SERIES_LINE, d > 1 ? sf_style_nth (k) : single,
                                      table->columns->pdata[column], label);

    for (guint row = 0; row < sf_table_count_rows (table); row++)
      sf_series_add (series, sf_table_get (table, row, 0)->number,
                     sf_table_get (table, row, column)->number);
  }
  return figure;
}

static gboolean
run_noise_path (SfRun *run, GError **error)
{
  const SfModel *model = run->model;
  SfSettings settings = *run->settings;
  double tskip, y[SF_MAX_COORDS];

  settings.follows_paper = FALSE;
  settings.particles = 1;

  g_autoptr (SfMap) map = sf_ensemble_map_new (model, &settings, error);

  if (!map || !sf_run_get_tskip (run, &tskip, error))
    return FALSE;

  guint rows = (guint) settings.rows + 1, solved = 0;
  SfSweep steps = { 0, settings.time / settings.rows, rows };
  g_autofree double *times = g_new (double, rows);
  g_autoptr (SfJet) target = sf_jet_new (map->d);
  g_auto (SfNewton) newton = { 0 };

  for (guint k = 0; k < rows; k++)
    times[k] = tskip + sf_sweep_at (&steps, k);
  sf_newton_init (&newton, map);
  sf_copy (y, model->coords.values, map->d);
  sf_map_set_base_point (map, y, 0);
  sf_map_announce_times (map, times, rows);
  sf_table_add_column (run->table, "delta");
  sf_table_add_columns (run->table, model->coords.names, "");
  sf_table_add_columns (run->table, model->restrictions.names, "_healed");
  sf_table_add_column (run->table, "status");

  for (guint k = 0; k < rows; k++) {
    g_autoptr (GError) failure = NULL;
    double root[SF_MAX_COORDS];

    if (!sf_map_evaluate (map, times[k], model->coords.values, 0, target, run->cancellable, error))
      return FALSE;
    sf_copy (root, y, map->d);
    if (sf_invert_map (&newton, tskip, target, 1, root, run->cancellable, &failure)) {
      sf_copy (y, root, map->d);
      solved++;
    } else if (k == 0 && !sf_error_is_cancelled (failure))
      return sf_fail (
          error, SF_ERROR_SINGULAR,
          _ ("One particle does not determine the coordinates. This view needs as many slow "
             "variables as coordinates, and restrictions that are plain expectations of them."));
    sf_table_add_input (run->table, sf_sweep_at (&steps, k));
    sf_table_add_numbers (run->table, failure ? NULL : y, map->d);
    sf_table_add_numbers (run->table, target->value, map->d);
    sf_table_add_text (run->table, sf_error_get_status (failure));
    if (sf_run_is_due (run))
      sf_run_publish (run, plot (run), (double) k / rows);
  }
  if (solved < rows)
    sf_run_warn (run, SF_CONCERN (OMISSION, _ ("Part of the curve is missing")),
                 _ ("Where Φ is missing, no lifted point reaches the path under the same "
                    "noise. Try a shorter healing time."));
  sf_run_set_figure (run, plot (run));
  return TRUE;
}

const SfStudy sf_noise_path_study = {
  .name = "noise-path",
  .title = N_ ("One path of the noise"),
  .summary = N_ ("the implicit flow along one fixed path of the noise"),
  .view = N_ ("Noise"),
  .needs = SF_NEEDS_LIFTING | SF_NEEDS_FEW_COORDS,
  .stepper = &sf_ensemble_stepper,
  .run = run_noise_path,
};
