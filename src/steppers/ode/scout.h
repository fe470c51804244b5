/* Looks for a spectral gap in the Jacobian along the trajectory from the initial values. */
#pragma once

#include "lang/model.h"
#include "lang/settings.h"

#define SF_MOST_SLOW 8

/* A state with a gap after `d` eigenvalues. */
typedef struct {
  double *u;
  guint d;
  guint slow[SF_MOST_SLOW]; /* the variables that take the largest part in those directions */
  guint fast;               /* and the one that takes the least */
  double along;             /* the largest modulus among the slow eigenvalues */
  double across;
} SfSite;

typedef struct {
  GArray *sites;    /* SfSite, the most promising first; empty if there is no gap */
  SfRange *extents; /* of each variable along the trajectory */
} SfScout;

gboolean sf_scout (SfScout *self, const SfModel *model, double duration, GCancellable *cancellable,
                   GError **error);
void sf_scout_clear (SfScout *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfScout, sf_scout_clear)
