/* What the error of Φ is made of, for densities: a bound for a linear lifting, and otherwise the
 * residuals in modal coordinates, res at y and res_δ at x. */
#include "steppers/density/error-parts.h"
#include "steppers/density/density-stepper.h"
#include "studies/registry.h"
#include "studies/sweep.h"

#define PARTS 5

typedef struct {
  const char *column;
  const char *label;
  SfStyle style;
} Part;

static const Part linear_parts[PARTS] = {
  { "error",
    N_ ("error of the matrix Φ"),
    { SF_COLOUR_FOREGROUND, 1.6, SF_DASH_SOLID, SF_MARKER_CIRCLE } },
  { "r",
    N_ ("<i>r</i>: distance of <i>P</i> from <i>P</i><sub><big>*</big></sub>"),
    { SF_COLOUR_BLUE, 1.6, SF_DASH_SOLID, SF_MARKER_SQUARE } },
  { "sigma_min",
    N_ ("least singular value of <i>P</i>"),
    { SF_COLOUR_RED, 1.6, SF_DASH_SOLID, SF_MARKER_TRIANGLE } },
  { "bound",
    N_ ("bound from these two"),
    { SF_COLOUR_MUTED, 1.4, SF_DASH_DASHED, SF_MARKER_NONE } },
};

static const Part nonlinear_parts[PARTS] = {
  { "error", N_ ("error of Φ"), { SF_COLOUR_FOREGROUND, 1.6, SF_DASH_SOLID, SF_MARKER_CIRCLE } },
  { "res", N_ ("res(<i>y</i>)"), { SF_COLOUR_RED, 1.6, SF_DASH_SOLID, SF_MARKER_SQUARE } },
  { "res_delta",
    N_ ("res<sub><i>δ</i></sub>(<i>x</i>)"),
    { SF_COLOUR_BLUE, 1.6, SF_DASH_SOLID, SF_MARKER_TRIANGLE } },
  { "res_healed",
    N_ ("res(<i>y</i>), healed"),
    { SF_COLOUR_RED, 1.4, SF_DASH_DASHED, SF_MARKER_NONE } },
  { "res_delta_healed",
    N_ ("res<sub><i>δ</i></sub>(<i>x</i>), healed"),
    { SF_COLOUR_BLUE, 1.4, SF_DASH_DOTTED, SF_MARKER_NONE } },
};

static void
measure_linear (SfRun *run, double t, double *parts)
{
  SfLinearError linear =
      sf_density_map_bound_error (run->map, t, run->settings->delta, run->model->coords.values,
                                  sf_jet_norm (run->exact->phi, 1), run->cancellable);

  parts[1] = linear.distance;
  parts[2] = linear.least_singular_value;
  parts[3] = linear.bound;
}

static void
measure_nonlinear (SfRun *run, double t, const double *y, double *parts)
{
  SfModalResidual at_y = sf_density_map_get_residual (run->map, t, t, y, run->cancellable);
  SfModalResidual at_x = sf_density_map_get_residual (
      run->map, t, fmax (t + run->settings->delta, 0), run->model->coords.values, run->cancellable);

  parts[1] = at_y.carried_back;
  parts[2] = at_x.carried_back;
  parts[3] = at_y.healed;
  parts[4] = at_x.healed;
}

static const Part *
get_parts (const SfFlowSweep *curve)
{
  return curve->order > 0 ? linear_parts : nonlinear_parts;
}

static SfFigure *
plot (const SfRun *run, const SfFlowSweep *curve)
{
  SfFigure *figure = sf_figure_new (sf_tskip_label (), _ ("size"));
  const Part *parts = get_parts (curve);

  figure->x.range = (SfRange){ curve->times.first, sf_sweep_last (&curve->times) };
  figure->x.setting = "tskip";
  figure->y.logarithmic = TRUE;
  for (guint k = 0; k < PARTS && parts[k].column; k++) {
    SfSeries *series =
        sf_figure_add (figure, SF_SERIES_LINE, parts[k].style, parts[k].column, _ (parts[k].label));

    for (guint row = 0; row < curve->count; row++)
      sf_series_add (series, curve->tskips[row], sf_table_get (run->table, row, 1 + k)->number);
  }
  return figure;
}

static void
on_point (SfRun *run, const SfFlowSweep *curve)
{
  double t = curve->tskips[curve->count - 1], parts[PARTS];

  sf_fill (parts, NAN, PARTS);
  parts[0] = curve->errors[curve->order][curve->count - 1];
  if (curve->order > 0)
    measure_linear (run, t, parts);
  else if (curve->point)
    measure_nonlinear (run, t, curve->point->phi->value, parts);
  sf_table_add_input (run->table, t);
  for (guint k = 0; k + 2 < run->table->columns->len; k++)
    sf_table_add_error (run->table, parts[k],
                        k == 0 ? curve->floors[curve->order][curve->count - 1] : 0);
  sf_table_add_text (run->table, curve->status);
  if (sf_run_is_due (run))
    sf_run_publish (run, plot (run, curve), (double) curve->count / curve->times.count);
}

static gboolean
run_error_parts (SfRun *run, GError **error)
{
  g_auto (SfFlowSweep) curve = { 0 };
  SfSweep times;

  if (!sf_run_require_exact (run, error) || !sf_run_get_sweep (run, &times, error))
    return FALSE;

  gboolean is_linear = sf_density_map_is_linear (run->map, 1 / run->exact->rates.transversal,
                                                 run->model->coords.values, run->cancellable);

  sf_flow_sweep_init (&curve, times, is_linear ? 1 : 0, run->exact);
  sf_table_add_column (run->table, "tskip");
  for (guint k = 0; k < PARTS && get_parts (&curve)[k].column; k++)
    sf_table_add_column (run->table, "%s", get_parts (&curve)[k].column);
  sf_table_add_column (run->table, "status");
  if (!sf_flow_sweep_compute (&curve, run, on_point, error))
    return FALSE;
  sf_run_set_figure (run, plot (run, &curve));
  return TRUE;
}

const SfStudy sf_error_parts_study = {
  .name = "error-parts",
  .title = N_ ("Parts of the error"),
  .summary = N_ ("what the error of Φ is made of, for densities"),
  .view = N_ ("Healing"),
  .ignores_tskip = TRUE,
  .needs = SF_NEEDS_LIFTING,
  .stepper = &sf_density_stepper,
  .run = run_error_parts,
};
