/* A slow manifold of one dimension within a box, and its fibres, as curves for a portrait. */
#pragma once

#include "steppers/ode/geometry/sheets.h"
#include "studies/run.h"

typedef struct {
  const SfModel *model;
  const SfBox *box;
  GCancellable *cancellable;
  double *scales;
  GArray *sheets; /* SfSheet */
} SfSlowCurves;

/* `base` gives the variables that the box leaves out. `rates` are those of a lifting with one
 * coordinate that has a gap, or else NULL. */
void sf_slow_curves_init (SfSlowCurves *self, const SfRun *run, const SfOdeAnalysis *analysis,
                          const SfBox *box, const double *base, const SfRates *rates);
void sf_slow_curves_clear (SfSlowCurves *self);

static inline gsize
sf_slow_curves_get_width (const SfSlowCurves *self)
{
  return 2 * (gsize) self->model->states.n + 1;
}

/* Arrays of states, from feet that lie at equal distances along the attracting sheets. */
GPtrArray *sf_slow_curves_trace_fibres (const SfSlowCurves *self, double spacing);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfSlowCurves, sf_slow_curves_clear)
