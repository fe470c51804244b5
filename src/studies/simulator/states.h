/* The microscopic states that a simulator without outputs gives. Those of a random one are means
 * over a few seeds. */
#pragma once

#include "studies/run.h"

/* The end of a run. It has the state and then the aux quantities, or NaN if the simulator has
 * refused the run. */
typedef struct {
  double *values;
  double *errors; /* their standard errors; 0 unless the simulator is random */
} SfSimulatedState;

typedef struct {
  const double *start;
  double duration;
} SfStateQuery;

static inline gsize
sf_simulated_state_get_width (const SfModel *model)
{
  return (gsize) model->states.n + model->aux.n;
}

void sf_simulated_state_clear (SfSimulatedState *self);

/* Makes the runs together, and fills in a state for each. If `refusal` is not set yet, it gets the
 * first run that the simulator refuses. That is no failure. */
gboolean sf_run_simulate (SfRun *run, const SfStateQuery *queries, guint count,
                          SfSimulatedState *states, GError **refusal, GError **error);

/* Says in the legend that the figure shows means, if the run's model has a random simulator. */
void sf_run_explain_means (const SfRun *run, SfFigure *figure);
