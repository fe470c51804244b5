/* Constrained runs of order m: a state u with R(u) = r whose time derivative of order m + 1
 * vanishes along the level set of R (Gear, Kaper, Kevrekidis and Zagaris, 2005). */
#pragma once

#include "core/jet.h"
#include "lang/lang.h"

#define SF_MAX_CONSTRAINED_ORDER 3

/* Starts from L(r), and goes through the lower orders. Adds the evaluations of the model to `work`,
 * where one of a higher time derivative counts by the length of its formulas. */
gboolean sf_constrain (const SfModel *model, guint order, const double *r, double *u, guint64 *work,
                       GCancellable *cancellable, GError **error);

/* R(M(δ; u)) for that state. The noise of `result` is its uncertainty. */
gboolean sf_constrained_step (const SfModel *model, guint order, const double *r, double delta,
                              SfJet *result, guint64 *work, GCancellable *cancellable,
                              GError **error);
