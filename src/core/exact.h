/* The exact slow flow Φ_*, as the limit of Φ_tskip, with the rates that govern the approach. */
#pragma once

#include "core/diagnosis.h"
#include "core/flow.h"

typedef struct {
  double tskip;
  double error;
  double floor;
  double amplification;
} SfErrorSample;

/* Counted and immutable. */
typedef struct {
  gboolean has_rates;
  SfRates rates;
  SfJet *phi; /* NULL if there is no limit; its noise is the uncertainty of each coordinate */
  double uncertainty[SF_MAX_ORDER + 1]; /* infinite for a derivative that does not converge */
  double size;                          /* as in SfFlowPoint */
  GArray *history;                      /* SfErrorSample, at rising healing times */
  double spacing;                       /* of those, where no failure lies between them */
  double decay;                         /* the e-foldings of the error in that time */
  double evaluation_error;              /* Δ, near the best healing time */
  GError *problem; /* why `phi` is missing; or, beside it, why the theorem does not apply */
} SfExact;

/* Fails only if it is cancelled. */
SfExact *sf_exact_new (SfMap *map, const SfDiagnosis *diagnosis, const double *x, double delta,
                       guint order, GCancellable *cancellable, GError **error);

/* `self` with the derivatives of another, which was found for the same step. */
SfExact *sf_exact_add_derivatives (const SfExact *self, const SfExact *other);
SfExact *sf_exact_new_unknown (const GError *problem);
void sf_exact_unref (SfExact *self);

static inline gboolean
sf_exact_has_order (const SfExact *self, guint order)
{
  return self->phi && isfinite (self->uncertainty[order]);
}

/* Whether the theorem's assumptions hold and some direction is fast. */
static inline gboolean
sf_exact_has_gap (const SfExact *self)
{
  return self->has_rates && sf_rates_have_gap (&self->rates);
}

/* The healing time at which the falling error meets the floor, or the effect of a perturbation of
 * this size; and the error there, if asked for. NaN without Φ_*. */
double sf_exact_best_tskip (const SfExact *self, double perturbation, double *error);

/* A healing time by which all that can be seen has happened. */
double sf_exact_horizon (const SfExact *self, double delta);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfExact, sf_exact_unref)
