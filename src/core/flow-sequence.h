/* Φ at healing times in equal steps, and the limit of that sequence. */
#pragma once

#include "core/flow.h"

/* With a gap, each step cuts the error by a digit; this leaves room for runs without one. */
#define SF_MAX_SEQUENCE_LENGTH 64

typedef struct {
  guint order; /* of the highest derivative */

  double last_tskip;     /* it goes beyond this only while it has no limit; infinite at first */
  double least_ratio;    /* of successive changes, if the gap predicts one */
  double wasted_work;    /* that healing times which fail may take in all; infinite at first */
  gboolean is_cut_short; /* by that, or by the map's limit on work */
  gboolean has_failed;   /* at some healing time */
  GPtrArray *points;     /* SfFlowPoint, at rising healing times */
  double change[SF_MAX_ORDER + 1][SF_MAX_SEQUENCE_LENGTH]; /* from the point before */
  GError *failure;                                         /* the first since the last point */
} SfFlowSequence;

void sf_flow_sequence_init (SfFlowSequence *self, guint order);
void sf_flow_sequence_clear (SfFlowSequence *self);

/* Adds points until no more can be learnt from them. Fails only if it is cancelled. */
gboolean sf_flow_sequence_compute (SfFlowSequence *self, SfMap *map, const double *x, double delta,
                                   double spacing, GCancellable *cancellable, GError **error);

static inline const SfFlowPoint *
sf_flow_sequence_get (const SfFlowSequence *self, guint k)
{
  return self->points->pdata[k];
}

/* The point whose derivative of this order is nearest to its limit, and a bound on the distance; or
 * NULL if it does not converge. Unless convergence `is_expected`, it has to be unmistakable. */
const SfFlowPoint *sf_flow_sequence_find_limit (const SfFlowSequence *self, guint order,
                                                gboolean is_expected, double *distance);

/* That point, whether or not the derivative converges. There must be three points at least. */
const SfFlowPoint *sf_flow_sequence_get_best (const SfFlowSequence *self, guint order);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfFlowSequence, sf_flow_sequence_clear)
