/* Points of the slow manifold, to full precision. */
#include "base/names.h"
#include "steppers/ode/geometry/manifold-point.h"
#include "studies/column-plot.h"
#include "studies/registry.h"

/* In units of 1/d_tr. It only centres the range, so 2% of the distance may be left. */
#define HEALING 4

static SfFigure *
plot (const SfRun *run)
{
  g_autofree char *name = sf_name_markup (run->model->restrictions.names[0]);

  return sf_plot_columns (run, name, _ ("state"), 1, run->model->states.n);
}

static gboolean
run_manifold (SfRun *run, GError **error)
{
  if (!sf_run_require_gap (run, error))
    return FALSE;

  const SfModel *model = run->model;
  const SfExact *exact = run->exact;
  SfMap *map = run->map;

  g_autoptr (SfJet) healed = sf_jet_new (map->d);
  g_autofree double *u = g_new (double, model->states.n);
  g_autoptr (GError) failure = NULL;
  double z[SF_MAX_COORDS], steps = run->settings->rows;
  SfRange range = run->settings->range;
  gboolean any = FALSE;

  /* The first restriction runs through the range; the others keep their values at the healed point.
   */
  sf_copy (z, model->coords.values, map->d);
  if (!sf_map_evaluate (map, HEALING / exact->rates.transversal, z, 0, healed, run->cancellable,
                        error))
    return FALSE;
  if (!sf_range_is_set (range)) {
    double half_width = healed->value[0] != 0 ? 0.5 * fabs (healed->value[0]) : 1;

    range = (SfRange){ healed->value[0] - half_width, healed->value[0] + half_width };
  }

  sf_table_add_column (run->table, "restriction");
  sf_table_add_columns (run->table, model->states.names, "");
  sf_table_add_columns (run->table, (char *[]){ "uncertainty", "status", NULL }, "");
  for (guint k = 0; k <= steps; k++) {
    g_autoptr (GError) cause = NULL;
    double uncertainty, start[SF_MAX_COORDS];

    healed->value[0] = range.low + (range.high - range.low) * k / steps;
    sf_copy (start, z, map->d);
    if (!sf_manifold_find_point (model, &exact->rates, healed->value, start, u, &uncertainty,
                                 run->cancellable, &cause))
      uncertainty = NAN;
    else
      sf_copy (z, start, map->d);
    if (g_cancellable_set_error_if_cancelled (run->cancellable, error))
      return FALSE;

    sf_table_add_number (run->table, healed->value[0]);
    sf_table_add_numbers (run->table, cause ? NULL : u, model->states.n);
    sf_table_add_number (run->table, uncertainty);
    sf_table_add_text (run->table, sf_error_get_status (cause));
    any = any || !cause;
    if (cause && !failure)
      failure = g_steal_pointer (&cause);
    if (sf_run_is_due (run))
      sf_run_publish (run, plot (run), k / steps);
  }
  if (failure && !any)
    return sf_fail_with (error, failure);
  if (failure)
    sf_run_note (run, _ ("The lifting does not reach all of this range of the slow manifold."));
  sf_run_set_figure (run, plot (run));
  return TRUE;
}

const SfStudy sf_manifold_study = {
  .name = "manifold",
  .title = N_ ("Slow manifold"),
  .summary = N_ ("points of the slow manifold over a range of the first restriction"),
  .view = N_ ("Runs"),
  .ignores_tskip = TRUE,
  .needs = SF_NEEDS_CONTINUOUS_TIME | SF_NEEDS_LIFTING | SF_NEEDS_ODE,
  .run = run_manifold,
};
