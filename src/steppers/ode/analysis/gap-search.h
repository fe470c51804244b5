/* Looks for spectral gaps in the Jacobian along a run, with the invariants taken out. */
#pragma once

#include "steppers/ode/analysis/equilibria.h"

/* More coordinates than these are no reduction that one would look at. */
#define SF_MOST_SLOW 10

/* A state with a gap after `d` eigenvalues. */
typedef struct {
  guint index; /* on the run */
  guint d;
  double along;   /* the largest modulus among the slow eigenvalues */
  double across;  /* the slowest decay among the others */
  double fastest; /* the largest modulus of any */
  double
      duration; /* for which the gap holds from there; infinite if that is to the end of the run */
  double merit; /* it is higher for a wide and lasting gap, and for few coordinates */
} SfGapSite;

typedef struct {
  SfSampledRun run;
  SfInvariants invariants;
  SfReducedSystem *system;
  GArray *sites; /* SfGapSite, by falling merit: one for each stretch of the run and each d */
} SfGapSearch;

/* It finds none if the reduced system has more than SF_MAX_DENSE_ORDER variables. Fails only if it
 * is cancelled. */
gboolean sf_gap_search_run (SfGapSearch *self, const SfModel *model, const double *start,
                            double duration, GCancellable *cancellable, GError **error);
void sf_gap_search_clear (SfGapSearch *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfGapSearch, sf_gap_search_clear)
