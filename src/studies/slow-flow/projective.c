/* Projective integration of three orders. */
#include "base/number.h"
#include "core/resets.h"
#include "studies/registry.h"
#include "studies/sampled-sweep.h"
#include "studies/slow-flow/stepping.h"
#include "studies/warnings.h"

/* Steps have diverged if they are farther from the middle of the full simulation than so many of
 * its heights: a whole height beyond it. */
#define DIVERGED 1.5

static gboolean
has_diverged (const SfStepping *self, const SfSeries *series)
{
  double width = self->extent.high - self->extent.low;

  for (guint i = 0; i < series->points->len; i++)
    if (fabs (sf_series_at (series, i).y - self->extent.low - width / 2) >
        DIVERGED * width + SF_STEPPING_NEGLIGIBLE * fabs (self->extent.low) +
            sf_stepping_get_leeway (self, i))
      return TRUE;
  return self->has_failed;
}

/* The coordinates jump at a reset, and a leap would extrapolate past it. So `count` is cut down to
 * the leaps before the first. */
static gboolean
stop_before_reset (SfRun *run, double leap, guint *count, GError **error)
{
  SfMap *map = sf_run_get_map (run, error);

  if (!map || !map->has_resets)
    return map != NULL;

  const double *x = run->model->coords.values;
  g_autoptr (SfJet) jet = sf_jet_new (map->d);
  guint at_start =
      sf_map_evaluate (map, SF_STEPPING_NEGLIGIBLE * leap, x, 0, jet, run->cancellable, NULL)
          ? jet->resets
          : 0;

  for (guint k = 0; k < *count; k++) {
    if (!sf_map_evaluate (map, (k + 1) * leap, x, 0, jet, run->cancellable, error))
      return FALSE;
    if (jet->resets == at_start)
      continue;

    SfRange times = sf_map_find_reset (map, x, (SfRange){ k * leap, (k + 1) * leap }, at_start + 1,
                                       run->cancellable);
    g_autofree char *message = g_strdup_printf (
        _ ("An event resets the run at about t = %.2g, and no leap can cross that. "
           "Shorter leaps get nearer to it, and coarse steps go on through it."),
        times.high);

    if (k == 0)
      return sf_fail (error, SF_ERROR_INPUT, "%s", message);
    sf_run_warn (run, SF_CONCERN (OMISSION, _ ("No leap can cross a reset")), "%s", message);
    *count = k;
  }
  return TRUE;
}

static gboolean
run_projective (SfRun *run, GError **error)
{
  const SfSettings *settings = run->settings;
  const SfStyle styles[] = { SF_STYLE (ORANGE, 1, DOTTED, TRIANGLE),
                             SF_STYLE (SKY, 1, DASHED, SQUARE),
                             SF_STYLE (FOREGROUND, 0, SOLID, CIRCLE) };
  double leap = settings->leap > 0 ? settings->leap : settings->time / 10;
  g_auto (SfStepping) stepping = { 0 };

  if (!(leap > 0) || settings->time / leap > 1e5)
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("Projective integration needs a positive time, of 100000 leaps at most."));

  guint count = (guint) fmax (settings->time / leap + SF_STEPPING_NEGLIGIBLE, 1);

  if (!stop_before_reset (run, leap, &count, error) ||
      !sf_stepping_init (&stepping, run, leap, count, error))
    return FALSE;
  if (stepping.map->may_share_runs && settings->delta > 0)
    stepping.velocity = sf_drawn_velocity_new (stepping.map, stepping.tskip, settings->delta);
  for (guint k = 0; k < G_N_ELEMENTS (styles); k++) {
    guint order = 1u << k;

    /* A run with derivatives in d directions counts as 1 + d runs, or 1 + 2d by differences. */
    double runs = 1 + (sf_run_averages_seeds (run) ? 2 : 1) * run->map->d;
    double share = order *
                   (runs * stepping.tskip +
                    (sf_map_is_sampled (run->map) ? stepping.tskip + settings->delta : 0)) /
                   leap;
    g_autofree char *name = g_strdup_printf ("order%u", order);
    g_autofree char *label =
        share < 1 ? g_strdup_printf (_ ("order %u: saves %.0f%%"), order, floor (100 * (1 - share)))
                  : g_strdup_printf (_ ("order %u: %s times the work"), order,
                                     sf_number_markup (share, 2).text);

    SfSeries *series = sf_figure_add (stepping.figure, SF_SERIES_LINE, styles[k], name, label);

    if (!sf_stepping_take_steps (&stepping, series, order, leap, count,
                                 (SfRange){ (order - 1) / 7.0, (2 * order - 1) / 7.0 }, error))
      return FALSE;
    if (!has_diverged (&stepping, series))
      continue;
    g_free (series->label);
    series->label = g_strdup_printf (_ ("order %u: leap too long"), order);
    series->is_guide = TRUE;
  }
  sf_run_set_figure (run, sf_figure_ref (stepping.figure));
  return TRUE;
}

const SfStudy sf_projective_study = {
  .name = "projective",
  .title = N_ ("Projective integration"),
  .summary = N_ ("projective integration of orders 1, 2 and 4, over the full simulation"),
  .view = N_ ("Slow flow"),
  .needs = SF_NEEDS_CONTINUOUS_TIME | SF_NEEDS_LIFTING,
  .run = run_projective,
};
