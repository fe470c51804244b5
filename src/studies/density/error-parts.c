/* What the error of Φ is made of, for densities.
 *
 * With P_* the map that projects on the slow modes first, and M = exp(Λt):
 *
 *   linear lifting      r(t) = ‖P − P_*‖, the least singular value of P, and with n = ‖P_*⁻¹‖ the
 *                       bound  n·(r(t)·‖Φ_*‖ + r(t + δ))/(1 − n·r(t))  on ‖Φ − Φ_*‖
 *   nonlinear lifting   P − P_* in modal coordinates, at y and at x: as they are after healing, and
 *                       as res and res_δ, carried back by M(−tskip) */
#include "numerics/linear.h"
#include "steppers/density/density-map.h"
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

typedef struct {
  SfJet *healed, *projected;
  double *response, *inverse;
} Pair;

static void
pair_clear (Pair *self)
{
  sf_jet_free (self->healed);
  sf_jet_free (self->projected);
  g_free (self->response);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Pair, pair_clear)

static Pair
pair_new (guint d)
{
  double *memory = g_new (double, 2 * (gsize) d * d);

  return (Pair){ sf_jet_new (d), sf_jet_new (d), memory, memory + (gsize) d * d };
}

static gboolean
pair_evaluate (Pair *self, SfRun *run, double t, const double *x, guint order)
{
  return sf_map_evaluate (run->map, t, x, order, self->healed, run->cancellable, NULL) &&
         sf_density_map_evaluate_projected (run->map, t, x, self->projected, self->response,
                                            run->cancellable, NULL) &&
         sf_invert (self->response, run->map->d, self->inverse);
}

static gboolean
is_linear (SfRun *run)
{
  g_auto (Pair) pair = pair_new (run->map->d);
  double image[SF_MAX_COORDS];

  if (!pair_evaluate (&pair, run, 1 / run->exact->rates.transversal, run->model->coords.values, 2))
    return FALSE;
  sf_apply (pair.healed->first, run->model->coords.values, run->map->d, image);
  return sf_jet_norm (pair.healed, 2) == 0 &&
         sf_distance (image, pair.healed->value, run->map->d) <=
             1e-12 * sf_jet_norm (pair.healed, 0);
}

static void
measure_linear (SfRun *run, double t, double *parts)
{
  guint d = run->map->d;
  g_auto (Pair) now = pair_new (d);
  g_auto (Pair) later = pair_new (d);

  if (!pair_evaluate (&now, run, t, run->model->coords.values, 1) ||
      !pair_evaluate (&later, run, fmax (t + run->settings->delta, 0), run->model->coords.values,
                      1))
    return;

  double r = parts[1] = sf_jet_distance (now.healed, now.projected, 1),
         n = 1 / sf_least_singular_value (now.projected->first, d);

  parts[2] = sf_least_singular_value (now.healed->first, d);
  if (n * r < 1)
    parts[3] =
        n / (1 - n * r) *
        (r * sf_jet_norm (run->exact->phi, 1) + sf_jet_distance (later.healed, later.projected, 1));
}

static void
measure_residual (SfRun *run, double tskip, double t, const double *x, double *before,
                  double *after)
{
  guint d = run->map->d;
  g_auto (Pair) pair = pair_new (d);
  double modal[SF_MAX_COORDS];

  if (!pair_evaluate (&pair, run, t, x, 0))
    return;
  sf_add_scaled (pair.healed->value, -1, pair.projected->value, d);
  sf_apply (pair.inverse, pair.healed->value, d, modal);
  *after = sf_norm (modal, d);
  sf_density_map_propagate (run->map, -tskip, modal);
  *before = sf_norm (modal, d);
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
  else if (curve->point) {
    measure_residual (run, t, t, curve->point->phi->value, &parts[1], &parts[3]);
    measure_residual (run, t, fmax (t + run->settings->delta, 0), run->model->coords.values,
                      &parts[2], &parts[4]);
  }
  sf_table_add_number (run->table, t);
  sf_table_add_numbers (run->table, parts, run->table->columns->len - 2);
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
  sf_flow_sweep_init (&curve, times, is_linear (run) ? 1 : 0, run->exact);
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
