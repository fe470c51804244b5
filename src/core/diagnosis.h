/* Whether the theorem's assumptions hold at a point, and if not, why. It takes one run. */
#pragma once

#include "core/map.h"

/* Counted and immutable. */
typedef struct {
  gboolean has_rates;
  SfRates rates;
  GError *problem; /* why there are no rates, or why the theorem does not apply; or NULL */
} SfDiagnosis;

/* Fails only if it is cancelled. */
SfDiagnosis *sf_diagnosis_new (SfMap *map, const double *x, GCancellable *cancellable,
                               GError **error);
SfDiagnosis *sf_diagnosis_new_unknown (const GError *problem);
void sf_diagnosis_unref (SfDiagnosis *self);

/* Of a model whose forcing ends: a round time from which on it does not depend on time. */
double sf_rates_find_start (const SfRates *rates);

/* What to tell of a gap that ends, or NULL if it does not. */
char *sf_rates_describe_gap_end (const SfRates *rates);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfDiagnosis, sf_diagnosis_unref)
