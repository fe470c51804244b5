/* Runs particles block by block, on all cores, and adds up what a pass measures of them.
 *
 * No particle is stored, so memory does not grow with their number. A particle's random numbers
 * depend only on the seed, the stream, its number and the step, and sums are added in a fixed
 * order, so the result is the same for any number of threads. */
#pragma once

#include "core/map.h"
#include "lang/lang.h"
#include "steppers/ensemble/particle-formulas.h"

/* What a pass sees of one block of particles at one of its times. */
typedef struct {
  guint stratum;
  guint time; /* its index */
  const SfLanes *observed;
  const double *alive; /* 1 or 0 for each lane; the observations of the others may be anything */
  gboolean are_all_alive;
  double *scratch; /* the thread's own, kept from one time to the next */
} SfBlock;

typedef struct {
  const double *x;     /* NULL to start from the model's initial values */
  const double *times; /* in rising order */
  guint n_times;
  guint order;                /* 1 for derivatives in x */
  guint32 stream;             /* passes with one stream have common random numbers */
  const SfFormulas *observer; /* takes the state and the weight */
  gsize width;                /* of the sums */
  gsize scratch;              /* its length */
  void (*visit) (const SfBlock *block, double *sums, gconstpointer data); /* on any thread */
  gconstpointer data;
} SfPass;

typedef struct SfEnsemble SfEnsemble;

/* The model must outlive the ensemble. */
SfEnsemble *sf_ensemble_new (const SfModel *model, const SfSettings *settings, GError **error);
void sf_ensemble_free (SfEnsemble *self);

/* The steps are those of single particles. All threads wait for `on_work`. */
void sf_ensemble_watch (SfEnsemble *self, SfWorkFunc on_work, gpointer data);
guint sf_ensemble_count_strata (const SfEnsemble *self);

/* Adds to `sums` for the particles from `first` up to `end` of every stratum. `first` is a multiple
 * of SF_LANES. Fails if more than a thousandth of them are lost. */
gboolean sf_ensemble_run (SfEnsemble *self, const SfPass *pass, guint64 first, guint64 end,
                          double *sums, GCancellable *cancellable, GError **error);

/* The most particles that any one run has lost, and how many that run had. */
guint64 sf_ensemble_count_lost (const SfEnsemble *self, guint64 *out_of);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfEnsemble, sf_ensemble_free)
