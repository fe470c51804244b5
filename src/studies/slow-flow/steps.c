/* Φ iterated forward and backward. */
#include "base/number.h"
#include "studies/registry.h"
#include "studies/slow-flow/stepping.h"
#include "studies/warnings.h"

#define MOST_STEPS 200

/* Steps of Φ should stay on it to far less than this share of its height. */
#define DEPARTED 0.25

/* Φ knows one sheet of the slow manifold, and so stalls at a fold that the model falls over. */
static void
note_departure (const SfStepping *self, SfSeries *series)
{
  const SfTable *table = self->run->table;

  for (guint row = 0; row < sf_table_count_rows (table) && self->map->d == 1; row++) {
    double t = sf_table_get (table, row, 1)->number;

    if (!(sf_table_get (table, row, table->columns->len - 1)->number >
          DEPARTED * (self->extent.high - self->extent.low) +
              SF_STEPPING_NEGLIGIBLE * fabs (self->extent.low) +
              sf_stepping_get_leeway (self, row)))
      continue;
    g_free (series->label);
    series->label = g_strdup_printf (_ ("Φ forward: wrong from <i>t</i> = %s on"),
                                     sf_number_markup (t, 3).text);
    if (!self->run->request->wants_figure)
      sf_run_warn (self->run, SF_CONCERN (DOUBT, _ ("The steps go wrong")),
                   _ ("From t = %.4g on, the steps have left the full simulation. That may have "
                      "left the slow manifold at a fold; if not, heal for longer."),
                   t);
    return;
  }
}

static gboolean
run_steps (SfRun *run, GError **error)
{
  double step = fabs (run->settings->delta);
  g_auto (SfStepping) stepping = { 0 };

  if (step == 0)
    return sf_fail (error, SF_ERROR_INPUT, _ ("Coarse steps need a δ that is not zero."));
  if (!sf_run_get_map (run, error))
    return FALSE;

  guint count = (guint) CLAMP (run->settings->time / step + SF_STEPPING_NEGLIGIBLE, 1,
                               sf_map_is_sampled (run->map) ? SF_SAMPLED_STEPS : MOST_STEPS);

  if (!sf_stepping_init (&stepping, run, step, count, error))
    return FALSE;

  SfSeries *forward = sf_figure_add (stepping.figure, SF_SERIES_LINE,
                                     SF_STYLE (BLUE, 0, SOLID, CIRCLE), "forward", _ ("Φ forward"));
  SfSeries *backward = sf_figure_add (stepping.figure, SF_SERIES_LINE,
                                      SF_STYLE (RED, 0, SOLID, RING), "backward", _ ("Φ backward"));

  if (!sf_stepping_take_steps (&stepping, forward, 0, step, count, (SfRange){ 0, 0.8 }, error))
    return FALSE;
  note_departure (&stepping, forward);
  if (!sf_stepping_take_steps (&stepping, backward, 0, -step, (count + 3) / 4, (SfRange){ 0.8, 1 },
                               error))
    return FALSE;
  sf_run_set_figure (run, sf_figure_ref (stepping.figure));
  return TRUE;
}

const SfStudy sf_steps_study = {
  .name = "steps",
  .title = N_ ("Coarse steps"),
  .summary = N_ ("Φ iterated forward and backward, over the full simulation"),
  .view = N_ ("Slow flow"),
  .needs = SF_NEEDS_LIFTING,
  .run = run_steps,
};
