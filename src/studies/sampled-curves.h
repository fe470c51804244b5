/* Φ over some healing times for ever larger ensembles. */
#pragma once

#include "studies/sampling.h"

typedef struct {
  guint64 particles;
  GPtrArray *points;   /* SfFlowPoint, or NULL where it failed; the level may be unfinished */
  GPtrArray *failures; /* GError, or NULL */
} SfLevel;

typedef struct {
  SfSweep times;
  guint count; /* of the levels begun */
  SfLevel levels[SF_MAX_LEVELS];
} SfCurves;

/* Makes a figure of the curves so far, or returns NULL. */
typedef SfFigure *(*SfCurvesFunc) (SfRun *run, const SfCurves *curves);

/* Calls `draw` as the work goes on, and at the end. It fails if the last level has no point at all.
 */
gboolean sf_curves_compute (SfCurves *self, SfRun *run, SfSweep times, guint order,
                            SfCurvesFunc draw, GError **error);
void sf_curves_clear (SfCurves *self);

/* The point at a healing time from the largest ensemble that has come to it, or NULL. */
const SfFlowPoint *sf_curves_get_best (const SfCurves *self, guint index);

/* The largest healing time that can be trusted: Φ has nearly stopped changing there, and is not yet
 * lost in noise. NULL if there is none. */
const SfFlowPoint *sf_curves_get_reference (const SfCurves *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfCurves, sf_curves_clear)
