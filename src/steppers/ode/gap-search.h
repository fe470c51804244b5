/* Looks for a spectral gap in the Jacobian along the trajectory from the initial values. */
#pragma once

#include "document/settings.h"
#include "lang/lang.h"

#define SF_MOST_SLOW 8

/* A state with a gap after `d` eigenvalues. */
typedef struct {
  double *u;
  guint d;
  guint slow[SF_MOST_SLOW]; /* the variables that take the largest part in those directions */
  guint fast;               /* and the one that takes the least */
  double along;             /* the largest modulus among the slow eigenvalues */
  double across;
} SfGapState;

typedef struct {
  GArray *sites;    /* SfGapState, the most promising first; empty if there is no gap */
  SfRange *extents; /* of each variable along the trajectory */
} SfGapSearch;

gboolean sf_gap_search_run (SfGapSearch *self, const SfModel *model, double duration,
                            GCancellable *cancellable, GError **error);
void sf_gap_search_clear (SfGapSearch *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfGapSearch, sf_gap_search_clear)
