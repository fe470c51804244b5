/* One thread's part in a pass: lifting a block of particles, stepping it, and showing it to the
 * pass. */
#pragma once

#include "core/jet.h"
#include "steppers/ensemble/ensemble.h"

/* The programs of a pass, which its threads share and do not change. */
typedef struct {
  const SfModel *model;
  const SfSettings *settings;
  const SfPass *pass;
  const GArray *strata;
  guint n_strata;
  SfProgram *liftings[SF_MAX_STRATA];
  SfProgram *step; /* its inputs and outputs start with the state and its derivatives */
  SfProgram *observer;
  const SfProgram *survival;
  guint n_moving; /* coordinates that move the state, and not only the weights */
  guint moving[SF_MAX_COORDS];
  guint64 first;
  guint64 end;
  GCancellable *cancellable;
} SfPlan;

void sf_plan_init (SfPlan *self, const SfModel *model, const SfSettings *settings,
                   const GArray *strata, const SfFormulas *step, const SfProgram *survival,
                   const SfPass *pass);
void sf_plan_clear (SfPlan *self);

typedef struct SfBlockRunner SfBlockRunner;

SfBlockRunner *sf_block_runner_new (const SfPlan *plan);
void sf_block_runner_free (SfBlockRunner *self);

/* Sets `sums`, which are 0, to those of so many blocks from the particle `first` on, and `lost` to
 * the particles that are. Returns FALSE if the lifting is not defined. */
gboolean sf_block_runner_run (SfBlockRunner *self, guint stratum, guint64 first, guint64 blocks,
                              double *sums, guint64 *lost);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfBlockRunner, sf_block_runner_free)
