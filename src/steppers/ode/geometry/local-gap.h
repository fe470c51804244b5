/* What the Jacobian at one state says of a slow manifold there. All vectors are those of the
 * reduced system, in units of the scales. */
#pragma once

#include "steppers/ode/analysis/analysis.h"

/* Each state costs the eigenvalues of a dense matrix, and a figure takes some thousand states. */
#define SF_MAX_LOCAL_ORDER 30

typedef struct {
  SfReducedSystem *system;
  gsize m;
  double *scales;
  int direction; /* of time: with −1, a manifold that repels is one that attracts */

  /* Of the last state. */
  double *velocity, *jacobian;
  double *right, *left; /* the slow eigenvectors, after a projection: a unit vector, and its dual */
  double *scratch;
} SfLocalGap;

/* `scales` are those of the model's state variables. */
void sf_local_gap_init (SfLocalGap *self, const SfOdeAnalysis *analysis, const SfModel *model,
                        const double *scales);
void sf_local_gap_clear (SfLocalGap *self);

void sf_local_gap_reduce (SfLocalGap *self, const double *u, double *y);
void sf_local_gap_expand (const SfLocalGap *self, const double *y, double *u);

/* Real parts of eigenvalues. A state attracts if −across exceeds |along|. */
typedef struct {
  double along, across;
  gboolean oscillates; /* across */
} SfLocalRatePair;

/* Of the Jacobian's d slowest directions, by the one of larger size, and of the next. NaN if it
 * fails. */
SfLocalRatePair sf_local_gap_measure (SfLocalGap *self, const double *y, guint d);

/* Whether those have a gap at the model's state u. It is never so in too large a model, and need
 * not be on a manifold that bends fast. So this tells where a manifold ends only if it holds at its
 * start. */
gboolean sf_local_gap_attracts (SfLocalGap *self, const double *u, guint d);

/* Along a unit tangent, and in the space normal to it. */
SfLocalRatePair sf_local_gap_measure_along (SfLocalGap *self, const double *y,
                                            const double *tangent);

/* Moves y along the fast directions until its velocity has none: onto the intrinsic low-dimensional
 * manifold of one dimension (U. Maas and S. B. Pope, 1992), which lies near the slow one. Returns
 * the rates there, or NaN. */
SfLocalRatePair sf_local_gap_project (SfLocalGap *self, double *y);

static inline gboolean
sf_local_rates_attract (SfLocalRatePair rates, double ratio)
{
  return -rates.across > ratio * fabs (rates.along);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfLocalGap, sf_local_gap_clear)
