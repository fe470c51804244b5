/* The layers of a phase portrait that do not depend on the healing time. */
#include "base/names.h"
#include "lang/lang.h"
#include "steppers/ode/geometry/lifting.h"
#include "studies/ode/plane.h"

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

void
sf_plane_add_field (const SfPlane *self, SfFigure *figure)
{
  const SfModel *model = self->run->model;

  if (sf_figure_offer_layer (figure, self->run->settings, "field", _ ("Direction field")))
    add_arrows (self, figure);
  if (!sf_figure_offer_layer (figure, self->run->settings, "nullclines", _ ("Nullclines")))
    return;

  for (guint k = 0; k < 2; k++) {
    const char *name = model->states.names[self->box.axes[k]];
    g_autofree char *symbol = sf_name_markup (name);
    g_autofree char *label =
        g_strdup_printf (model->states.n > 2 ? _ ("%s′ = 0 in this slice") : "%s′ = 0", symbol);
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

void
sf_plane_add_slow_geometry (const SfPlane *self, SfFigure *figure)
{
  SfRun *run = self->run;
  gsize n = run->model->states.n, d = run->model->coords.n;

  if (!sf_exact_has_gap (run->exact))
    return;

  g_autoptr (SfGeometry) geometry =
      sf_geometry_new (run->model, &run->exact->rates, &self->box, run->cancellable);
  SfSeries *fibres =
      sf_figure_offer_layer (figure, run->settings, "fibres", _ ("Stable fibres"))
          ? sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (PALE_GREEN, 1, SOLID, NONE), "fibres",
                           _ ("stable fibres"))
          : NULL;
  SfSeries *manifold =
      sf_figure_offer_layer (figure, run->settings, "manifold", _ ("Slow manifold"))
          ? sf_figure_add (figure, SF_SERIES_LINE,
                           SF_STYLE (GREEN, d == 1 ? 3.4 : 1.8, SOLID, NONE), "manifold",
                           d == 1 ? _ ("slow manifold") : _ ("lines on the slow manifold"))
          : NULL;

  for (guint k = 0; k < d && (fibres || manifold); k++) {
    g_autoptr (GArray) rows = sf_geometry_trace_manifold (geometry, run->model->coords.values, k);
    g_autoptr (GArray) places =
        sf_geometry_space_evenly (geometry, rows, FIBRE_SPACING * (double) d);

    if (manifold)
      add_rows (self, manifold, rows, n + d);
    for (gsize start = 0; fibres && start < places->len; start += d) {
      g_autoptr (GArray) fibre =
          sf_geometry_trace_fibre (geometry, &g_array_index (places, double, start));

      add_rows (self, fibres, fibre, n);
    }
  }
}

void
sf_plane_add_lifting (const SfPlane *self, SfFigure *figure)
{
  const SfModel *model = self->run->model;

  if (!sf_figure_offer_layer (figure, self->run->settings, "lifting", _ ("Range of the lifting")))
    return;

  g_autoptr (SfProgram) lifting = sf_program_new_derivative (model->lifting, 1, 1);
  SfSeries *series = sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (PURPLE, 1.8, SOLID, NONE),
                                    "lifting", _ ("range of <i>L</i>"));

  for (guint k = 0; k < model->coords.n; k++)
    for (int direction = -1; direction <= 1; direction += 2) {
      g_autoptr (GArray) rows =
          sf_lifting_trace (model, lifting, &self->box, k, direction, self->run->cancellable);

      add_rows (self, series, rows, model->states.n);
    }
}
