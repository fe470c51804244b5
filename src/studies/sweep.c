#include "studies/sweep.h"

/* The share of Φ's size at which an uncertainty shows in a figure, and takes away the status `ok`.
 */
#define DOUBTFUL 1e-3

/* More notes than these would bury the first. */
#define MOST_NOTES 4

/* Healing times in a row that fail for one cause. */
typedef struct {
  GError *cause;
  double first;
  double last;
} FailedTimes;

const char *
sf_status_of (double uncertainty, double size)
{
  return uncertainty > DOUBTFUL * size ? "imprecise" : "ok";
}

void
sf_flow_sweep_init (SfFlowSweep *self, SfSweep times, guint order, const SfExact *exact)
{
  g_return_if_fail (order <= SF_MAX_ORDER);

  gsize n = times.count, arrays = 3 + 2 * (SF_MAX_ORDER + 1);

  *self = (SfFlowSweep){
    .order = order, .exact = exact, .times = times, .tskips = g_new (double, arrays *n)
  };
  sf_fill (self->tskips, NAN, arrays * n);
  self->changes = self->tskips + n;
  self->disturbances = self->tskips + (arrays - 1) * n;
  for (gsize j = 0; j <= SF_MAX_ORDER; j++) {
    self->errors[j] = self->tskips + (2 + 2 * j) * n;
    self->floors[j] = self->errors[j] + n;
  }
}

void
sf_flow_sweep_clear (SfFlowSweep *self)
{
  g_clear_pointer (&self->tskips, g_free);
}

static void
note_failed_times (FailedTimes *self, SfRun *run)
{
  if (self->cause && run->result->notes->len < MOST_NOTES) {
    if (self->first < self->last)
      sf_run_note (run, _ ("No result for healing times from %.4g to %.4g. %s"), self->first,
                   self->last, self->cause->message);
    else
      sf_run_note (run, _ ("No result for the healing time %.4g. %s"), self->first,
                   self->cause->message);
  }
  g_clear_error (&self->cause);
}

static void
record (SfFlowSweep *self, const SfRun *run, const SfFlowPoint *point, const SfJet *previous)
{
  guint k = self->count;

  if (self->exact)
    self->disturbances[k] =
        point->amplification *
        sf_perturbation_at (&(SfPerturbation){ .size = run->settings->perturbation,
                                               .growth = self->exact->rates.forward },
                            point->tskip);

  if (previous)
    self->changes[k] = sf_jet_distance (point->phi, previous, 0);
  for (guint j = 0; j <= self->order; j++) {
    self->floors[j][k] = point->uncertainty[j];
    if (!self->exact || !sf_exact_has_order (self->exact, j))
      continue;
    self->errors[j][k] = sf_jet_distance (point->phi, self->exact->phi, j);
    self->floors[j][k] += self->exact->uncertainty[j];
  }
}

gboolean
sf_flow_sweep_compute (SfFlowSweep *self, SfRun *run, SfFlowSweepFunc on_point, GError **error)
{
  g_autoptr (SfFlow) flow = sf_run_new_flow (run, run->model->coords.values, self->order, error);

  if (!flow)
    return FALSE;

  const SfMap *map = run->map;
  g_autoptr (SfFlowPoint) point = sf_flow_point_new (map->d);
  g_autoptr (SfJet) previous = sf_jet_new (map->d);
  FailedTimes failed = { 0 };
  double worst = 0, uncertain_from = NAN;
  gboolean any = FALSE;

  while (self->count < self->times.count && !g_cancellable_is_cancelled (run->cancellable)) {
    double tskip = self->tskips[self->count] = sf_sweep_at (&self->times, self->count);
    g_autoptr (GError) failure = NULL;
    gboolean solved = sf_flow_solve (flow, tskip, point, run->cancellable, &failure);

    if (sf_error_is_cancelled (failure))
      break;
    if (failed.cause && (solved || failure->code != failed.cause->code))
      note_failed_times (&failed, run);
    self->status = sf_error_get_status (failure);
    if (solved) {
      record (self, run, point, self->point ? previous : NULL);
      sf_jet_assign (previous, point->phi);
      any = TRUE;
      self->status = sf_status_of (point->uncertainty[0], point->size);
      if (point->uncertainty[0] > SF_NOTICEABLE_UNCERTAINTY * point->size && isnan (uncertain_from))
        uncertain_from = tskip;
      worst = fmax (worst, point->uncertainty[0]);
    } else if (!failed.cause)
      failed = (FailedTimes){ g_steal_pointer (&failure), tskip, tskip };
    failed.last = tskip;
    self->point = solved ? point : NULL;
    self->count++;
    if (on_point)
      on_point (run, self);
  }

  self->point = NULL;
  if (!any && failed.cause && !g_cancellable_is_cancelled (run->cancellable))
    g_propagate_error (error, g_steal_pointer (&failed.cause));
  note_failed_times (&failed, run);

  /* The figure of the errors shows this as its floor. */
  if (!isnan (uncertain_from) && !(self->exact && run->request->wants_figure))
    sf_run_note (
        run,
        _ ("From a healing time of %.4g on, errors of evaluation leave Φ uncertain by up to %.1g."),
        uncertain_from, worst);
  return !*error && !g_cancellable_set_error_if_cancelled (run->cancellable, error);
}

SfDecayFit
sf_flow_sweep_fit (const SfFlowSweep *self, guint order)
{
  g_autofree double *floors = g_new (double, self->count + 1);

  for (guint k = 0; k < self->count; k++)
    floors[k] = self->floors[order][k] + self->disturbances[k];
  return sf_fit_decay (self->tskips, self->errors[order], floors, self->count);
}
