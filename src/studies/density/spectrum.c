/* The eigenvalues of the Fokker-Planck operator, its eigenfunctions and their adjoints. */
#include "base/names.h"
#include "base/number.h"
#include "steppers/density/density-map.h"
#include "steppers/density/density-stepper.h"
#include "studies/registry.h"
#include "studies/warnings.h"

#define SAMPLES 400

/* So many modes are drawn or labelled at least, and a note says if there are fewer. */
#define LEAST_MODES 4

/* In rates of relaxation. A smaller imaginary part is the rounding of a double real eigenvalue. */
#define NEGLIGIBLE_IMAGINARY 1e-9

static SfSolution *
get_solution (SfRun *run, GError **error)
{
  g_autoptr (SfDiffusion) diffusion = sf_diffusion_new (run->model, run->settings, error);
  g_autoptr (SfSolution) solution =
      diffusion ? sf_solution_get (diffusion, 0, run->settings->is_draft, FALSE,
                                   run->request->cache, run->cancellable, error)
                : NULL;

  if (solution && solution->n_modes < LEAST_MODES)
    sf_run_note (run, _ ("Few eigenvalues stand apart"),
                 ngettext ("Only %u eigenvalue stands apart. The rest of the spectrum is "
                           "continuous, or cannot be resolved.",
                           "Only %u eigenvalues stand apart. The rest of the spectrum is "
                           "continuous, or cannot be resolved.",
                           solution->n_modes),
                 solution->n_modes);
  return g_steal_pointer (&solution);
}

/* The last slow mode and the first fast one, if the document's lifting leaves a gap. */
static gboolean
find_gap (SfRun *run, guint *slow, guint *fast)
{
  SfMap *map = run->model->lifting ? sf_run_get_map (run, NULL) : NULL;
  SfRates rates;

  if (!map || !map->klass->rates (map, run->model->coords.values, &rates, run->cancellable, NULL) ||
      rates.geometry == SF_GEOMETRY_NO_GAP)
    return FALSE;
  *slow = sf_density_map_get_modes (map)[map->d - 1];
  *fast = sf_density_map_get_modes (map)[map->d];
  return TRUE;
}

static SfFigure *
plot_spectrum (SfRun *run, const SfSolution *solution, gboolean is_complex)
{
  const SfModes *modes = &solution->resolutions[0].modes;
  SfFigure *figure = sf_figure_new (_ ("index <i>k</i>"),
                                    is_complex ? _ ("real part of <i>λ</i><sub><i>k</i></sub>")
                                               : _ ("eigenvalue <i>λ</i><sub><i>k</i></sub>"));
  guint slow = 0, fast = 0;
  gboolean has_gap = find_gap (run, &slow, &fast) && fast < solution->n_modes;

  figure->x.range = (SfRange){ 0.3, fmax (solution->n_modes, 5) + 0.7 };
  figure->y.range = (SfRange){ 1.08 * modes->real[solution->n_modes - 1],
                               -0.1 * modes->real[solution->n_modes - 1] };
  if (has_gap) {
    g_autofree char *label = g_strdup_printf (
        _ ("spectral gap: %s"), sf_number_markup (modes->real[slow] - modes->real[fast], 3).text);
    SfSeries *band =
        sf_figure_add (figure, SF_SERIES_BAND, SF_STYLE (GREEN, 0, SOLID, NONE), "gap", label);

    for (int k = 0; k < 4; k++)
      sf_series_add (band, k < 2 ? figure->x.range.low : figure->x.range.high,
                     modes->real[k % 2 ? slow : fast]);
  }

  SfSeries *others = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (MUTED, 0, SOLID, SQUARE),
                                    "fast", has_gap ? _ ("fast modes") : NULL);

  for (guint k = 0; k < solution->n_modes; k++) {
    SfNumberText value =
        sf_number_certain (modes->real[k], sf_solution_mode_error (solution, k), 3);

    if (has_gap && k > fast)
      sf_series_add (others, k + 1, modes->real[k]);
    else
      sf_figure_add_mark (figure, SF_SERIES_MARK,
                          has_gap && k <= slow ? SF_STYLE (GREEN, 0, SOLID, CIRCLE)
                                               : SF_STYLE (MUTED, 0, SOLID, SQUARE),
                          "eigenvalue", has_gap || k < LEAST_MODES ? value.text : NULL,
                          (SfPoint){ k + 1, modes->real[k] });
  }
  return figure;
}

static gboolean
run_spectrum (SfRun *run, GError **error)
{
  g_autoptr (SfSolution) solution = get_solution (run, error);

  if (!solution)
    return FALSE;

  const SfModes *modes = &solution->resolutions[0].modes;
  gboolean is_complex = FALSE;

  for (guint k = 0; k < solution->n_modes; k++)
    is_complex |= fabs (modes->imaginary[k]) > NEGLIGIBLE_IMAGINARY * solution->stationary.rate;
  sf_table_add_columns (
      run->table, (char *[]){ "index", "eigenvalue", is_complex ? "imaginary" : NULL, NULL }, "");
  if (run->settings->uncertainty)
    sf_table_add_column (run->table, "uncertainty");
  for (guint k = 0; k < solution->n_modes; k++) {
    double uncertainty = sf_solution_mode_error (solution, k);

    sf_table_add_input (run->table, k + 1);
    sf_table_add_uncertain (run->table, modes->real[k], uncertainty);
    if (is_complex)
      sf_table_add_uncertain (run->table, modes->imaginary[k], uncertainty);
    if (run->settings->uncertainty)
      sf_table_add_estimates (run->table, &uncertainty, 1);
  }
  if (solution->n_modes == 0)
    return sf_fail (
        error, SF_ERROR_NO_CONVERGENCE,
        _ ("No eigenvalue could be resolved. Strengthen the noise, or smooth the model."));
  if (run->request->wants_figure)
    sf_run_set_figure (run, plot_spectrum (run, solution, is_complex));
  return TRUE;
}

static gboolean
run_functions (SfRun *run, gboolean adjoint, GError **error)
{
  g_autoptr (SfSolution) solution = get_solution (run, error);

  if (!solution)
    return FALSE;

  const SfResolution *resolution = &solution->resolutions[0];
  const SfBasis *basis = &resolution->basis;
  g_autofree char *name = sf_name_markup (run->model->states.names[0]);
  g_autofree double *density = g_new0 (double, basis->size);
  SfFigure *figure = sf_figure_new (name, adjoint ? _ ("adjoint eigenfunction, scaled")
                                                  : _ ("eigenfunction, scaled"));
  SfRange bulk = solution->stationary.bulk;
  double margin = 0.1 * (bulk.high - bulk.low);
  SfRange range = sf_range_is_set (run->settings->xrange)
                      ? run->settings->xrange
                      : (SfRange){ bulk.low - margin, bulk.high + margin };

  range = figure->x.range = (SfRange){ fmax (range.low, solution->mesh.trusted.low),
                                       fmin (range.high, solution->mesh.trusted.high) };
  for (guint k = 0; k < MIN (solution->n_modes, MAX (run->model->coords.n + 1, LEAST_MODES)); k++) {
    g_autofree char *id = g_strdup_printf ("mode%u", k + 1);
    g_autofree char *label = g_strdup_printf ("<i>%s</i><sub>%u</sub>", adjoint ? "ψ" : "φ", k + 1);
    SfSeries *series = sf_figure_add (figure, SF_SERIES_LINE, sf_style_nth (k), id, label);
    double height = 0, at[3];

    sf_modes_get_density (&resolution->modes, basis, k, density);
    for (int i = 0; i <= SAMPLES && sf_range_is_set (range); i++) {
      double q = range.low + (range.high - range.low) * i / SAMPLES;

      sf_basis_evaluate (basis, adjoint ? resolution->modes.functions + k * basis->size : density,
                         q, at);
      sf_series_add (series, q, at[0]);
      height = fmax (height, fabs (at[0]));
    }
    for (guint i = 0; i < series->points->len; i++)
      g_array_index (series->points, SfPoint, i).y /= height;
  }
  sf_figure_tabulate (figure, run->model->states.names[0], "value", run->table);
  sf_run_set_figure (run, figure);
  return TRUE;
}

static gboolean
run_eigenfunctions (SfRun *run, GError **error)
{
  return run_functions (run, FALSE, error);
}

static gboolean
run_adjoints (SfRun *run, GError **error)
{
  return run_functions (run, TRUE, error);
}

const SfStudy sf_spectrum_study = {
  .name = "spectrum",
  .title = N_ ("Eigenvalues"),
  .summary = N_ ("the leading eigenvalues of the Fokker-Planck operator"),
  .view = N_ ("Spectrum"),
  .ignores_tskip = TRUE,
  .stepper = &sf_density_stepper,
  .run = run_spectrum,
};

const SfStudy sf_eigenfunctions_study = {
  .name = "eigenfunctions",
  .title = N_ ("Eigenfunctions"),
  .summary = N_ ("its eigenfunctions"),
  .view = N_ ("Spectrum"),
  .ignores_tskip = TRUE,
  .stepper = &sf_density_stepper,
  .run = run_eigenfunctions,
};

const SfStudy sf_adjoints_study = {
  .name = "adjoints",
  .title = N_ ("Adjoint eigenfunctions"),
  .summary = N_ ("those of its adjoint"),
  .view = N_ ("Spectrum"),
  .ignores_tskip = TRUE,
  .stepper = &sf_density_stepper,
  .run = run_adjoints,
};
