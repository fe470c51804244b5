/* What an ODE or a map tells of itself, so that none of it need be guessed from P. */
#pragma once

#include "base/cache.h"
#include "steppers/ode/analysis/equilibria.h"

/* Counted and immutable. */
typedef struct {
  SfSampledRun run; /* from L(x), or from the initial values if there is no lifting */
  SfInvariants invariants;
} SfOdeAnalysis;

/* `duration` is the model's time span, the setting `time`. `cache` may be NULL. Fails only if it is
 * cancelled. */
SfOdeAnalysis *sf_ode_analysis_get (const SfModel *model, double duration, SfCache *cache,
                                    GCancellable *cancellable, GError **error);
void sf_ode_analysis_unref (SfOdeAnalysis *self);

/* All that the analysis depends on, as text for the key of a cache. */
char *sf_ode_analysis_describe (const SfModel *model, double duration);

/* The reduced system at the document's parameters. The analysis must outlive it. */
SfReducedSystem *sf_ode_analysis_reduce (const SfOdeAnalysis *self, const SfModel *model);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfOdeAnalysis, sf_ode_analysis_unref)
