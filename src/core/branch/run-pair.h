/* The runs that a coarse equilibrium compares. */
#pragma once

#include "core/branch/equilibrium.h"

/* P at tskip and at tskip + δ, and the derivatives of their values in the parameter. */
typedef struct {
  SfJet *jets[2];
  double slopes[2][SF_MAX_COORDS];
  double slope_step;     /* of the difference that gave them */
  gboolean is_estimated; /* the jets come from a few samples, and control variates */

  /* The last, which serves again while the parameter stays the same. */
  SfMap *map;
  double parameter;
} SfRunPair;

SfRunPair sf_run_pair_make (guint d);
void sf_run_pair_clear (SfRunPair *self);

/* At the coordinates and the parameter w; with a few samples only, if the family has control
 * variates. Without `needs_slopes`, those stay as they are. `state` gets the microscopic one at
 * the later time, if the family has any; it may be that of `previous`. */
gboolean sf_run_pair_evaluate (SfRunPair *self, const SfMapFamily *family,
                               const SfEquilibrium *previous, const double *w,
                               gboolean needs_slopes, double *state, GError **error);

/* After that, one of these gives the values of all samples. The first keeps the derivatives of the
 * few, and takes control variates. */
gboolean sf_run_pair_complete (SfRunPair *self, const SfMapFamily *family, const double *w,
                               GError **error);
gboolean sf_run_pair_run_all (SfRunPair *self, const SfMapFamily *family, const double *w,
                              GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfRunPair, sf_run_pair_clear)
