/* Φ over a sweep of healing times, with its errors: shared by the studies that show it. */
#pragma once

#include "numerics/decay-fit.h"
#include "studies/study.h"

/* The share of Φ's size from which an uncertainty is worth a note: half of the digits are lost. */
#define SF_NOTICEABLE_UNCERTAINTY 1e-8

typedef struct SfFlowSweep SfFlowSweep;

struct SfFlowSweep {
  guint order;
  const SfExact *exact; /* NULL if errors are not wanted */
  SfSweep times;
  guint count; /* of the points done */
  double *tskips;
  double *errors[SF_MAX_ORDER + 1]; /* NaN where there is none */
  double *floors[SF_MAX_ORDER + 1]; /* what the evaluation leaves uncertain in an error */
  double *disturbances;             /* how far the perturbation moves Φ */
  double *changes;                  /* of Φ from the healing time before */

  /* The last point. */
  const SfFlowPoint *point; /* NULL if it failed */
  const char *status;

  /* Optional: what the study does while the first points are computed. It may set `exact`. */
  gboolean (*prepare) (SfRun *run, SfFlowSweep *self, GError **error);
};

typedef void (*SfFlowSweepFunc) (SfRun *run, const SfFlowSweep *curve);

/* `ok`, or `imprecise` if the uncertainty is too large a share of `size`. */
const char *sf_status_of (double uncertainty, double size);

void sf_flow_sweep_init (SfFlowSweep *self, SfSweep times, guint order, const SfExact *exact);
void sf_flow_sweep_clear (SfFlowSweep *self);

/* Calls `on_point`, if given, for each healing time. Points that fail become notes; it fails only
 * if all do. */
gboolean sf_flow_sweep_compute (SfFlowSweep *self, SfRun *run, SfFlowSweepFunc on_point,
                                GError **error);

SfDecayFit sf_flow_sweep_fit (const SfFlowSweep *self, guint order);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfFlowSweep, sf_flow_sweep_clear)
