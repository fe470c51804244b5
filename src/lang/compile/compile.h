/* From a source to a model. */
#pragma once

#include "lang/compile/model.h"
#include "lang/source.h"

/* What previous(…) stands for. Where there are no values, it is the state of `init` and its
 * restrictions. */
typedef struct {
  const double *states;
  const double *restrictions;
} SfPrevious;

/* Adds a GError to `warnings` for each place that is valid but likely to mislead. */
SfModel *sf_model_compile (const SfSource *source, SfPrevious previous, GPtrArray *warnings,
                           GCancellable *cancellable, GError **error);
