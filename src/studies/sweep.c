#include "studies/sweep.h"

#include "studies/items.h"
#include "studies/warnings.h"

/* The share of Φ's size at which an uncertainty shows in a figure, and takes away the status `ok`.
 */
#define DOUBTFUL 1e-3

/* More notes than these would bury the first. */
#define MOST_NOTES 4

/* So many healing times are reached each from the one before. The first of them costs as much as
 * a few of the others. */
#define CHAIN 16

/* A chain keeps only a few of a black box's runs in flight, so it gets more of them. */
#define CHAIN_OF_BLACK_BOX 13

/* The automatic sweep is rounded up to five steps, of 28 or more, so it ends before this multiple
 * of its horizon. */
#define SWEEP_ROUNDING 1.2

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

/* The automatic sweep begins at −δ or later, and ends soon after the best healing time. */
static SfRemedy
find_sweep_remedy (const SfRun *run, const FailedTimes *failed)
{
  gboolean is_outside =
      failed->cause->code == SF_ERROR_NEGATIVE_TIME ||
      (run->exact && run->exact->phi &&
       failed->first > SWEEP_ROUNDING * sf_exact_horizon (run->exact, run->settings->delta));

  if (run->settings->sweep.count == 0 || !is_outside)
    return (SfRemedy){ .kind = SF_REMEDY_NONE };
  return sf_run_suggest (run, "sweep", "auto");
}

static void
note_failed_times (FailedTimes *self, SfRun *run)
{
  if (self->cause && run->result->notes->len < MOST_NOTES) {
    SfConcern concern = sf_describe_failure (run, self->cause, SF_RANK_OMISSION);

    concern.remedy = find_sweep_remedy (run, self);
    if (self->first < self->last)
      sf_run_warn (run, concern, _ ("No result for healing times from %.4g to %.4g. %s"),
                   self->first, self->last, self->cause->message);
    else
      sf_run_warn (run, concern, _ ("No result for the healing time %.4g. %s"), self->first,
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

typedef struct {
  SfFlowSweep *curve;
  SfRun *run;
  SfFlowSweepFunc on_point;
  SfJet *previous;
  gboolean has_previous, has_any;
  FailedTimes failed;
  double worst, uncertain_from;
} Sweeping;

static gpointer
solve (SfRun *run, guint index, gpointer *flow, gpointer data, GError **error)
{
  const SfFlowSweep *curve = ((const Sweeping *) data)->curve;
  g_autoptr (SfFlowPoint) point = sf_flow_point_new (run->model->coords.n);

  if (!*flow)
    *flow = sf_run_new_flow (run, run->model->coords.values, curve->order, error);
  if (!*flow ||
      !sf_flow_solve (*flow, sf_sweep_at (&curve->times, index), point, run->cancellable, error))
    return NULL;
  return g_steal_pointer (&point);
}

static gboolean
prepare (gpointer data, GError **error)
{
  const Sweeping *self = data;

  return self->curve->prepare (self->run, self->curve, error);
}

static gboolean
collect (guint index, gconstpointer result, const GError *failure, gpointer data, GError **error)
{
  Sweeping *self = data;
  SfFlowSweep *curve = self->curve;
  const SfFlowPoint *point = result;
  double tskip = curve->tskips[index] = sf_sweep_at (&curve->times, index);

  if (self->failed.cause && (point || failure->code != self->failed.cause->code))
    note_failed_times (&self->failed, self->run);
  curve->status = sf_error_get_status (failure);
  if (point) {
    record (curve, self->run, point, self->has_previous ? self->previous : NULL);
    sf_jet_assign (self->previous, point->phi);
    curve->status = sf_status_of (point->uncertainty[0], point->size);
    if (point->uncertainty[0] > SF_NOTICEABLE_UNCERTAINTY * point->size)
      self->uncertain_from = fmin (self->uncertain_from, tskip);
    self->worst = fmax (self->worst, point->uncertainty[0]);
  } else if (!self->failed.cause)
    self->failed = (FailedTimes){ g_error_copy (failure), tskip, tskip };
  self->failed.last = tskip;
  self->has_previous = point != NULL;
  self->has_any |= self->has_previous;
  curve->point = point;
  curve->count++;
  if (self->on_point)
    self->on_point (self->run, curve);
  curve->point = NULL;
  return TRUE;
}

gboolean
sf_flow_sweep_compute (SfFlowSweep *self, SfRun *run, SfFlowSweepFunc on_point, GError **error)
{
  if (!sf_run_get_map (run, error))
    return FALSE;

  g_autoptr (SfJet) previous = sf_jet_new (run->map->d);
  Sweeping sweeping = { self, run, on_point, previous, .uncertain_from = NAN };
  SfItems items = { .count = self->times.count,
                    .chain = run->map->is_black_box ? CHAIN_OF_BLACK_BOX : CHAIN,
                    .compute = solve,
                    .free_state = (GDestroyNotify) sf_flow_free,
                    .free_result = (GDestroyNotify) sf_flow_point_free,
                    .prepare = self->prepare ? prepare : NULL,
                    .collect = collect,
                    .data = &sweeping };
  gboolean ok = sf_run_compute_items (run, &items, error);

  if (ok && !sweeping.has_any && sweeping.failed.cause) {
    g_propagate_error (error, g_steal_pointer (&sweeping.failed.cause));
    ok = FALSE;
  }
  note_failed_times (&sweeping.failed, run);

  /* The figure of the errors shows this as its floor. */
  if (!isnan (sweeping.uncertain_from) && !(self->exact && run->request->wants_figure))
    sf_run_warn (
        run, SF_CONCERN (DOUBT, _ ("Long healing loses precision")),
        _ ("From a healing time of %.4g on, errors of evaluation leave Φ uncertain by up to %.1g."),
        sweeping.uncertain_from, sweeping.worst);
  return ok;
}

SfDecayFit
sf_flow_sweep_fit (const SfFlowSweep *self, guint order)
{
  g_autofree double *floors = g_new (double, self->count + 1);

  for (guint k = 0; k < self->count; k++)
    floors[k] = self->floors[order][k] + self->disturbances[k];
  return sf_fit_decay (self->tskips, self->errors[order], floors, self->count);
}
