#include "studies/study.h"

#include "base/number.h"
#include "steppers/stepper.h"

/* A quick study shows only its final result, so that nothing flickers. */
#define FIRST_UPDATE (40 * G_TIME_SPAN_MILLISECOND)
#define UPDATE_INTERVAL (33 * G_TIME_SPAN_MILLISECOND)

#define AUTOMATIC_SWEEP_STEPS 70

SfResult *
sf_study_run (const SfStudy *study, const SfRequest *request)
{
  g_autoptr (SfTable) table = sf_table_new ();
  SfResult *result = sf_result_new (table);
  SfRun run = { request,
                request->document->model,
                &request->settings,
                request->cancellable,
                result,
                table,
                NULL,
                NULL,
                g_get_monotonic_time () + FIRST_UPDATE };

  if (study->run (&run, &result->error))
    g_cancellable_set_error_if_cancelled (request->cancellable, &result->error);
  result->complete = TRUE;
  result->progress = 1;
  g_clear_pointer (&run.map, sf_map_free);
  g_clear_pointer (&run.exact, sf_exact_unref);
  return result;
}

gboolean
sf_suits_any (const SfDocument *document)
{
  return TRUE;
}

gboolean
sf_suits_lifted (const SfDocument *document)
{
  return document->model->coords.n > 0;
}

gboolean
sf_run_is_due (const SfRun *run)
{
  return run->request->on_progress && g_get_monotonic_time () >= run->next_update;
}

void
sf_run_set_figure (SfRun *run, SfFigure *figure)
{
  if (!figure)
    return;
  g_clear_pointer (&run->result->figure, sf_figure_unref);
  run->result->figure = figure;
}

void
sf_run_publish (SfRun *run, SfFigure *figure, double progress)
{
  sf_run_set_figure (run, figure);
  run->result->progress = progress;
  if (!run->request->on_progress)
    return;

  g_autoptr (SfResult) snapshot = sf_result_snapshot (run->result);

  run->request->on_progress (snapshot, run->request->data);
  run->next_update = g_get_monotonic_time () + UPDATE_INTERVAL;
}

void
sf_run_note (SfRun *run, const char *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autofree char *note = g_strdup_vprintf (format, args);
  va_end (args);
  if (!g_ptr_array_find_with_equal_func (run->result->notes, note, g_str_equal, NULL))
    g_ptr_array_add (run->result->notes, g_steal_pointer (&note));
}

gboolean
sf_fail_with (GError **error, const GError *cause)
{
  g_propagate_error (error, g_error_copy (cause));
  return FALSE;
}

SfMap *
sf_run_get_map (SfRun *run, GError **error)
{
  if (!run->map)
    run->map = sf_stepper_new (run->request->document, run->settings, run->request->cache,
                               run->cancellable, error);
  return run->map;
}

static gpointer
compute_exact (gpointer data, GCancellable *cancellable, GError **error)
{
  SfRun *run = data;
  SfMap *map = sf_run_get_map (run, error);

  return map ? sf_exact_new (map, run->model->coords.values, run->settings->delta, SF_MAX_ORDER,
                             cancellable, error)
             : NULL;
}

const SfExact *
sf_run_get_exact (SfRun *run, GError **error)
{
  if (!run->exact) {
    g_autofree char *key =
        g_strdup_printf ("exact %s %a", run->request->document->fingerprint, run->settings->delta);

    run->exact = sf_cache_get (run->request->cache, key, compute_exact, run,
                               (GDestroyNotify) sf_exact_unref, run->cancellable, error);
  }
  if (run->exact)
    run->result->best_tskip = run->exact->best_tskip;
  return run->exact;
}

gboolean
sf_run_get_sweep (SfRun *run, SfSweep *sweep, GError **error)
{
  *sweep = run->settings->sweep;
  if (sweep->count == 0) {
    const SfExact *exact = sf_run_get_exact (run, error);

    if (!exact)
      return FALSE;

    double horizon = sf_exact_horizon (exact, run->settings->delta);
    double step = sf_nice_step (horizon / AUTOMATIC_SWEEP_STEPS);
    double first = sf_round_to_step (ceil (fmax (0, -run->settings->delta) / step) * step, step);

    *sweep =
        (SfSweep){ first, step, 1 + (guint) fmax (5 * ceil ((horizon - first) / step / 5), 5) };
  }
  run->result->sweep = *sweep;
  return TRUE;
}

gboolean
sf_run_get_tskip (SfRun *run, double *tskip, GError **error)
{
  *tskip = run->settings->tskip;
  if (isfinite (*tskip))
    return TRUE;

  const SfExact *exact = sf_run_get_exact (run, error);

  if (!exact)
    return FALSE;
  *tskip = exact->best_tskip;
  return exact->phi || sf_fail_with (error, exact->problem);
}
