/* The implicit right-hand side, and Runge-Kutta steps on it: projective integration (C. W. Gear and
 * I. G. Kevrekidis, 2003), with the implicit slope in place of the explicit one. */
#pragma once

#include "core/map.h"

/* dx/dt = P′(tskip; x)⁻¹·∂P/∂t, the limit of (Φ − x)/δ. A sampled map has no ∂P/∂t, and takes the
 * difference over `delta`. A black box takes differences in time. */
gboolean sf_coarse_velocity (SfMap *map, double tskip, double delta, const double *x,
                             double *velocity, GCancellable *cancellable, GError **error);

typedef gboolean (*SfVelocityFunc) (gpointer data, const double *x, double *velocity,
                                    GError **error);

/* Moves the d coordinates x by the time `leap`, by Euler's, Heun's or the classical method: `order`
 * is 1, 2 or 4, and also the number of evaluations. */
gboolean sf_projective_step (SfVelocityFunc find_velocity, gpointer data, guint d, guint order,
                             double leap, double *x, GError **error);
