/* One rough run of a model, which shows where its states lie and how large its variables are. */
#pragma once

#include "base/range.h"
#include "lang/lang.h"

typedef struct {
  gsize n;
  GArray *times;    /* rising from 0, and closest where the state changes fastest */
  GArray *states;   /* n doubles for each time */
  SfRange *extents; /* of each variable */
  double *sizes;    /* its largest magnitude there or among the initial values; 1 if that is 0 */
  GError *failure;  /* why the run ended early, or NULL */
} SfSampledRun;

/* The work is bounded, so a long or stiff run is cut short. Fails only if it is cancelled. */
gboolean sf_sampled_run_init (SfSampledRun *self, const SfModel *model, const double *start,
                              double duration, GCancellable *cancellable, GError **error);
void sf_sampled_run_clear (SfSampledRun *self);

static inline const double *
sf_sampled_run_get_state (const SfSampledRun *self, guint index)
{
  return &g_array_index (self->states, double, index * self->n);
}

/* The index of the state at this share of the way through the samples. */
static inline guint
sf_sampled_run_find_share (const SfSampledRun *self, double share)
{
  return (guint) round (share * (self->times->len - 1));
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfSampledRun, sf_sampled_run_clear)
