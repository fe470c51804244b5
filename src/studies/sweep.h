/* Φ over a sweep of healing times, with its errors: shared by the studies that show it. */
#pragma once

#include "numerics/decay-fit.h"
#include "studies/study.h"

typedef struct {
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
} SfCurve;

typedef void (*SfCurveFunc) (SfRun *run, const SfCurve *curve);

/* `ok`, or `imprecise` if the uncertainty is too large a share of `size`. */
const char *sf_status_of (double uncertainty, double size);

void sf_curve_init (SfCurve *self, SfSweep times, guint order, const SfExact *exact);
void sf_curve_clear (SfCurve *self);

/* Calls `on_point`, if given, for each healing time. Points that fail become notes; it fails only
 * if all do. */
gboolean sf_curve_compute (SfCurve *self, SfRun *run, SfCurveFunc on_point, GError **error);

SfDecayFit sf_curve_fit (const SfCurve *self, guint order);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfCurve, sf_curve_clear)
