/* Newton's method for P(t; y) = target.
 *
 * It gives up as soon as its steps stop shrinking fast or the Jacobian changes orientation, since
 * whatever root it found after that might be another one. The caller then takes a shorter step. The
 * test of contraction is that of P. Deuflhard, Newton Methods for Nonlinear Problems (2004). */
#pragma once

#include "core/map.h"

typedef struct {
  SfMap *map;
  SfJet *jet;       /* P at the last iterate */
  double *inverse;  /* of its Jacobian */
  int orientation;  /* the sign of that Jacobian's determinant */
  gboolean stalled; /* the last solve ended at the stepper's own roughness */
  double iterate[SF_MAX_COORDS];
  double step[SF_MAX_COORDS];           /* from the last iterate to the solution */
  double rounding_error[SF_MAX_COORDS]; /* how far rounding can move the solution */

  /* Set where only the root counts, or what can be moved there from the last iterate along its
   * derivative. That spares the evaluation which would confirm it. */
  gboolean needs_only_root;
} SfNewton;

typedef struct {
  double t;
  const SfJet *target;
  guint order;      /* of the derivatives wanted in `jet` at the end */
  int orientation;  /* that the Jacobian must keep; 0 for that of the first iterate */
  double tolerance; /* a step this short is the last; 0 for full precision */
  double size;      /* of the coordinates, if they may be larger than y */
  double reach;     /* it fails rather than go further from its start; 0 for no limit */
  gboolean is_near; /* the first iterate may be the last but one */
} SfNewtonProblem;

void sf_newton_init (SfNewton *self, SfMap *map);
void sf_newton_clear (SfNewton *self);

/* Evaluates P at y and inverts its Jacobian. */
gboolean sf_newton_linearise (SfNewton *self, double t, const double *y, guint order,
                              GCancellable *cancellable, GError **error);

/* Sets `step` and `rounding_error` for the linearisation at y. */
void sf_newton_find_step (SfNewton *self, const SfJet *target, const double *y);

/* Starts from the value in y. */
gboolean sf_newton_solve (SfNewton *self, const SfNewtonProblem *problem, double *y,
                          GCancellable *cancellable, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfNewton, sf_newton_clear)
