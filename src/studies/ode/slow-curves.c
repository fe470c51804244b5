#include "studies/ode/slow-curves.h"
#include "numerics/linear.h"
#include "steppers/ode/geometry/fibres.h"
#include "steppers/ode/geometry/geometry.h"

/* Seeds lie on the run, and for a small model on a grid across the first two axes too. */
#define SEEDS_ON_RUN 12
#define SEEDS_ACROSS 9
#define SMALL_MODEL 8

/* A ratio of the rates from which anyone would call a curve slow. A lifting with a narrower gap
 * lowers it, to this power of its own ratio. */
#define CLEAR_RATIO 3
#define SHARE_OF_OWN_RATIO 0.7

/* In e-foldings of the gap at its foot: a fibre's runs heal to below a pixel. */
#define HEALING 9

/* Of two feet, as a share of their usual distance. */
#define LEAST_SPACING 0.6

static GArray *
list_seeds (const SfBox *box, const SfSampledRun *run, const double *base)
{
  GArray *seeds = g_array_new (FALSE, FALSE, sizeof (double));
  g_autofree double *u = g_memdup2 (base, run->n * sizeof (double));

  g_array_append_vals (seeds, base, (guint) run->n);
  for (int k = 1; k <= SEEDS_ON_RUN; k++)
    g_array_append_vals (
        seeds,
        sf_sampled_run_get_state (run, sf_sampled_run_find_share (run, (double) k / SEEDS_ON_RUN)),
        (guint) run->n);
  for (int k = 0; run->n <= SMALL_MODEL && k < SEEDS_ACROSS * SEEDS_ACROSS; k++) {
    int cell[] = { k % SEEDS_ACROSS, k / SEEDS_ACROSS };

    for (int i = 0; i < 2; i++)
      u[box->axes[i]] = box->low[i] + (box->high[i] - box->low[i]) * (cell[i] + 0.5) / SEEDS_ACROSS;
    g_array_append_vals (seeds, u, (guint) run->n);
  }
  return seeds;
}

/* Where the eigenvectors do not lead to the manifold, as in a large model or on a fast cycle, the
 * lifted points that have healed do. */
static void
add_healed_curve (SfSlowCurves *self, const SfRates *rates)
{
  g_autoptr (SfGeometry) geometry =
      sf_geometry_new (self->model, rates, self->box, self->scales, self->cancellable);
  g_autoptr (GArray) rows = sf_geometry_trace_manifold (geometry);
  SfSheet sheet = { .rows = g_array_new (FALSE, FALSE, sizeof (double)) };
  guint width = 2 * self->model->states.n;
  double gap = HEALING / sf_geometry_get_healing_time (geometry);

  for (guint start = 0; start < rows->len; start += width) {
    g_array_append_vals (sheet.rows, &g_array_index (rows, double, start), width);
    g_array_append_val (sheet.rows, gap);
  }
  g_array_append_val (self->sheets, sheet);
}

void
sf_slow_curves_init (SfSlowCurves *self, const SfRun *run, const SfOdeAnalysis *analysis,
                     const SfBox *box, const double *base, const SfRates *rates)
{
  g_autoptr (GArray) seeds = list_seeds (box, &analysis->run, base);
  double ratio =
      rates ? fmin (pow (rates->transversal / sf_rates_tangential (rates), SHARE_OF_OWN_RATIO),
                    CLEAR_RATIO)
            : CLEAR_RATIO;
  gboolean attracts = FALSE;

  *self = (SfSlowCurves){ run->model, box, run->cancellable, g_new (double, run->model->states.n),
                          NULL };
  sf_box_get_scales (box, &analysis->run, self->scales);
  self->sheets =
      sf_find_sheets (run->model, analysis, box, self->scales, seeds, ratio, run->cancellable);
  for (guint k = 0; k < self->sheets->len; k++)
    attracts = attracts || !g_array_index (self->sheets, SfSheet, k).repels;

  /* Past the end of a gap, healed points would lie on the jump. */
  if (rates && !attracts && rates->gap_end == 0)
    add_healed_curve (self, rates);
}

void
sf_slow_curves_clear (SfSlowCurves *self)
{
  g_clear_pointer (&self->scales, g_free);
  g_clear_pointer (&self->sheets, g_array_unref);
}

/* A closed curve comes round again, and two sheets meet at an equilibrium. */
static gboolean
is_crowded (const SfSlowCurves *self, const GArray *feet, const double *foot, double spacing)
{
  gsize n = self->model->states.n;
  g_autofree double *offset = g_new (double, n);

  for (gsize start = 0; start < feet->len; start += n) {
    sf_copy (offset, foot, n);
    sf_add_scaled (offset, -1, &g_array_index (feet, double, start), n);
    if (sf_box_length (self->box, offset) < LEAST_SPACING * spacing)
      return TRUE;
  }
  return FALSE;
}

static void
add_fibres (const SfSlowCurves *self, SfFibres *tracer, const GArray *rows, double spacing,
            GArray *feet, GPtrArray *fibres)
{
  gsize width = sf_slow_curves_get_width (self);
  g_autofree double *foot = g_new (double, width);
  double travelled = spacing / 2;

  for (gsize start = width; start < rows->len; start += width) {
    const double *row = &g_array_index (rows, double, start);

    for (gsize i = 0; i < width; i++)
      foot[i] = row[i] - (row - width)[i];

    double length = sf_box_length (self->box, foot);

    if (sf_box_excess (self->box, row) > SF_BOX_MARGIN)
      continue;
    travelled += length;
    if (travelled < spacing)
      continue;
    travelled = fmin (travelled - spacing, length);
    for (gsize i = 0; i < width; i++)
      foot[i] = row[i] - foot[i] * travelled / length;
    if (is_crowded (self, feet, foot, spacing))
      continue;
    g_array_append_vals (feet, foot, self->model->states.n);
    g_ptr_array_add (fibres, sf_fibres_trace (tracer, foot, NULL, HEALING / foot[width - 1]));
  }
}

GPtrArray *
sf_slow_curves_trace_fibres (const SfSlowCurves *self, double spacing)
{
  g_autoptr (SfFibres) tracer =
      sf_fibres_new (self->model, 1, self->box, self->scales, self->cancellable);
  g_autoptr (GArray) feet = g_array_new (FALSE, FALSE, sizeof (double));
  GPtrArray *fibres = g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);

  for (guint k = 0; k < self->sheets->len; k++)
    if (!g_array_index (self->sheets, SfSheet, k).repels)
      add_fibres (self, tracer, g_array_index (self->sheets, SfSheet, k).rows, spacing, feet,
                  fibres);
  return fibres;
}
