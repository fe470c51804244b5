/* The inside of SfFlow, for flow.c and sampling/sampled-roots.c. */
#pragma once

#include "core/flow.h"
#include "core/sampled.h"
#include "core/work-budget.h"

/* A root at one healing time, with what predicts it at the next. */
typedef struct {
  gboolean known;
  double tskip;
  double y[SF_MAX_COORDS];
  double iterate[SF_MAX_COORDS]; /* where P was last evaluated */
  double drift[SF_MAX_COORDS];   /* dy/dtskip */
  double decay;                  /* of the drift, as an exponential rate */
  double secant, secant_tskip; /* of a black box: the speed of y in the last step, and its middle */
  int orientation;
  guint lead;                  /* how many more resets the run from x has had than that from y */
  gboolean target_is_positive; /* the sign of the determinant of the target's Jacobian */
} SfFlowRoot;

/* P of a sampled map at one y and several healing times. */
typedef struct {
  guint64 samples;
  double y[SF_MAX_COORDS];
  double *tskips;
  GPtrArray *jets;
} SfSharedStart;

struct SfFlow {
  SfMap *map;
  SfMap *twin;
  double x[SF_MAX_COORDS];
  double delta;
  guint order;
  SfNewton newton;
  SfNewton twin_newton;
  SfJet *target;
  SfJet *scratch;
  SfPerturbation perturbation;
  SfSampledIteration iteration;
  GArray *sampled_roots; /* SfFlowRoot: those that a sampled map gave with fewer samples */
  SfSharedStart *shared; /* or NULL */
  SfWorkBudget budget;   /* of a black box */
  SfFlowRoot root;
  double tskip; /* at which δ is being followed */
};

guint sf_flow_target_order (const SfFlow *self);

/* P(tskip + δ; x) by the map or its twin. */
gboolean sf_flow_evaluate_target (const SfFlow *self, SfMap *map, double tskip, SfJet *target,
                                  GCancellable *cancellable, GError **error);

/* The SfPathFunc of a flow: P(tskip + s; x) for its member `tskip`. */
gboolean sf_flow_along_trajectory (gpointer data, double s, SfJet *target,
                                   GCancellable *cancellable, GError **error);
