/* Φ over some healing times for ever larger ensembles. */
#pragma once

#include "studies/sampling.h"

/* Whether the samples are runs of a random simulator: few and dear, and each for one time only. */
static inline gboolean
sf_run_averages_seeds (const SfRun *run)
{
  return sf_stepper_has (run->stepper, SF_STEPPER_SAMPLES | SF_STEPPER_SIMULATOR);
}

/* Whether to publish a new point. Those of a simulator are rare, and it is always time for them:
 * its runs report so often that they would take up every turn. */
static inline gboolean
sf_run_is_result_due (const SfRun *run)
{
  return sf_run_is_due (run) || (run->request->on_progress && sf_run_averages_seeds (run));
}

/* “4.2 ± 0.3”, as markup: the error to one digit, and the value to the same place. */
char *sf_describe_estimate (double value, double error);

typedef struct {
  guint64 particles;
  GPtrArray *points;   /* SfFlowPoint, or NULL where it failed; the level may be unfinished */
  GPtrArray *failures; /* GError, or NULL */
} SfLevel;

typedef struct {
  SfSweep times;
  guint count; /* of the levels begun */
  SfLevel levels[SF_MAX_LEVELS];
} SfSampledSweep;

/* Makes a figure of the curves so far, or returns NULL. */
typedef SfFigure *(*SfSampledSweepFunc) (SfRun *run, const SfSampledSweep *curves);

/* Calls `draw` as the work goes on, and at the end. It fails if the last level has no point at all.
 */
gboolean sf_sampled_sweep_compute (SfSampledSweep *self, SfRun *run, SfSweep times, guint order,
                                   SfSampledSweepFunc draw, GError **error);
void sf_sampled_sweep_clear (SfSampledSweep *self);

/* The point at a healing time from the largest ensemble that has come to it, or NULL. */
const SfFlowPoint *sf_sampled_sweep_get_best (const SfSampledSweep *self, guint index);

/* The largest healing time that can be trusted: Φ has nearly stopped changing there, and is not yet
 * lost in noise. NULL if there is none. */
const SfFlowPoint *sf_sampled_sweep_get_reference (const SfSampledSweep *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfSampledSweep, sf_sampled_sweep_clear)
