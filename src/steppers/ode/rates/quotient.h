/* The changes of a state that matter to P: all of them, apart from those that neither show in the
 * restriction nor ever will. A rate in such a direction does not hide a spectral gap. */
#pragma once

#include "steppers/ode/analysis/analysis.h"

typedef struct {
  const SfInvariants *invariants;
  gboolean *is_dropped; /* for each variable */
  gboolean *is_unseen;  /* for each symmetry */
  GArray *totals;       /* rows of n doubles: conserved totals of what is left */
  GArray *held;         /* guint: the totals of the invariants that the lifting does not change */
  GArray *pivots;       /* guint, for each of those */
} SfQuotient;

/* Drops the inert variables and the symmetries that the restriction does not see. The analysis must
 * outlive it. */
void sf_quotient_init (SfQuotient *self, const SfModel *model, const SfOdeAnalysis *analysis);
void sf_quotient_clear (SfQuotient *self);

/* From now on, a change keeps each total that these directions keep. Otherwise its rounding would
 * grow into a direction that does not decay. */
void sf_quotient_hold_totals (SfQuotient *self, const double *directions, guint count);

/* Also drops every other variable that has no effect on the restriction, however indirect. Returns
 * whether there was one. */
gboolean sf_quotient_drop_unobserved (SfQuotient *self, const SfModel *model);

void sf_quotient_project (const SfQuotient *self, double *change);

/* Makes a change alter the totals as `factor` times the change `like` does, or not at all if that
 * is NULL. */
void sf_quotient_match_totals (const SfQuotient *self, double *change, double factor,
                               const double *like);

/* Whether the run keeps moving in a direction that the restriction hardly sees, as a wave does that
 * travels round a ring. */
gboolean sf_quotient_moves_unseen (const SfQuotient *self, const SfModel *model,
                                   const SfSampledRun *run);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfQuotient, sf_quotient_clear)
