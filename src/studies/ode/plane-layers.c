/* The layers of a phase portrait that do not depend on the healing time. */
#include "base/names.h"
#include "lang/lang.h"
#include "steppers/ode/geometry/lifting.h"
#include "studies/ode/plane.h"
#include "studies/ode/slow-curves.h"
#include "studies/simulator/healed-curve.h"

#define ARROWS_ACROSS 15
#define NULLCLINE_CELLS 127
#define FIBRE_SPACING 0.11

static void
add_arrows (const SfPlane *self, SfFigure *figure)
{
  const SfModel *model = self->run->model;
  gsize n = model->states.n;
  g_autoptr (SfProgram) field = sf_program_new (model->field);
  g_autofree double *u = g_new (double, 2 * n);
  double *velocity = u + n;
  SfSeries *series =
      sf_figure_add (figure, SF_SERIES_ARROWS, SF_STYLE (FAINT, 0.9, SOLID, NONE), "field", NULL);

  sf_copy (u, self->base, n);
  for (guint i = 0;
       i < ARROWS_ACROSS * ARROWS_ACROSS && !g_cancellable_is_cancelled (self->run->cancellable);
       i++) {
    guint cell[] = { i % ARROWS_ACROSS, i / ARROWS_ACROSS };

    for (guint k = 0; k < 2; k++)
      u[self->box.axes[k]] = self->box.low[k] + (self->box.high[k] - self->box.low[k]) *
                                                    (cell[k] + 0.5) / ARROWS_ACROSS;
    sf_program_run (field, 0, u, velocity);

    SfPoint place = sf_plane_project (self, u), direction = sf_plane_project (self, velocity);

    sf_series_add (series, place.x, place.y);
    sf_series_add (series, direction.x, direction.y);
  }
}

static const char *
get_nullcline_format (const SfModel *model)
{
  if (sf_formulas_use (model->field, SF_INPUT_TIME))
    return _ ("%s′ = 0 at the start");
  return model->states.n > 2 ? _ ("%s′ = 0 in this slice") : "%s′ = 0";
}

void
sf_plane_add_field (const SfPlane *self, SfFigure *figure)
{
  if (self->run->model->is_discrete || self->run->model->simulator)
    return;

  const SfModel *model = self->run->model;

  if (sf_figure_offer_layer (figure, self->run->settings, "field", _ ("Direction field")))
    add_arrows (self, figure);
  if (!sf_figure_offer_layer (figure, self->run->settings, "nullclines", _ ("Nullclines")))
    return;

  for (guint k = 0; k < 2; k++) {
    const char *name = model->states.names[self->box.axes[k]];
    g_autofree char *symbol = sf_name_markup (name);
    g_autofree char *label = g_strdup_printf (get_nullcline_format (model), symbol);
    g_autofree char *id = g_strconcat ("nullcline_", name, NULL);
    SfSeries *series = sf_figure_add (figure, SF_SERIES_LINE,
                                      k == 0 ? SF_STYLE (MUTED, 1.1, LONG, NONE)
                                             : SF_STYLE (MUTED, 1.3, DOTTED, NONE),
                                      id, label);

    sf_plane_add_level (self, series, model->field, self->box.axes[k], self->base, 0,
                        NULLCLINE_CELLS);
  }
}

static void
add_rows (const SfPlane *self, SfSeries *series, const GArray *rows, gsize width)
{
  for (gsize start = 0; start < rows->len; start += width)
    sf_plane_add_state (self, series, &g_array_index (rows, double, start));
  sf_series_break (series);
}

static SfSeries *
add_manifold (SfFigure *figure)
{
  return sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (GREEN, 3.4, SOLID, NONE), "manifold",
                        _ ("slow manifold"));
}

static void
add_sheets (const SfPlane *self, const SfSlowCurves *curves, SfFigure *figure)
{
  SfSeries *repelling = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (GREEN, 2, DASHED, NONE),
                                       "repelling", _ ("repelling sheet"));
  SfSeries *manifold = add_manifold (figure);
  gsize width = sf_slow_curves_get_width (curves);
  gboolean is_explained = FALSE;

  for (guint k = 0; k < curves->sheets->len; k++) {
    const SfSheet *sheet = &g_array_index (curves->sheets, SfSheet, k);

    add_rows (self, sheet->repels ? repelling : manifold, sheet->rows, width);
    if (!sheet->ends_at_fold)
      continue;

    const double *end = &g_array_index (sheet->rows, double, sheet->rows->len - width);

    if (sf_box_excess (&self->box, end) > 0)
      continue;

    SfSeries *mark = sf_figure_add_mark (figure, SF_SERIES_MARK, SF_STYLE (GREEN, 0, SOLID, CROSS),
                                         "fold", NULL, sf_plane_project (self, end));

    mark->explanation = g_strdup (_ ("fold: runs leave the slow manifold here"));
    mark->label = is_explained ? NULL : g_strdup (_ ("fold"));
    is_explained = TRUE;
  }
}

/* Seen from the side, a surface covers the plane. */
static void
explain_missing_manifold (const SfRun *run, SfFigure *figure)
{
  if (run->exact && sf_exact_has_gap (run->exact) &&
      sf_figure_offer_layer (figure, run->settings, "manifold", _ ("Slow manifold")))
    sf_figure_add_key (figure, (SfStyle){ 0 }, "remark",
                       run->model->coords.n == 2 && !run->model->simulator
                           ? _ ("the slow manifold is a surface: see Space")
                           : _ ("the slow manifold has too many dimensions to draw"));
}

void
sf_plane_add_slow_geometry (const SfPlane *self, SfFigure *figure)
{
  const SfRun *run = self->run;
  gboolean has_gap = run->exact && sf_exact_has_gap (run->exact);

  if (run->model->coords.n > 1) {
    explain_missing_manifold (run, figure);
    return;
  }

  gboolean shows_fibres =
      run->model->lifting &&
      sf_figure_offer_layer (figure, run->settings, "fibres", _ ("Stable fibres"));
  gboolean shows_manifold =
      sf_figure_offer_layer (figure, run->settings, "manifold", _ ("Slow manifold"));
  g_auto (SfSlowCurves) curves = { 0 };

  if (!shows_fibres && !shows_manifold)
    return;
  sf_slow_curves_init (&curves, run, self->analysis, &self->box, self->base,
                       has_gap ? &run->exact->rates : NULL);
  if (shows_fibres) {
    g_autoptr (GPtrArray) fibres = sf_slow_curves_trace_fibres (&curves, FIBRE_SPACING);
    SfSeries *series = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (PALE_GREEN, 1, SOLID, NONE),
                                      "fibres", _ ("stable fibres"));

    for (guint k = 0; k < fibres->len; k++)
      add_rows (self, series, fibres->pdata[k], run->model->states.n);
  }
  if (shows_manifold)
    add_sheets (self, &curves, figure);
}

gboolean
sf_plane_add_healed_curve (const SfPlane *self, SfFigure *figure, GError **error)
{
  SfRun *run = self->run;

  if (run->model->coords.n > 1) {
    explain_missing_manifold (run, figure);
    return TRUE;
  }
  if (!sf_exact_has_gap (run->exact) ||
      !sf_figure_offer_layer (figure, run->settings, "manifold", _ ("Slow manifold")))
    return TRUE;
  return sf_run_draw_healed_curve (run, &run->exact->rates, &self->box, add_manifold (figure),
                                   error);
}

void
sf_plane_add_lifting (const SfPlane *self, SfFigure *figure)
{
  const SfModel *model = self->run->model;

  if (!sf_figure_offer_layer (figure, self->run->settings, "lifting", _ ("Range of the lifting")))
    return;

  g_autoptr (SfProgram) lifting = sf_program_new_derivative (model->lifting, 1, 1);
  SfSeries *series = sf_figure_add (
      figure, SF_SERIES_LINE, SF_STYLE (PURPLE, 1.8, SOLID, NONE), "lifting",
      model->coords.n == 1 ? _ ("range of <i>L</i>") : _ ("<i>L</i> along each coordinate"));

  for (guint k = 0; k < model->coords.n; k++)
    for (int direction = -1; direction <= 1; direction += 2) {
      g_autoptr (GArray) rows =
          sf_lifting_trace (model, lifting, &self->box, k, direction, self->run->cancellable);

      add_rows (self, series, rows, model->states.n);
    }
}
