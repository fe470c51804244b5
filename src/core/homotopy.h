/* Following a root of P(t; y) = target while the target moves, by Euler's predictor and Newton's
 * corrector (E. L. Allgower and K. Georg, Numerical Continuation Methods, 1990). */
#pragma once

#include "core/newton.h"

/* The target at the place s along its path, with its derivative in s as `rate`. If it is
 * P(t + s; x), its `first` is the derivative in x; otherwise that is zero. */
typedef gboolean (*SfPathFunc) (gpointer data, double s, SfJet *target, GCancellable *cancellable,
                                GError **error);

/* Moves y, a root at s = 0, to near the root at s = `end` that is joined to it. Steps are as long
 * as the path is straight and P is nearly linear, so no other root can be taken for it. */
gboolean sf_follow_root (SfNewton *newton, double t, SfPathFunc path, gpointer data, double end,
                         double *y, GCancellable *cancellable, GError **error);

/* The last roots of a problem that changes with some s, from which the next is extrapolated. It
 * starts as zeros. */
#define SF_KEPT_ROOTS 4

typedef struct {
  guint count;
  double places[SF_KEPT_ROOTS]; /* the newest first */
  double roots[SF_KEPT_ROOTS][SF_MAX_COORDS];
} SfRootHistory;

/* Fails unless the roots before predict this one. */
gboolean sf_find_predicted_root (SfNewton *newton, SfRootHistory *history, double s, double t,
                                 const SfJet *value, double *y, GCancellable *cancellable);

/* As sf_invert_map() from y, for the first derivative. If the roots before predict this one, that
 * takes two or three evaluations. */
gboolean sf_invert_map_in_turn (SfNewton *newton, SfRootHistory *history, double s, double t,
                                const SfJet *value, double *y, GCancellable *cancellable,
                                GError **error);

/* Solves P(t; y) = `value` to full precision, on the sheet of the value in y. */
gboolean sf_invert_map (SfNewton *newton, double t, const SfJet *value, guint order, double *y,
                        GCancellable *cancellable, GError **error);
